package video

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// measureHeadroom sets headroom to 0 where the picture is pure black or pure white, and
// to 1 elsewhere. A speck shows there, and half of the mark would be clipped.
func (m *masker) measureHeadroom(p media.Plane) {
	black, white := levels(p)
	dsp.Clamp(m.headroom.Data, m.picture.Data, 1, -black/greyLevel(p)-0.5, 0, 1)
	dsp.Clamp(m.scratch.Data, m.picture.Data, -1, white/greyLevel(p)-0.5, 0, 1)
	dsp.Mul(m.headroom.Data, m.headroom.Data, m.scratch.Data)
}

// measureActivity sets activity to the local detail, in grey levels.
func (m *masker) measureActivity(p media.Plane) {
	const edgeStep = 12
	grain, a := m.noise, m.activity.Data
	m.shrinker.grain(grain, p, edgeStep)
	copy(a, m.picture.Data)
	dsp.Smooth(m.activity, m.scratch, 1)
	dsp.Mix(a, m.picture.Data, a, 1, -1)
	dsp.Mul(a, a, a)
	dsp.Sqrt(a, a)
	dsp.Mix(a, a, grain.Data, 1, 1)
	dsp.Smooth(m.activity, m.scratch, 1)
	// Eroding keeps the mark from spilling onto the flat side of an edge.
	dsp.Erode(m.activity, m.scratch)
	dsp.Smooth(m.activity, m.scratch, 1)

	// A clean edge hides little, and only on the edge itself. So the activity is
	// held to the grain that also fills the points around, plus a little.
	const aroundWeight, hereWeight, base = 3, 0.75, 0.2
	limit := m.limit
	copy(limit.Data, grain.Data)
	dsp.Erode(limit, m.scratch)
	dsp.Smooth(limit, m.scratch, 1)
	dsp.Mix3(limit.Data, limit.Data, grain.Data, m.ones.Data, aroundWeight, hereWeight, base)
	dsp.Min(a, a, limit.Data)
}

// predictNoise sets noise to what a reader will be up against: the part of the
// motion that it cannot cancel, and an encoder's error. That error is larger
// where a cell has few pixels, and in texture, which is quantised coarsely.
// It returns the share of the picture that moves.
func (m *masker) predictNoise(p media.Plane) (moving float32) {
	const uncancelled, plainActivity, halfMoving = 0.1, 5, 2
	noise := m.noise.Data
	dsp.Mix(noise, m.picture.Data, m.before.Data, 1, -1)
	dsp.Mul(noise, noise, noise)
	dsp.Blur(m.noise, m.scratch, 2)
	dsp.Affine(m.scratch.Data, noise, 1, halfMoving)
	dsp.Div(m.scratch.Data, noise, m.scratch.Data)
	moving = m.mean(m.scratch, m.ones)
	coarseness := plainSide / float32(min(p.Width, p.Height))
	coding := coarseness * coarseness
	dsp.Mul(m.scratch.Data, m.activity.Data, m.activity.Data)
	dsp.Mix3(noise, noise, m.scratch.Data, m.ones.Data, uncancelled, coding/(plainActivity*plainActivity), coding)
	return moving
}

// plainSide is the short side, in pixels, below which an encoder keeps less of the mark.
const plainSide = 540

// scorePerSNR predicts a symbol's score after x264 at CRF 28 from the mean ratio of mark
// to noise. An encoder passes the mark on where it codes a residual finely: in what moves
// and is smooth. This fit to 14 films is good to about 25%.
func scorePerSNR(moving, activity float32, side int) float32 {
	return 36 * float32(math.Exp(1.4*float64(moving))*math.Pow(float64(activity)+0.3, -0.35)) * min(1, float32(side)/plainSide)
}
