package video

import (
	"cmp"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// step is what a [carrier.StepDetector] saw just before a frame, under a branch's view.
type step struct {
	frame    int
	spectrum *format.StillSpectrum
}

// detectStep gives the latest picture to the step detector, if there is one.
func (v *receiver) detectStep() {
	if v.steps == nil {
		return
	}
	picture, after, ok := v.steps.Push(v.working)
	if !ok {
		return
	}
	for _, t := range v.branches {
		next := step{v.history.first + len(v.history.frames) - after, new(format.StillSpectrum)}
		t.correlator.Correlate(picture)
		t.correlator.Still(next.spectrum)
		t.steps = append(t.steps[t.stepFrom(t.first):], next)
	}
}

// stepFrom returns the index of the first step at or after a frame.
func (t *branch) stepFrom(frame int) int {
	at, _ := slices.BinarySearchFunc(t.steps, frame, func(s step, frame int) int { return cmp.Compare(s.frame, frame) })
	return at
}

// stillAt returns a reading's [verdict.Observation.StillAt]. It takes the clip's frames to
// be the source's, so it is nil unless they play forwards with a whole hold.
func (v *receiver) stillAt(r reading) func(place int) verdict.StillSpectra {
	steps := r.branch.steps[r.branch.stepFrom(r.frames.first):r.branch.stepFrom(r.frames.end)]
	if len(steps) == 0 || r.reversed || r.clock.Hold == 0 {
		return nil
	}
	perStill, spacing := carrier.FramesPerStill(v.picture.FrameRate), v.steps.Spacing
	second, _ := slices.BinarySearch(r.clock.Symbols, 1)
	return func(place int) verdict.StillSpectra {
		spectra, toSource := verdict.StillSpectra{}, (place+1)*r.clock.Hold-second-r.frames.first
		for _, s := range steps {
			// One step lies nearest to the start of each half-second. It holds that one's
			// pattern, less the pattern before.
			if frame := s.frame + toSource + spacing/2; frame >= perStill && frame%perStill < spacing {
				var negated format.StillSpectrum
				dsp.Affine(negated[:], s.spectrum[:], -1, 0)
				spectra.Add(frame/perStill, s.spectrum)
				spectra.Add(frame/perStill-1, &negated)
			}
		}
		return spectra
	}
}
