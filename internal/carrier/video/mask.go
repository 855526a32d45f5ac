package video

import (
	"cmp"
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// Amplitudes are rms values in grey levels, at a strength of 1. None of this is
// part of the format.
const (
	// maxPower is the most that a frame may get: 47.3 dB once it is rounded.
	maxPower = 1.22
	// maxAmplitude is the most that any place may get.
	maxAmplitude = 3.5
	// flatAmplitude is the most that a place with no detail may get.
	flatAmplitude = 0.35
	// wantedSNR is the predicted ratio of mark to noise beyond which a frame
	// gets no more; it leaves a score of about 5 after x264 at CRF 30.
	wantedSNR = 0.45
	// leastGain bounds how far the prediction is trusted.
	leastGain = 0.7
	// A mask begins at an activity, its knee, and has its slope one level above.
	sparseSlope, wideSlope, wideKnee = 2.5, 1.3, 0.25
	// mostCredit bounds how much better than predicted a deep, sparse mark is
	// taken to survive an encoder.
	mostCredit = 3
)

// masker decides how strong the mark is at each point of a frame.
//
// It has two masks. The sparse one marks only what is clearly textured, where
// the mark hides best and costs the encoder least. The wide one reaches into
// smooth areas as well. A frame gets as little of the wide one as it needs.
type masker struct {
	strength, wanted float32
	shrinker         *Shrinker
	picture, before  dsp.Matrix
	activity, noise  dsp.Matrix
	sparse, wide     dsp.Matrix
	headroom         dsp.Matrix
	ones, scratch    dsp.Matrix
}

func newMasker(g Grid, o Options) *masker {
	m := &masker{strength: float32(cmp.Or(o.Strength, 1)), shrinker: NewShrinker(g)}
	// A longer hold is asked for to survive harsher treatment.
	m.wanted = wantedSNR * float32(max(o.Hold, 1))
	for _, matrix := range []*dsp.Matrix{&m.picture, &m.before, &m.activity, &m.noise, &m.sparse, &m.wide, &m.headroom, &m.ones, &m.scratch} {
		*matrix = g.NewMatrix()
	}
	dsp.Affine(m.ones.Data, m.ones.Data, 0, 1)
	return m
}

// amplitude returns the mask for the next frame, valid until the next call, and
// whether the frame has anything but black and white to carry it.
func (m *masker) amplitude(p media.Plane) (mask dsp.Matrix, carries bool) {
	m.picture, m.before = m.before, m.picture
	m.shrinker.Shrink(m.picture, p)
	m.measureActivity(p)
	m.predictNoise(p)
	m.measureHeadroom(p)
	knee := m.pickTexture()
	m.shape(m.sparse, sparseSlope, 0)
	dsp.Affine(m.wide.Data, m.activity.Data, 1, -wideKnee)
	m.shape(m.wide, wideSlope, flatAmplitude)

	share, best := m.blend(min(knee, mostCredit))
	gain := m.strength * min(1, max(leastGain, sqrt(m.wanted/best)))
	dsp.Mix(m.wide.Data, m.sparse.Data, m.wide.Data, gain*(1-share), gain*share)

	const leastHeadroom = 0.01
	return m.wide, m.mean(m.headroom, m.ones) > leastHeadroom
}

// pickTexture sets sparse to the activity above a knee, and returns the knee's mean.
// The knee is 1, or more where there is more texture than power to fill it: an
// encoder rounds away a thin mark on all of it, but keeps a deep one on a part, and
// spends fewer bits. It follows the region's activity, so that every crop has a part.
func (m *masker) pickTexture() (knee float32) {
	// The search stops a little short, and shape takes off the rest.
	const slack, regionBlur = 1.56, 5
	region, knees := m.wide, m.scratch
	copy(region.Data, m.activity.Data)
	dsp.Blur(region, m.scratch, regionBlur)
	raise := func(factor float32) {
		dsp.Clamp(knees.Data, region.Data, factor, 0, 1, math.MaxFloat32)
		dsp.Mix(m.sparse.Data, m.activity.Data, knees.Data, 1, -1)
	}
	low, high := float32(0), float32(2)
	for range 6 {
		factor := (low + high) / 2
		raise(factor)
		dsp.Clamp(m.sparse.Data, m.sparse.Data, sparseSlope*sparseSlope, 0, 0, maxAmplitude*maxAmplitude)
		if m.mean(m.sparse, m.ones) > slack*maxPower {
			low = factor
		} else {
			high = factor
		}
	}
	raise(low)
	return m.mean(knees, m.ones)
}

// blend returns the least share of the wide mask that gives the wanted snr, or
// else the best, and that snr. The sparse mask alone counts credit times.
func (m *masker) blend(credit float32) (share, best float32) {
	ss := m.snr(m.sparse, m.sparse)
	if credit*ss >= m.wanted {
		return 0, ss
	}
	// SNR is quadratic in the share.
	sw, ww := m.snr(m.sparse, m.wide), m.snr(m.wide, m.wide)
	for w := float32(0); w <= 1 && best < m.wanted; w += 1.0 / 16 {
		if snr := (1-w)*(1-w)*ss + 2*w*(1-w)*sw + w*w*ww; snr > best {
			share, best = w, snr
		}
	}
	return share, best
}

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
	limit := m.sparse
	copy(limit.Data, grain.Data)
	dsp.Erode(limit, m.scratch)
	dsp.Smooth(limit, m.scratch, 1)
	dsp.Mix3(limit.Data, limit.Data, grain.Data, m.ones.Data, aroundWeight, hereWeight, base)
	dsp.Min(a, a, limit.Data)
}

