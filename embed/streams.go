package embed

import (
	"fmt"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/earlier"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// streamMarker marks one stream of a file. It has one embedder, or none if
// the stream is copied.
type streamMarker struct {
	name        string
	codec       string
	video       *Video
	audio       *Audio
	hold        int
	refusal     error // why there is no embedder, although one was wanted
	earlierMark earlier.Search
	blankFrames blankFrames
	stop        func(error) // ends the whole job
}

func newStreamMarker(s media.Stream, key mark.Key, payload mark.Payload, symbols format.Sequence, o Options) *streamMarker {
	t := &streamMarker{name: s.Name, codec: s.Codec, hold: o.Hold}
	switch {
	case o.Only != "" && o.Only != s.Kind:
		return t
	case s.Kind == media.Video:
		t.video, t.refusal = newVideo(key, symbols, s.Picture, o)
	default:
		t.audio, t.refusal = newAudio(key, symbols, s.Sound, coarseBits(s.Codec), o)
	}
	if t.refusal == nil && !o.NoVerify {
		t.earlierMark, t.refusal = earlier.NewSearch(s, key, payload, o.Code)
	}
	return t
}

// coarseBits returns the size of a codec's samples if plain rounding would lose a mark, or else 0.
func coarseBits(codec string) int {
	if codec == "pcm_u8" || strings.HasPrefix(codec, "pcm_s8") {
		return 8
	}
	return 0
}

// rewriteOptions connects the embedders to their streams.
func rewriteOptions(markers []*streamMarker, o Options, stop func(error)) media.RewriteOptions {
	rewrite := media.RewriteOptions{
		Video: map[string]func(media.Frame){},
		Audio: map[string]media.Filter{},
		CRF:   o.CRF, Preset: o.Preset, Lossless: o.Lossless,
	}
	for _, t := range markers {
		t.stop = stop
		if t.video != nil {
			rewrite.Video[t.name] = t.markFrame
		} else if t.audio != nil {
			rewrite.Audio[t.name] = t
		}
	}
	return rewrite
}

func (t *streamMarker) fail(err error) {
	if err != nil {
		t.stop(fmt.Errorf("%s: %w", t.name, err))
	}
}

func (t *streamMarker) markFrame(f media.Frame) {
	defer crash.Catch(t.fail)
	before := t.video.Coverage()
	t.fail(t.earlierMark.Frame(f, earlier.Coverage(before)))
	t.video.embedder.Mark(f)
	if now := t.video.Coverage(); now.Sent > before.Sent && now.Carried == before.Carried {
		t.blankFrames.add(f.Planes[0])
	}
}

// Process and Flush make the streamMarker of an audio stream a [media.Filter].
func (t *streamMarker) Process(samples []float32) []float32 {
	defer crash.Catch(t.fail)
	t.fail(t.earlierMark.Samples(samples, earlier.Coverage(t.audio.Coverage())))
	return t.audio.embedder.Process(samples)
}

func (t *streamMarker) Flush() []float32 {
	defer crash.Catch(t.fail)
	return t.audio.embedder.Flush()
}

// finish is called once the stream has ended.
func (t *streamMarker) finish() {
	defer crash.Catch(t.fail)
	t.fail(t.earlierMark.Finish())
}

func outcomes(markers []*streamMarker) []Stream {
	streams := make([]Stream, len(markers))
	for i, t := range markers {
		streams[i] = t.outcome()
		streams[i].Codec = t.codec
	}
	return streams
}

// outcome is what is known of the stream before any read-back.
func (t *streamMarker) outcome() Stream {
	s := Stream{Name: t.name, Status: Unverified}
	var blank, least string
	switch {
	case t.refusal != nil:
		return Stream{Name: t.name, Status: Unsupported, Reason: t.refusal.Error()}
	case t.video != nil:
		s.Symbols = t.video.Coverage()
		blank = t.blankFrames.String()
		least = fmt.Sprintf("%d frames", s.Symbols.Needed*video.FramesPerSymbol(t.video.picture.FrameRate, t.hold))
	case t.audio != nil:
		s.Symbols = t.audio.Coverage()
		blank = t.audio.embedder.Refusal()
		least = fmt.Sprintf("%.1f s", float64(s.Symbols.Needed*format.AudioHold(t.hold))*audio.SuperframeSeconds)
	default:
		return Stream{Name: t.name, Status: Copied}
	}
	switch c := s.Symbols; {
	case c.Sent < c.Needed:
		s.Status, s.Reason = TooShort, "it is shorter than the "+least+" that this payload needs"
	case c.Carried == 0:
		s.Status, s.Reason = Blank, "it is "+blank
	case c.Carried < c.Needed:
		s.Status, s.Reason = Blank, "it is "+blank+", and what is not lasts less than the "+least+" that this payload needs"
	}
	return s
}
