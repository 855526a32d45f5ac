package media

import (
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// A file holds clearly less than it promises when it lacks more than these.
const (
	missingShare   = 0.01 // of its bytes
	missingSeconds = 0.5
	missingFrames  = 0.1 // share of them, anywhere in a damaged stream
)

func decodedAny(streams []*decode.Stream) bool {
	return slices.ContainsFunc(streams, func(t *decode.Stream) bool { return t.Packets > 0 })
}

func damaged(report decode.Report) string {
	return "some of it is damaged, and was decoded as well as it could be (" + report.Damage + ")"
}

func cutShort(held, promised float64) string {
	return fmt.Sprintf("it is cut short: it holds %.2f s of the %.2f s that its header promises", held, promised)
}

// shortOfBytes says so if the container's own size shows that much is missing.
func (f *File) shortOfBytes() string {
	declared := boxes.DeclaredSize(f.handle, f.size)
	missing := float64(declared-f.size) / float64(max(declared, 1))
	if missing <= missingShare && missing*f.Duration <= missingSeconds {
		return ""
	}
	return fmt.Sprintf("it is cut short: it has %d of the %d bytes that its header promises", f.size, declared)
}

// shortOfTime says so if much less was decoded than the header promised. A
// picture may rightly stop early and stay on the screen, so that counts only
// when ffmpeg also met damage.
func (f *File) shortOfTime(streams []*decode.Stream, report decode.Report) string {
	if f.probed.Guessed || f.probed.Discontinuous() {
		return "" // the duration is no promise: it comes from the data that is there
	}
	var end float64
	for _, t := range streams {
		s, held := t.Source, t.End-t.First
		end = max(end, t.End)
		promised := f.probed.Length(s)
		alone := len(f.probed.Streams) == 1 || len(f.Streams) == 1 && s.Type == probe.Audio
		if promised == 0 && alone {
			promised = f.Duration - max(0, float64(s.Start))
		}
		if s.Type == probe.Video && float64(t.Packets) < (1-missingFrames)*promised*s.MeanRate.Float() && s.Frames > 0 {
			held = float64(t.Packets) / s.MeanRate.Float()
		}
		if promised-held > missingSeconds && (report.Damage != "" || alone && s.Type == probe.Audio) {
			return cutShort(held, promised)
		}
	}
	if report.Damage != "" && len(streams) == len(f.probed.Streams) && f.Duration-end > missingSeconds {
		return cutShort(end, f.Duration)
	}
	return ""
}

// waveShortfall says so if samples are missing, and whether they are many.
func (f *File) waveShortfall() (message string, clearly bool) {
	w := f.wave
	if w.Frames == w.Promised {
		return "", false
	}
	promised := float64(w.Promised) / float64(w.SampleRate)
	missing := promised - f.Duration
	return cutShort(f.Duration, promised), missing > missingSeconds || missing > missingShare*promised
}
