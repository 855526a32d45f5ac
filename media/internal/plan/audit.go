package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

// expectation is what the plan means to become of a stream.
type expectation struct {
	excused   []string // facts and types of side data whose change has been announced
	keyFrames bool
	buffers   []bitstream.Buffer
	userData  []scan.Message
}

// excuse keeps the audit from naming again what a warning has named.
func (p *Plan) excuse(s *probe.Stream, names ...string) {
	p.expected[s].excused = append(p.expected[s].excused, names...)
}

// Span is the times of the first frame that was shown and of the end of the last, on the source's clock.
type Span struct{ First, End float64 }

// audit is one comparison of a copy with its source.
type audit struct {
	*Plan
	result   *probe.File
	after    *survey
	warnings []string
}

// Audit compares the finished copy with its source, and names every difference
// that is neither allowed nor announced. spans has one for each changed stream.
func (p *Plan) Audit(ctx context.Context, result *probe.File, spans []Span) ([]string, error) {
	a := &audit{Plan: p, result: result}
	twins, unmatched := map[*probe.Stream]*probe.Stream{}, slices.Clone(result.Streams)
	var changed []*probe.Stream
	for _, s := range p.kept {
		i := slices.IndexFunc(unmatched, func(other *probe.Stream) bool { return other.Type == s.Type })
		if i < 0 {
			a.note("%s is missing from the copy", s.Title())
			continue
		}
		if twins[s] = unmatched[i]; slices.Contains(p.Changed, s) {
			changed = append(changed, unmatched[i])
		}
		unmatched = slices.Delete(unmatched, i, i+1)
	}
	var err error
	if a.after, err = newSurvey(ctx, result, changed, false); err != nil {
		return nil, err
	}
	for _, s := range p.kept {
		if twin := twins[s]; twin != nil {
			a.compareStreams(s, twin)
			if i := slices.Index(p.Changed, s); i >= 0 {
				a.comparePackets(s, twin, spans[i])
				a.compareBSI(s, twin)
			}
		}
	}
	a.compareStarts(twins)
	a.compareFiles()
	a.compareTags(twins)
	return a.warnings, nil
}

func (a *audit) note(format string, args ...any) {
	a.warnings = append(a.warnings, ffmpeg.Printable(fmt.Sprintf(format, args...)))
}

// changed names a difference. what is a stream, a chapter or the file.
func (a *audit) changed(what, name, before, after string) {
	if unstated(after) {
		a.note("%s: its %s was %s and is not stated in the copy", what, name, before)
	} else {
		a.note("%s: its %s was %s and is now %s", what, name, before, after)
	}
}

func (a *audit) comparePackets(s, twin *probe.Stream, shown Span) {
	before, after, expected := a.survey.Pictures[s], a.after.Pictures[twin], a.expected[s]
	if before == nil || after == nil {
		return
	}
	// A caption or a header's rounding may take a full buffer a little over.
	const margin = 1.05
	if i := slices.IndexFunc(expected.buffers, func(b bitstream.Buffer) bool { return !after.Fits(b.Times(margin)) }); i >= 0 {
		b := expected.buffers[i]
		a.note("%s: its bit rate goes over the source's limit of %d kbit/s with a buffer of %d kbit", s.Title(), b.Rate/1000, b.Size/1000)
	}
	near := 0.5 / s.FrameRate().Float()
	if old, now := keyTimes(before, shown, near), keyTimes(after, Span{after.Times[0], after.Times[0] + shown.End - shown.First}, near); expected.keyFrames &&
		!slices.EqualFunc(old, now, func(x, y float64) bool { return max(x-y, y-x) <= near }) {
		a.note("%s: its key frames are not all where they were (%d became %d)", s.Title(), 1+len(old), 1+len(now))
	}
	counts := map[bitstream.Kind]int{}
	for _, message := range expected.userData {
		if message.Time > shown.First-near && message.Time < shown.End-near {
			counts[message.Kind]++
		}
	}
	for kind := bitstream.Captions; kind <= bitstream.HDR10Plus; kind++ {
		if kept := after.Count(kind); kept < counts[kind] {
			a.note("%s: the copy has %d of the %d messages of its %s", s.Title(), kept, counts[kind], kind)
		}
	}
}

// keyTimes returns how long after the first frame shown each later key frame is.
func keyTimes(p *scan.Picture, shown Span, near float64) (times []float64) {
	for _, key := range p.Keys {
		if time := p.Times[key]; time > shown.First+near && time < shown.End-near {
			times = append(times, time-shown.First)
		}
	}
	return times
}

func (a *audit) compareBSI(s, twin *probe.Stream) {
	before, after := a.survey.Sounds[s], a.after.Sounds[twin]
	if before == nil || after == nil {
		return
	}
	now := bsiFields(after.Usual())
	for i, field := range bsiFields(before.Usual()) {
		if field.value != "" && field.value != now[i].value {
			a.changed(s.Title(), field.name, field.value, now[i].value)
		}
	}
}
