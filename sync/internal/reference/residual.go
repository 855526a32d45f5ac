package reference

import "github.com/cyclemark/cyclemark/internal/format"

// Residual is a frame of the leak less the original; see sync.Residual.
type Residual struct {
	Time, SourceTime float64
	Spectrum         [format.StillLength]float32
}

func (v *videoReader) showResiduals(frames []scoredFrame) {
	if v.Residuals == nil {
		return
	}
	reading := make([]Residual, len(frames))
	for i := range frames {
		reading[i] = Residual{frames[i].time, frames[i].moment, frames[i].Still}
	}
	v.Residuals([][]Residual{reading})
}
