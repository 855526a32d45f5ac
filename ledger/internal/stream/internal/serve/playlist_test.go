package serve

import (
	"context"
	"testing"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
)

// Package stream tests whole titles.

func TestTheIndexOfALadderWithSurround(t *testing.T) {
	// Segments last 1, 1, 4 and 4 s, and their fragments are as long as given.
	newTrack := func(name string, f mp4.Format, channels int, l plan.Label, bytes ...int64) *track {
		f.Timescale, f.Step = 25, 1
		k := &track{name: name, Format: f, channels: channels, Label: l, Cut: plan.Cut{Runs: []int{0, 25, 50, 150, 250}, Segments: []int{0, 1, 2, 3, 4}}}
		for s, length := range bytes {
			k.rooms = append(k.rooms, length-int64(f.FragmentBytes(k.Sample(s+1)-k.Sample(s))))
		}
		return k
	}
	aac, french := mp4.Format{Codec: "mp4a.40.2"}, plan.Label{Language: "fr", Title: `Le "mix"`}
	title := &Title{shared: map[string]func(context.Context) ([]byte, error){}, tracks: []*track{
		newTrack("video-a", mp4.Format{Codec: "avc1.64001e", Width: 640, Height: 360}, 0, plan.Label{}, 90_000, 10_000, 100_000, 100_000),
		newTrack("audio-0", aac, 2, french, 1000, 1000, 4000, 4000),
		newTrack("audio-0-surround", aac, 6, french, 3000, 3000, 12_000, 12_000),
		newTrack("audio-1", aac, 2, plan.Label{Language: "fr", Title: "Talk", Aside: true}, 1000, 1000, 4000, 8000),
	}}
	title.addPlaylists([]plan.Text{{Name: "subtitles-0", Label: plan.Label{Language: "en", Title: "English", Forced: true}}})
	const want = `#EXTM3U
#EXT-X-VERSION:7
#EXT-X-INDEPENDENT-SEGMENTS
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles",NAME="English",LANGUAGE="en",DEFAULT=NO,AUTOSELECT=YES,FORCED=YES,URI="subtitles-0.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="stereo",NAME="Le 'mix'",LANGUAGE="fr",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="2",URI="audio-0.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="stereo",NAME="Talk",LANGUAGE="fr",DEFAULT=NO,AUTOSELECT=NO,CHANNELS="2",URI="audio-1.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="surround",NAME="Le 'mix'",LANGUAGE="fr",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="6",URI="audio-0-surround.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="surround",NAME="Talk",LANGUAGE="fr",DEFAULT=NO,AUTOSELECT=NO,CHANNELS="2",URI="audio-1.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=416000,AVERAGE-BANDWIDTH=251200,CODECS="avc1.64001e,mp4a.40.2",RESOLUTION=640x360,FRAME-RATE=25.000,CLOSED-CAPTIONS=NONE,SUBTITLES="subtitles",AUDIO="stereo"
video-a.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=424000,AVERAGE-BANDWIDTH=264000,CODECS="avc1.64001e,mp4a.40.2",RESOLUTION=640x360,FRAME-RATE=25.000,CLOSED-CAPTIONS=NONE,SUBTITLES="subtitles",AUDIO="surround"
video-a.m3u8
`
	if got, _ := title.shared["index.m3u8"](t.Context()); string(got) != want {
		t.Errorf("got\n%s", got)
	}
}
