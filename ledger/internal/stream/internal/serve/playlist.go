package serve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
)

const indexName, playlistHead = "index.m3u8", "#EXTM3U\n#EXT-X-VERSION:7\n"

// addPlaylists adds those of RFC 8216, and the initialization segments.
func (t *Title) addPlaylists(texts []plan.Text) {
	target := targetDuration(t.tracks)
	for _, k := range t.tracks {
		t.share(k.name+"-init.mp4", mp4.Track{Format: k.Format}.Init())
		t.shared[k.name+".m3u8"] = func(context.Context) ([]byte, error) {
			return k.playlist(target, func(segment int) string { return segmentName(k, segment) }), nil
		}
	}
	for _, text := range texts {
		// Subtitles are one file, and may have a target duration of their own.
		seconds := t.tracks[0].seconds(len(t.tracks[0].rooms))
		t.share(text.Name+".m3u8", mediaPlaylist(math.Ceil(seconds), fmt.Appendf(nil, "#EXTINF:%.6f,\n%s.vtt\n", seconds, text.Name)))
	}
	t.share(indexName, indexPlaylist(t.tracks, texts, target))
}

func targetDuration(tracks []*track) float64 {
	target := 1.0
	for _, k := range tracks {
		for s := range k.rooms {
			target = max(target, math.Round(k.seconds(s+1)-k.seconds(s)))
		}
	}
	return target
}

// indexPlaylist returns the playlist of playlists.
func indexPlaylist(tracks []*track, texts []plan.Text, target float64) []byte {
	sounds := slices.DeleteFunc(slices.Clone(tracks), func(k *track) bool { return k.Video() })
	pictures := tracks[:len(tracks)-len(sounds)]
	index, more := []byte(playlistHead+"#EXT-X-INDEPENDENT-SEGMENTS\n"), ",CLOSED-CAPTIONS=NONE"
	for _, text := range texts {
		index = appendMedia(index, "SUBTITLES", "subtitles", text.Name, text.Label, subtitleAttributes(text, texts))
	}
	if len(texts) > 0 {
		more += `,SUBTITLES="subtitles"`
	}
	var variants []byte
	for i, group := range groups(sounds) {
		id, codecs := []string{"stereo", "surround"}[i], ""
		var sound bandwidth
		for n, k := range group {
			sound, codecs = sound.most(k.bandwidth(target)), k.Codec
			if len(pictures) > 0 || len(sounds) > 1 {
				index = appendMedia(index, "AUDIO", id, k.name, k.Label, soundAttributes(n, group))
			}
		}
		others := more
		if len(pictures) > 0 && len(group) > 0 || len(sounds) > 1 {
			others += `,AUDIO="` + id + `"`
		}
		for _, k := range pictures {
			own := k.bandwidth(target)
			variants = fmt.Appendf(variants, "#EXT-X-STREAM-INF:%s,CODECS=\"%s\",RESOLUTION=%dx%d,FRAME-RATE=%.3f%s\n%s.m3u8\n",
				bandwidth{own.peak + sound.peak, own.mean + sound.mean}, strings.TrimSuffix(k.Codec+","+codecs, ","),
				k.Width, k.Height, float64(k.Timescale)/float64(k.Step), others, k.name)
		}
		if len(pictures) == 0 {
			variants = fmt.Appendf(variants, "#EXT-X-STREAM-INF:%s,CODECS=\"%s\"%s\n%s.m3u8\n", sound, codecs, others, group[0].name)
		}
	}
	return append(index, variants...)
}

func mediaPlaylist(target float64, segments []byte) []byte {
	return fmt.Appendf(nil, "%s#EXT-X-TARGETDURATION:%.0f\n#EXT-X-PLAYLIST-TYPE:VOD\n%s#EXT-X-ENDLIST\n", playlistHead, target, segments)
}

func (k *track) playlist(target float64, address func(segment int) string) []byte {
	segments := fmt.Appendf(nil, "#EXT-X-INDEPENDENT-SEGMENTS\n#EXT-X-MAP:URI=\"%s-init.mp4\"\n", k.name)
	for s := range k.rooms {
		segments = fmt.Appendf(segments, "#EXTINF:%.6f,\n%s\n", k.seconds(s+1)-k.seconds(s), address(s))
	}
	return mediaPlaylist(target, segments)
}

