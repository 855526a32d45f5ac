package plan

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Every fact that ffprobe reports of a source must be the same in its copy, but for these.
const (
	// They describe the bytes, or an encoder's free choices. Tags and side data are compared by themselves.
	mayDiffer words = "index filename size probe_score nb_streams bit_rate max_bit_rate extradata_size is_avc nal_length_size " +
		"coded_width coded_height refs has_b_frames quarter_sample divx_packed initial_padding tags.* side_data_list.* " +
		// They repeat another fact, or count it on the container's own clock.
		"codec_long_name codec_tag mime_codec_string format_long_name display_aspect_ratio closed_captions " +
		"time_base start_pts start_time duration duration_ts nb_frames nb_read_* r_frame_rate avg_frame_rate start end streams.*"
	withTheCodec     words = "codec_name codec_tag_string profile level sample_fmt bits_per_sample chroma_location view_* dmix_mode ltrt_* loro_*"
	withTheContainer words = "format_name codec_tag_string id ts_id ts_packetsize nb_programs disposition.default"
	withFlags        words = "profile" // a fast preset needs only a lesser one, and lossless coding a greater
)

// bookkeeping lists the side data that describes the bytes or repeats other side data.
func bookkeeping(kind string) bool {
	return slices.Contains([]string{probe.BufferProperties, "AVPanScan", "3x3 displaymatrix", "View ID", "Video encoding parameters"}, kind) ||
		strings.HasPrefix(kind, "QP table") || strings.Contains(kind, "User Data Unregistered")
}

// userDataTypes returns ffprobe's names for the side data that a [Stage] carries.
func userDataTypes() []string {
	return []string{"ATSC A53 Part 4 Closed Captions", "Active format description", "HDR Dynamic Metadata SMPTE2094-40 (HDR10+)"}
}

func plainName(fact string) string {
	return cmp.Or(map[string]string{
		"pix_fmt": "pixel format", "color_range": "range", "field_order": "scan", "sample_aspect_ratio": "pixel shape",
		"color_space": "colour matrix", "color_transfer": "transfer", "color_primaries": "set of primaries", "channels": "channel count",
		"sample_fmt": "sample format", "bits_per_raw_sample": "bit depth", "codec_name": "codec", "codec_tag_string": "codec tag", "format_name": "container",
	}[fact], strings.NewReplacer("_", " ", ".", " ").Replace(fact))
}

func unstated(value string) bool {
	return slices.Contains([]string{"", "unknown", "unspecified", "N/A", "-99", "0:1", "[0][0][0][0]"}, value)
}

// same compares two values, and allows for rounding in decimals and fractions.
func same(before, after string) bool {
	x, y := probe.ParseNumber(strings.Replace(before, ":", "/", 1)), probe.ParseNumber(strings.Replace(after, ":", "/", 1))
	return before == after || strings.ContainsAny(before, "./:") && x != 0 && math.Abs(float64(x-y)) <= 0.005*math.Abs(float64(x))
}

func (a *audit) compare(what string, before, after probe.Facts, free func(fact string) bool) {
	for _, fact := range slices.Sorted(maps.Keys(before)) {
		moot := mayDiffer.has(fact) || !a.SameContainer() && withTheContainer.has(fact) || free(fact)
		if !moot && !unstated(before[fact]) && !same(before[fact], after[fact]) {
			a.changed(what, plainName(fact), before[fact], after[fact])
		}
	}
}

// asPlayed returns a stream's facts, with one spelling for what a player treats alike.
func asPlayed(s *probe.Stream, first probe.Frame) probe.Facts {
	facts := maps.Clone(s.Facts)
	if facts["bits_per_raw_sample"] == "" && s.Type == probe.Audio {
		facts["bits_per_raw_sample"] = strings.TrimPrefix(facts["bits_per_sample"], "0")
	}
	if s.Type != probe.Video {
		return facts
	}
	delete(facts, "bits_per_raw_sample") // the pixel format says it
	facts["frame_rate"] = fmt.Sprintf("%.3f", s.FrameRate().Float())
	facts["pix_fmt"], facts["profile"] = strings.Replace(Format(s).Name, "yuvj", "yuv", 1), strings.TrimPrefix(s.Profile, "Constrained ")
	facts["color_range"], facts["field_order"] = "limited", "progressive"
	if s.FullRange() || Format(s).RGB {
		facts["color_range"] = "full"
	}
	if first.Interlaced == 1 {
		facts["field_order"] = []string{"bottom field first", "top field first"}[first.TopFirst&1]
	} else if s.Interlaced() {
		facts["field_order"] = map[byte]string{'b': "bottom field first", 't': "top field first"}[s.FieldOrder[0]]
	}
	if s.PixelAspect.Num == 0 {
		facts["sample_aspect_ratio"] = "1:1"
	}
	if s.Matrix == "gbr" && Format(s).RGB {
		delete(facts, "color_space")
	}
	return facts
}

