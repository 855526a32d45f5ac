package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Audit compares the finished copy with what was planned, and names whatever
// the muxer or an encoder changed on its own account.
func (p *Plan) Audit(result *probe.File) (warnings []string) {
	warn := func(text string) { warnings = append(warnings, ffmpeg.Printable(text)) }
	everywhere := []probe.Tags{result.Format.Tags}
	for _, s := range result.Streams {
		everywhere = append(everywhere, s.Tags)
	}
	lost := lostTags(p.Source.Format.Tags, everywhere)
	unmatched := slices.Clone(result.Streams)
	for _, s := range p.kept {
		i := slices.IndexFunc(unmatched, func(other *probe.Stream) bool { return other.Type == s.Type })
		if i < 0 {
			warn(s.Title() + " is missing from the copy")
			continue
		}
		for _, change := range changes(s, unmatched[i]) {
			warn(s.Title() + ": " + change)
		}
		if s.Type != probe.Cover {
			lost = append(lost, lostTags(s.Tags, []probe.Tags{unmatched[i].Tags, result.Format.Tags})...)
		}
		unmatched = slices.Delete(unmatched, i, i+1)
	}
	if result.Chapters < p.Source.Chapters {
		warn(fmt.Sprintf("ffmpeg kept %d of the %d chapters in %s", result.Chapters, p.Source.Chapters, p.target()))
	}
	if slices.Sort(lost); len(lost) > 0 {
		warn("ffmpeg cannot write these tags into " + p.target() + ": " + strings.Join(slices.Compact(lost), ", "))
	}
	return warnings
}

func lostTags(tags probe.Tags, places []probe.Tags) (lost []string) {
	const aboutTheBytes words = "encoder encoded_with vendor_id handler_name minor_version alpha_mode rotate"
	for name, value := range tags {
		lower := strings.ToLower(name)
		if value == "" || value == "und" || isStatistic(name) || isBrand(name) || aboutTheBytes.has(lower) || strings.HasSuffix(lower, "id") {
			continue
		}
		// A container may have its own name for a tag, so the value is enough.
		kept := slices.ContainsFunc(places, func(place probe.Tags) bool {
			return place.Get(name) != "" || slices.ContainsFunc(sortedNames(place), func(other string) bool { return place[other] == value })
		})
		if !kept {
			lost = append(lost, name)
		}
	}
	return lost
}

func changes(before, after *probe.Stream) (list []string) {
	old, now := properties(before), properties(after)
	for i, property := range old {
		if property[0] == "scan" && !before.Interlaced() {
			continue // many headers do not say
		}
		if value := property[1]; value != "" && value != "unknown" && value != now[i][1] {
			list = append(list, fmt.Sprintf("its %s was %s and is %s", property[0], value, orUnstated(now[i][1])))
		}
	}
	return list
}

func orUnstated(value string) string {
	if value == "" || value == "unknown" {
		return "not stated in the copy"
	}
	return "now " + value
}

// properties lists, by name, what a player would notice of a stream.
func properties(s *probe.Stream) [][2]string {
	if s.Type == probe.Audio {
		return [][2]string{{"sample rate", fmt.Sprint(s.SampleRate)}, {"channel count", strconv.Itoa(s.Channels)}}
	}
	if s.Type != probe.Video {
		return nil
	}
	fields, colourRange, shape := "progressive", "limited", 1.0
	if s.Interlaced() {
		fields = "interlaced"
	}
	if s.FullRange() || Format(s).RGB {
		colourRange = "full"
	}
	if ratio := s.PixelAspect.Float(); ratio > 0 {
		shape = max(ratio, 1/ratio) // the same when the frames were turned
	}
	return [][2]string{
		{"pixel format", strings.Replace(Format(s).Name, "yuvj", "yuv", 1)}, {"range", colourRange}, {"scan", fields},
		{"pixel shape", fmt.Sprintf("%.2f", shape)}, {"colour matrix", strings.TrimPrefix(s.Matrix, "gbr")},
		{"transfer", s.Transfer}, {"set of primaries", s.Primaries},
	}
}
