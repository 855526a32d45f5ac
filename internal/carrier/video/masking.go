package video

import (
	"cmp"
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Masking says by how much a picture raises the threshold for flicker in the mark's
// band. It is a one-band form of the cross-channel contrast masking in ColorVideoVDP
// (Mantiuk et al. 2024), whose transient channel is about as sensitive to a grey level
// at any brightness. With C the local contrast in the band, and T its part that changes,
//
//	elevation² = 1 + C/steadyMasker + (T/movingMasker)³
//
// It is not safe for concurrent use.
type Masking struct {
	follow                             float32 // of the sustained channel, in a frame
	started                            bool
	sustained, band, contrast, squared dsp.Matrix
	scratch                            dsp.Matrix
}

const (
	// The contrasts, in grey levels, that double the squared threshold. They were
	// fitted to ColorVideoVDP's scores for marked footage. Higher ones trust masking less.
	steadyMasker, movingMasker = 4.5, 2.4
	// transientHertz is where the transient channel takes over from the sustained one.
	transientHertz = 1.5
)

// NewMasking returns a Masking for pictures on the grid. A frame rate of 0 means 25.
func NewMasking(g Grid, frameRate float64) *Masking {
	return &Masking{
		follow:    float32(1 - math.Exp(-2*math.Pi*transientHertz/cmp.Or(frameRate, 25))),
		sustained: g.NewMatrix(), band: g.NewMatrix(), contrast: g.NewMatrix(), squared: g.NewMatrix(), scratch: g.NewMatrix(),
	}
}

// Push takes the next picture and returns the squared elevation, until the next call.
func (m *Masking) Push(picture dsp.Matrix) dsp.Matrix {
	band, contrast, transient := m.band.Data, m.contrast.Data, m.squared.Data
	copy(band, picture.Data)
	dsp.Smooth(m.band, m.scratch, 1)
	copy(contrast, band)
	dsp.Smooth(m.contrast, m.scratch, 2)
	dsp.Smooth(m.contrast, m.scratch, 4)
	dsp.Mix(band, band, contrast, 1, -1)
	if !m.started {
		copy(m.sustained.Data, band)
		m.started = true
	}
	dsp.Mix(transient, band, m.sustained.Data, 1-m.follow/2, m.follow/2-1)
	dsp.Mix(m.sustained.Data, m.sustained.Data, band, 1-m.follow, m.follow)
	meanSize(m.squared, m.squared, m.scratch)
	meanSize(m.contrast, m.band, m.scratch)

	// Only what is in this picture masks: not the scene before a cut, or before a fade.
	const mostTransient = 1.3
	dsp.Affine(band, contrast, mostTransient, 0)
	dsp.Min(transient, transient, band)
	dsp.Affine(band, transient, 1.0/movingMasker, 0)
	dsp.Mul(transient, band, band)
	dsp.Mul(transient, transient, band)
	dsp.Affine(contrast, contrast, 1.0/steadyMasker, 1)
	dsp.Mix(transient, transient, contrast, 1, 1)
	return m.squared
}

// meanSize sets dst to the mean absolute value of src around each point.
func meanSize(dst, src, scratch dsp.Matrix) {
	dsp.Mul(dst.Data, src.Data, src.Data)
	dsp.Sqrt(dst.Data, dst.Data)
	dsp.Blur(dst, scratch, 3)
}
