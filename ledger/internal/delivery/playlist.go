package delivery

import (
	"fmt"
	"math"
	"strings"
)

// playlists returns the playlists of RFC 8216, and the initialization segments.
func (t *Title) playlists() map[string][]byte {
	const head = "#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-INDEPENDENT-SEGMENTS\n"
	shared := map[string][]byte{}
	var codecs []string
	var peak float64
	for _, k := range t.tracks {
		var segments []byte
		var longest, densest float64
		for s, room := range k.rooms {
			seconds := k.seconds(s+1) - k.seconds(s)
			longest, densest = max(longest, seconds), max(densest, 8*float64(room)/max(seconds, longest/2))
			segments = fmt.Appendf(segments, "#EXTINF:%.6f,\n%s-%d.m4s\n", seconds, k.kind, s)
		}
		shared[string(k.kind)+".m3u8"] = fmt.Appendf(nil,
			"%s#EXT-X-TARGETDURATION:%.0f\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXT-X-MAP:URI=\"%s-init.mp4\"\n%s#EXT-X-ENDLIST\n",
			head, math.Ceil(longest), k.kind, segments)
		shared[string(k.kind)+"-init.mp4"] = k.variants[0].Init()
		codecs, peak = append(codecs, k.variants[0].Codec()), peak+densest
	}
	index, main := head, t.tracks[0]
	attributes := fmt.Sprintf(`BANDWIDTH=%.0f,CODECS="%s"`, peak, strings.Join(codecs, ","))
	if v := main.variants[0]; v.Video {
		attributes += fmt.Sprintf(",RESOLUTION=%dx%d", v.Width, v.Height)
	}
	if len(t.tracks) > 1 {
		index += `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="sound",NAME="Sound",DEFAULT=YES,AUTOSELECT=YES,URI="audio.m3u8"` + "\n"
		attributes += `,AUDIO="sound"`
	}
	shared["index.m3u8"] = fmt.Appendf(nil, "%s#EXT-X-STREAM-INF:%s\n%s.m3u8\n", index, attributes, main.kind)
	return shared
}