func (a *audit) compareStreams(s, twin *probe.Stream) {
	changed, excused := slices.Contains(a.Changed, s), a.expected[s].excused
	before, after := asPlayed(s, a.survey.first[s]), asPlayed(twin, a.after.first[twin])
	recoded := s.Codec != twin.Codec && (changed || s.Type == probe.Subtitle)
	a.compare(s.Title(), before, after, func(fact string) bool {
		switch {
		case slices.Contains(excused, fact), recoded && withTheCodec.has(fact):
			return true
		case fact == "bits_per_raw_sample":
			return recoded && (after[fact] == "" || probe.ParseNumber(after[fact]) > probe.ParseNumber(before[fact]))
		case fact == "frame_rate":
			return s.BaseRate != s.MeanRate // a guess; frames that move have a warning of their own
		case fact == "level":
			return changed && a.Lossless
		}
		return changed && (a.CRF != nil || a.Preset != "" || a.Lossless) && withFlags.has(fact)
	})
	a.compareSideData(s, twin)
	// A codec's lead-in and last frame are shorter than this.
	const slack = 0.2
	old, now := a.Source.Length(s), a.result.Length(twin)
	if s.Timed() && min(old, now) > 0 && math.Abs(old-now) > slack && !a.Source.Guessed && !a.result.Guessed && !a.Source.Discontinuous() && !a.result.Discontinuous() {
		a.changed(s.Title(), "length", fmt.Sprintf("%.2f s", old), fmt.Sprintf("%.2f s", now))
	}
}

// sideData returns the fields of each type. A stream's header and its frames are both right places for them.
func sideData(lists ...probe.Facts) map[string]probe.Facts {
	types := map[string]probe.Facts{}
	for _, facts := range lists {
		for name, kind := range facts {
			if !strings.HasPrefix(name, probe.SideDataFact) || !strings.HasSuffix(name, ".side_data_type") {
				continue
			}
			types[kind] = probe.Facts{}
			for other, value := range facts {
				if field, found := strings.CutPrefix(other, probe.SideDataFact+kind+"."); found {
					types[kind][kind+"."+field] = strings.Join(strings.Fields(value), " ")
				}
			}
		}
	}
	return types
}

func (a *audit) compareSideData(s, twin *probe.Stream) {
	before, after := sideData(s.Facts, a.survey.first[s].Facts), sideData(twin.Facts, a.after.first[twin].Facts)
	for _, kind := range slices.Sorted(maps.Keys(before)) {
		switch {
		case bookkeeping(kind), slices.Contains(a.expected[s].excused, kind):
		case after[kind] != nil:
			// Only an MP4's matrix can shift the picture, which players ignore.
			a.compare(s.Title(), before[kind], after[kind], func(fact string) bool { return !a.SameContainer() && strings.HasSuffix(fact, ".displaymatrix") })
		case !statesNothing(before[kind]):
			a.note("%s: the copy lacks its side data %q", s.Title(), kind)
		}
	}
}

// statesNothing reports whether side data has fields, and all are zero, as for a main audio service or an unset timecode.
func statesNothing(fields probe.Facts) bool {
	for name, value := range fields {
		if !strings.HasSuffix(name, ".side_data_type") && strings.Trim(value, "0:;") != "" {
			return false
		}
	}
	return len(fields) > 1
}

// compareStarts checks that streams begin as far apart as they did. A broadcast's begin wherever it was cut.
func (a *audit) compareStarts(twins map[*probe.Stream]*probe.Stream) {
	const longestLeadIn = 0.15 // of a codec, in seconds
	var first *probe.Stream
	for _, s := range a.kept {
		if twin := twins[s]; twin == nil || !s.Timed() || a.Source.Discontinuous() || unstated(s.Facts["start_time"]) || unstated(twin.Facts["start_time"]) {
			continue
		}
		first = cmp.Or(first, s)
		if old, now := s.Start-first.Start, twins[s].Start-twins[first].Start; math.Abs(float64(old-now)) > longestLeadIn {
			a.changed(s.Title(), "start against "+first.Name, fmt.Sprintf("%.2f s", old), fmt.Sprintf("%.2f s", now))
		}
	}
}

func (a *audit) compareFiles() {
	source, result := a.Source, a.result
	a.compare("the file", source.Format.Facts, result.Format.Facts, func(string) bool { return false })
	if len(result.Chapters) < len(source.Chapters) {
		a.note("ffmpeg kept %d of the %d chapters in %s", len(result.Chapters), len(source.Chapters), a.target())
	}
	for i, before := range source.Chapters[:min(len(source.Chapters), len(result.Chapters))] {
		what, after, count := "chapter "+strconv.Itoa(i+1), result.Chapters[i], len(a.warnings)
		old := probe.ParseNumber(before["start_time"]) - source.Format.Start
		// A chapter's end is the next one's start in some containers, and its number is the muxer's.
		if now := probe.ParseNumber(after["start_time"]) - result.Format.Start; math.Abs(float64(max(0, old)-max(0, now))) > 0.1 {
			a.changed(what, "start", fmt.Sprintf("%.2f s", old), fmt.Sprintf("%.2f s", now))
		}
		if title := before["tags.title"]; title != "" && title != after["tags.title"] {
			a.changed(what, "title", strconv.Quote(title), after["tags.title"])
		}
		if a.compare(what, before, after, words("id end_time").has); len(a.warnings) > count {
			break // the rest would mostly repeat it
		}
	}
	for _, before := range source.Programs {
		if i := slices.IndexFunc(result.Programs, func(after probe.Program) bool { return after.Number == before.Number }); i >= 0 && len(before.Streams) > 0 {
			a.compare("programme "+strconv.Itoa(before.Number), before.Facts, result.Programs[i].Facts, words("end_pts end_time").has)
		}
	}
}
