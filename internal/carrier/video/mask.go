package video

import (
	"cmp"
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// Amplitudes are rms values in grey levels, at a strength of 1. None of this is part
// of the format. The constants were chosen on 14 films, by ColorVideoVDP's score, the
// size at x264 CRF 18 and the reader's score after CRF 28 and 32.
const (
	// A frame gets the least amplitude that meets one of three limits.
	//
	// wantedScore is a symbol's predicted score after x264 at CRF 28, in standard
	// deviations. More buys robustness with size, in about equal proportion.
	wantedScore = 4.5
	// maxFlicker is the fourth-power mean of amplitude over threshold elevation, the
	// Minkowski sum that predicts visibility. Alone it gives about 9.82 JOD.
	maxFlicker = 0.38
	// maxPower holds the whole mark to about 47.5 dB.
	maxPower = 1.05

	// maxElevation bounds the trust in masking by motion, which fails where the eye
	// follows the motion. It also keeps the mark from where a reader's noise is greatest.
	maxElevation = 3.2
	// A place with no detail has flatWeight of the share that one with a grey level of
	// detail adds to that. More is harder to see for its robustness, but costs bits.
	flatWeight = 0.5
	// No place gets more than flatAmplitude + detailAmplitude·√activity, or maxAmplitude.
	flatAmplitude, detailAmplitude, maxAmplitude = 0.33, 2.5, 3.5
	// The still layer has stillFlat + stillDetail·√activity in a middle grey. Twice as
	// much names a copy from a coarser screenshot, and adds about 4% to the file.
	stillFlat, stillDetail = 0.2, 0.03

	// In a still scene an encoder drops the main layer first, and keeps the still layer for
	// few bits. So where there is detail, the main layer gives up a share, and the still layer
	// gets stillSceneDetail. On fixed cameras and a cartoon that more than doubles the still
	// layer's score, at the same size. A larger share lowers the blind score.
	mainGivenUp, stillSceneDetail = 0.2, 0.3
)

// masker decides how strong the mark's two layers are at each point of a frame.
type masker struct {
	strength, wanted float32
	step             float32 // how many ordinary grey levels one of this stream's looks like
	shrinker         *Shrinker
	masking          *Masking
	picture, before  dsp.Matrix
	activity, noise  dsp.Matrix
	headroom, limit  dsp.Matrix
	main, still      dsp.Matrix
	ones, scratch    dsp.Matrix
	stillness        stillness
}

func newMasker(g Grid, p media.Picture, o Options) *masker {
	m := &masker{
		strength: float32(cmp.Or(o.Strength, 1)), step: lightStep(p.Transfer),
		shrinker: NewShrinker(g), masking: NewMasking(g, p.FrameRate),
		stillness: stillness{frames: FramesPerStill(p.FrameRate)},
		// A longer hold is asked for to survive harsher treatment.
		wanted: wantedScore * float32(max(o.Hold, 1)),
	}
	for _, matrix := range []*dsp.Matrix{&m.picture, &m.before, &m.activity, &m.noise, &m.headroom, &m.limit, &m.main, &m.still, &m.ones, &m.scratch} {
		*matrix = g.NewMatrix()
	}
	dsp.Affine(m.ones.Data, m.ones.Data, 0, 1)
	return m
}

// lightStep returns the change of light that a code value makes in the middle tones,
// relative to BT.1886. An 8-bit step is 2.1% there, 4.3% in PQ and about 3% in HLG (BT.2100).
func lightStep(t media.Transfer) float32 {
	switch t {
	case media.PQ:
		return 2
	case media.HLG:
		return 1.4
	default:
		return 1
	}
}

// update sets main and still for the next frame, and reports whether that has
// anything but black and white to carry a mark.
func (m *masker) update(p media.Plane) (carries bool) {
	m.picture, m.before = m.before, m.picture
	m.shrinker.Shrink(m.picture, p)
	if !m.masking.started {
		copy(m.before.Data, m.picture.Data)
	}
	m.measureActivity(p)
	moving := m.predictNoise(p)
	m.measureHeadroom(p)
	// From here on, activity is the root of what lies above the faintest.
	const faintest, most = 0.25, 4
	dsp.Clamp(m.activity.Data, m.activity.Data, 1, -faintest, 0, most)
	dsp.Sqrt(m.activity.Data, m.activity.Data)
	m.stillness.add(moving, m.mean(m.activity, m.ones))
	m.shapeMain(m.masking.Push(m.picture), m.wanted/scorePerSNR(moving, m.mean(m.activity, m.activity), min(p.Width, p.Height)))
	m.shapeStill()
	const leastHeadroom = 0.01
	return m.mean(m.headroom, m.ones) > leastHeadroom
}

// shapeMain makes the amplitude follow the threshold for flicker, and fine detail,
// which hides an encoder's blocks. elevation is squared.
func (m *masker) shapeMain(elevation dsp.Matrix, wantedSNR float32) {
	a, limit := m.main.Data, m.limit.Data
	dsp.Clamp(a, elevation.Data, 1, 0, 1, maxElevation*maxElevation)
	dsp.Sqrt(a, a)
	dsp.Affine(limit, m.activity.Data, 1, flatWeight)
	dsp.Mul(a, a, limit)
	dsp.Mul(a, a, m.headroom.Data)
	dsp.Clamp(limit, m.activity.Data, detailAmplitude/m.step, flatAmplitude/m.step, 0, maxAmplitude/m.step)
	// Water-filling: what a place's limit cuts off goes to the rest in the next round.
	const rounds = 3
	for range rounds {
		dsp.Affine(a, a, m.gain(elevation, wantedSNR), 0)
		dsp.Min(a, a, limit)
	}
	given := m.stillness.between(0, mainGivenUp)
	dsp.Clamp(limit, m.activity.Data, -given*m.strength, m.strength, (1-given)*m.strength, m.strength)
	dsp.Mul(a, a, limit)
}

// gain returns the factor that brings main to the nearest of a frame's three limits.
func (m *masker) gain(elevation dsp.Matrix, wantedSNR float32) float32 {
	const tiny = 1e-9 // for a frame with no headroom
	dsp.Div(m.scratch.Data, m.main.Data, m.noise.Data)
	snr := m.mean(m.scratch, m.main)
	dsp.Mul(m.scratch.Data, m.main.Data, m.main.Data)
	dsp.Div(m.scratch.Data, m.scratch.Data, elevation.Data)
	flicker := m.step * sqrt(sqrt(m.mean(m.scratch, m.scratch)))
	return min(sqrt(wantedSNR/(snr+tiny)), maxFlicker/(flicker+tiny), sqrt(maxPower/(m.mean(m.main, m.main)+tiny)))
}

// shapeStill makes the amplitude follow fine detail and brightness. Motion does not
// hide a pattern that stands still, and its threshold rises with luminance (Weber's law).
func (m *masker) shapeStill() {
	const darkest, brightest, middle, glare = 0.55, 1.15, 120, 40
	a := m.still.Data
	dsp.Clamp(m.scratch.Data, m.picture.Data, 1.0/(middle+glare), float32(glare)/(middle+glare), darkest, brightest)
	dsp.Affine(a, m.activity.Data, m.stillness.between(stillDetail, stillSceneDetail)*m.strength/m.step, stillFlat*m.strength/m.step)
	dsp.Mul(a, a, m.scratch.Data)
	dsp.Mul(a, a, m.headroom.Data)
}

func (m *masker) mean(a, b dsp.Matrix) float32 {
	return dsp.Dot(a.Data, b.Data) / float32(len(a.Data))
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