// predictNoise sets noise to what a reader will be up against: the part of the
// motion that it cannot cancel, and an encoder's error. That error is larger
// where a cell has few pixels, and in texture, which is quantised coarsely.
func (m *masker) predictNoise(p media.Plane) {
	const uncancelled, plainSide, plainActivity = 0.1, 540, 5
	noise := m.noise.Data
	dsp.Mix(noise, m.picture.Data, m.before.Data, 1, -1)
	dsp.Mul(noise, noise, noise)
	dsp.Blur(m.noise, m.scratch, 2)
	coarseness := plainSide / float32(min(p.Width, p.Height))
	coding := coarseness * coarseness
	dsp.Mul(m.scratch.Data, m.activity.Data, m.activity.Data)
	dsp.Mix3(noise, noise, m.scratch.Data, m.ones.Data, uncancelled, coding/(plainActivity*plainActivity), coding)
}

// shape turns the activity above a knee into flat + slope·√that, with the second
// term lowered as far as maxPower and maxAmplitude need.
func (m *masker) shape(mask dsp.Matrix, slope, flat float32) {
	dsp.Clamp(mask.Data, mask.Data, 1, 0, 0, math.MaxFloat32)
	dsp.Sqrt(mask.Data, mask.Data)
	dsp.Clamp(mask.Data, mask.Data, slope, 0, 0, maxAmplitude-flat)
	gain := float32(1)
	if square, cross := m.mean(mask, mask), flat*m.mean(mask, m.ones); square+2*cross+flat*flat > maxPower {
		gain = (sqrt(cross*cross+square*(maxPower-flat*flat)) - cross) / square
	}
	dsp.Affine(mask.Data, mask.Data, gain, flat)
	dsp.Mul(mask.Data, mask.Data, m.headroom.Data)
}

// snr is the mean of a·b over the noise.
func (m *masker) snr(a, b dsp.Matrix) float32 {
	dsp.Div(m.scratch.Data, a.Data, m.noise.Data)
	return m.mean(m.scratch, b)
}

func (m *masker) mean(a, b dsp.Matrix) float32 {
	return dsp.Dot(a.Data, b.Data) / float32(len(a.Data))
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
