package reference

import "github.com/cyclemark/cyclemark/internal/format"

// Residual is a frame of the leak less the original; see sync.Residual.
type Residual struct {
	Time, SourceTime float64
	Spectrum         [format.StillLength]float32
	Scores           [3][format.Alphabet]float32
}

func (v *videoReader) showResiduals(frames []scoredFrame) {
	if v.Residuals == nil {
		return
	}
	reading := make([]Residual, len(frames))
	for i := range frames {
		f := &frames[i]
		reading[i] = Residual{f.time, f.moment, f.Still, [3]format.Row{f.Direct.Scores, f.Change.Scores, f.Coded.Scores}}
	}
	v.Residuals([][]Residual{reading})
}
