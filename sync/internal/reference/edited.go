package reference

import (
	"context"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/sync/internal/unmix"
)

// placement is a way in which an edited window may lie in the original.
type placement struct {
	original []float32
	start    float64     // the time of its first sample
	drift    unmix.Drift // from its samples to the window's
	// pitch is the factor on every frequency, and correlation how well the outlines then agree.
	pitch, correlation float64
}

// readEdited reads a window whose speed, tempo, pitch or direction was changed. The
// envelope is the original's from the time first. All is measured without the key, so
// it costs nothing in the bound.
func (a *audioReader) readEdited(ctx context.Context, envelope *unmix.Envelope, first float64) error {
	p, err := a.place(ctx, envelope, first)
	// Another part of the same music reaches 0.16, and rain through a phase vocoder 0.25.
	const related = 0.17
	if err != nil || p.correlation < related {
		return err
	}
	sound, played := a.replay(math.Copysign(1/p.pitch, p.drift.Step))
	warp := unmix.NewWarp(sound, p.original, played.Inverse().After(p.drift))
	drift := played.After(warp.Line)
	// The outlines give the pitch to about this share.
	const samePitch = 0.006
	if !(math.Abs(drift.Step/p.drift.Step-1) < samePitch) {
		return nil
	}
	if math.Abs(warp.Line.Step-1) < samePitch { // it may have been resampled, and no more
		sound, played = a.replay(drift.Step)
		if err := a.readAt(ctx, sound, played, p.start+drift.Inverse().At(played.Offset)/audio.WorkingRate); err != nil || a.following {
			return err
		}
	}
	if math.Abs(p.pitch-1) < samePitch {
		p.pitch = 1
	}
	a.readSeparation(warp, a.found(drift, p.pitch, p.start), p.start-a.origin)
	return nil
}

// place returns the placement, of those that the envelopes suggest, whose spectrum fits best.
func (a *audioReader) place(ctx context.Context, original *unmix.Envelope, first float64) (best placement, err error) {
	var envelope unmix.Envelope
	envelope.Add(a.window)
	outline := unmix.NewOutline(a.window)
	for _, d := range envelope.Drifts(original) {
		const margin = audio.WorkingRate / 10
		from, to := d.Inverse().At(0), d.Inverse().At(float64(len(a.window)))
		var p placement
		p.original, p.start, err = a.excerpt(ctx, first+(min(from, to)-margin)/audio.WorkingRate, int(math.Abs(to-from))+2*margin)
		if err != nil {
			return best, err
		}
		p.drift = d.After(unmix.Drift{Offset: (p.start - first) * audio.WorkingRate, Step: 1})
		if p.pitch, p.correlation = outline.Pitch(unmix.NewOutline(p.original), p.drift); p.correlation > best.correlation {
			best = p
		}
	}
	return best, nil
}

// replay resamples the window, at so many of its samples a step; backwards if that is
// negative. It also returns the map from the result's samples to the window's.
func (a *audioReader) replay(step float64) ([]float32, unmix.Drift) {
	played := unmix.Drift{Step: step}
	if step < 0 {
		played.Offset = float64(len(a.window) - 1)
	}
	return unmix.Resample(a.window, played, int(float64(len(a.window))/math.Abs(step))), played
}