// groups returns the sounds in stereo and, if any has 5.1, the best mix of each. Both groups
// must have the same members. A track's 5.1 follows its stereo.
func groups(sounds []*track) [][]*track {
	var stereo, best []*track
	for _, k := range sounds {
		if k.channels > 2 {
			best[len(best)-1] = k
		} else {
			stereo, best = append(stereo, k), append(best, k)
		}
	}
	if len(stereo) == len(sounds) {
		return [][]*track{stereo}
	}
	return [][]*track{stereo, best}
}

func appendMedia(index []byte, kind, group, name string, l plan.Label, attributes string) []byte {
	// A quoted string has no escapes.
	title := strings.NewReplacer(`"`, "'", "\n", " ", "\r", " ").Replace(l.Title)
	if l.Language != "" {
		attributes = `,LANGUAGE="` + l.Language + `"` + attributes
	}
	return fmt.Appendf(index, "#EXT-X-MEDIA:TYPE=%s,GROUP-ID=\"%s\",NAME=\"%s\"%s,URI=\"%s.m3u8\"\n", kind, group, title, attributes, name)
}

// alike reports whether a player that chooses by a viewer's preferences could not tell two
// renditions apart. Only the first of such may be AUTOSELECT.
func alike(a, b plan.Label) bool {
	return a.Language == b.Language && a.Accessible == b.Accessible && a.Forced == b.Forced
}

func soundAttributes(n int, group []*track) string {
	k := group[n]
	automatic := n == 0 || (!k.Aside || k.Accessible) && !slices.ContainsFunc(group[:n], func(other *track) bool { return alike(k.Label, other.Label) })
	attributes := ",DEFAULT=" + yesNo(n == 0) + ",AUTOSELECT=" + yesNo(automatic)
	if k.Accessible {
		attributes += `,CHARACTERISTICS="public.accessibility.describes-video"`
	}
	if k.channels > 0 {
		attributes += fmt.Sprintf(`,CHANNELS="%d"`, k.channels)
	}
	return attributes
}

func subtitleAttributes(text plan.Text, all []plan.Text) string {
	first := slices.IndexFunc(all, func(other plan.Text) bool { return alike(text.Label, other.Label) && !other.Aside })
	attributes := ",DEFAULT=NO,AUTOSELECT=" + yesNo(first >= 0 && all[first].Name == text.Name) + ",FORCED=" + yesNo(text.Forced)
	if text.Accessible {
		attributes += `,CHARACTERISTICS="public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound"`
	}
	return attributes
}

func yesNo(yes bool) string {
	if yes {
		return "YES"
	}
	return "NO"
}

// bandwidth is in bits a second.
type bandwidth struct{ peak, mean float64 }

func (b bandwidth) String() string {
	return fmt.Sprintf("BANDWIDTH=%.0f,AVERAGE-BANDWIDTH=%.0f", math.Ceil(b.peak), math.Ceil(b.mean))
}

func (b bandwidth) most(other bandwidth) bandwidth {
	return bandwidth{max(b.peak, other.peak), max(b.mean, other.mean)}
}

// bandwidth follows RFC 8216: the peak is over any segments in a row that last from half
// the target duration to one and a half times it.
func (k *track) bandwidth(target float64) (b bandwidth) {
	bits := make([]float64, 1, len(k.rooms)+1) // before each segment
	for s, room := range k.rooms {
		bits = append(bits, bits[s]+8*float64(room+int64(k.FragmentBytes(k.Sample(s+1)-k.Sample(s)))))
	}
	b.mean = bits[len(k.rooms)] / k.seconds(len(k.rooms))
	b.peak = b.mean
	for first := range k.rooms {
		for end := first + 1; end < len(bits) && k.seconds(end)-k.seconds(first) <= 1.5*target; end++ {
			if seconds := k.seconds(end) - k.seconds(first); seconds >= target/2 {
				b.peak = max(b.peak, (bits[end]-bits[first])/seconds)
			}
		}
	}
	return b
}
