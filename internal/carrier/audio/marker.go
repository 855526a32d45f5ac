package audio

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
)

// Sound is marked a block at a time. A block shares one budget of distortion, and
// holds whole symbols.
const (
	blockSuperframes = 4 * format.MaxAudioHold
	blockHops        = blockSuperframes * SuperframeHops
	blockFrames      = blockHops + 2*Margin
)

// block says where a block's frames are, margins included, and what they send.
type block struct {
	centres  [blockFrames]int // indexes into the channels
	patterns [blockSuperframes]int
	carried  [blockSuperframes]bool // whether the symbol that begins here reads back
}

// marker computes the signal that is added to a block.
//
// A reader hears the mean of the channels, so each channel takes the whole gain on
// its part in that mean, bin by bin: the mark then comes from where its masker does,
// and a silent channel stays silent. On the rest of its sound it takes a share of
// the gain, so that it can also be read alone.
type marker struct {
	transform *Transform
	planner   *planner
	rounder   rounder
	weights   []float32 // of the channels in the mean
	duplicate []bool    // whether a channel is the same as the one before, and so needs no work
	unit      float32   // a block's Σ sample², for one of Σ bin energy

	spectra          []Spectrum // by channel; analyse leaves what the gains apply to
	mean, change     Spectrum
	energy, cost     dsp.Matrix // the mean's energy, and what a gain of 1 on it would add
	smoothed, shares dsp.Matrix
	scratch          dsp.Matrix
	fresh            [][]float32
	mixed            []float32
}

func newMarker(s media.Sound, p *planner) *marker {
	m := &marker{
		transform: NewTransform(float64(s.SampleRate)), planner: p,
		weights: make([]float32, s.Channels), duplicate: make([]bool, s.Channels),
		unit: float32(float64(s.SampleRate) * HopSeconds / windowPower),
		mean: NewSpectrum(blockFrames), change: NewSpectrum(blockFrames), fresh: make([][]float32, s.Channels),
	}
	for range s.Channels {
		m.spectra = append(m.spectra, NewSpectrum(blockFrames))
	}
	for _, matrix := range []*dsp.Matrix{&m.energy, &m.cost, &m.smoothed, &m.shares, &m.scratch} {
		*matrix = m.mean.Re.Like()
	}
	return m
}

// mark adds a block's signal to the channels' added, and sets b.carried. It reports
// whether there was any sound.
func (m *marker) mark(channels []channel, b *block) (sounded bool) {
	from, to, each := b.centres[Margin], b.centres[Margin+blockHops], 1/float32(len(channels))
	var source float32
	for _, t := range channels {
		source += each * power(t.source[from:to])
	}
	if source == 0 {
		return false
	}
	for c := range m.weights {
		m.weights[c], m.duplicate[c] = each, c > 0 && slices.Equal(channels[c].source, channels[c-1].source)
	}
	if len(channels) == 2 {
		// 2·source is Σ left² + right².
		cross := dsp.Dot(channels[0].source[from:to], channels[1].source[from:to])
		if opposed(source+cross, source-cross) {
			m.weights[1] = -each
		}
	}
	m.analyse(channels, b)
	budget := m.unit * m.planner.plan(m.energy, m.cost, source/m.unit, &b.patterns)
	if m.add(channels, b, budget) >= leastChange*leastChange*float32(to-from) {
		m.readBack(channels, b)
	}
	return true
}

// add makes the planned change, with no more energy for each channel than the
// budget, and returns that energy.
func (m *marker) add(channels []channel, b *block, budget float32) float32 {
	var spent float32
	for c, t := range channels {
		if m.duplicate[c] {
			m.fresh[c] = append(m.fresh[c][:0], m.fresh[c-1]...)
		} else {
			dsp.Mul(m.change.Re.Data, m.planner.gains.Data, m.spectra[c].Re.Data)
			dsp.Mul(m.change.Im.Data, m.planner.gains.Data, m.spectra[c].Im.Data)
			m.fresh[c] = padded(m.fresh[c][:0], len(t.source))
			m.transform.synthesise(m.fresh[c], m.change, Margin, b.centres[Margin:Margin+blockHops])
		}
		spent += power(m.fresh[c]) / float32(len(channels))
	}
	// The plan only estimates what survives the overlap of frames.
	scale := float32(1)
	if spent > budget {
		scale = sqrt(budget / spent)
	}
	for c, t := range channels {
		dsp.Mix(t.added, t.added, m.fresh[c], 1, scale)
	}
	return min(spent, budget)
}

// leastChange is the least rms change that is taken to survive the output's
// rounding: a sixth of a 16-bit step.
const leastChange = 1.0 / 6 / 32768

// ownShare returns the share of the gain on what a channel does not have in common with
// the mean. It trades the mean's score for that of one channel alone. On nine
// recordings, stereo's costs the mean 4% and gives one side 14%; in 5.1, the mean
// loses 9%, and the centre's score rises from 2.6 to 5.
func ownShare(channels int) float32 {
	if channels == 2 {
		return 0.5
	}
	return 0.7
}

// analyse fills mean, energy, cost and spectra.
func (m *marker) analyse(channels []channel, b *block) {
	each := 1 / float32(len(channels))
	clear(m.mean.Re.Data)
	clear(m.mean.Im.Data)
	for c, s := range m.spectra {
		if m.duplicate[c] {
			copy(s.Re.Data, m.spectra[c-1].Re.Data)
			copy(s.Im.Data, m.spectra[c-1].Im.Data)
		} else {
			m.transform.Analyse(s, channels[c].source, b.centres[:])
		}
		dsp.Mix(m.mean.Re.Data, m.mean.Re.Data, s.Re.Data, 1, m.weights[c])
		dsp.Mix(m.mean.Im.Data, m.mean.Im.Data, s.Im.Data, 1, m.weights[c])
	}
	m.mean.Energy(m.energy)
	copy(m.smoothed.Data, m.energy.Data)
	m.blur(m.smoothed)
	dsp.Affine(m.smoothed.Data, m.smoothed.Data, 1, quietest/100)
	clear(m.cost.Data)
	for _, s := range m.spectra {
		if len(channels) > 1 {
			m.blend(s)
		}
		dsp.MulAdd(m.cost.Data, s.Re.Data, s.Re.Data)
		dsp.MulAdd(m.cost.Data, s.Im.Data, s.Im.Data)
	}
	dsp.Affine(m.cost.Data, m.cost.Data, each, 0)
}

// blend replaces a channel's spectrum by its part in the mean, and ownShare of the rest.
func (m *marker) blend(s Spectrum) {
	// The regression of the channel on the mean. Over the channels it averages 1.
	parts, own := m.change.Re, ownShare(len(m.spectra))
	dsp.Mul(parts.Data, s.Re.Data, m.mean.Re.Data)
	dsp.MulAdd(parts.Data, s.Im.Data, m.mean.Im.Data)
	m.blur(parts)
	dsp.Div(parts.Data, parts.Data, m.smoothed.Data)
	s.Energy(m.shares)
	m.limit(parts, m.shares)
	dsp.Mul(m.shares.Data, parts.Data, m.mean.Re.Data)
	dsp.Mix(s.Re.Data, s.Re.Data, m.shares.Data, own, 1-own)
	dsp.Mul(m.shares.Data, parts.Data, m.mean.Im.Data)
	dsp.Mix(s.Im.Data, s.Im.Data, m.shares.Data, own, 1-own)
}

// limit holds a channel's parts to what it has sound for in each frame, given its
// energy, which is overwritten. The regression is slow to notice that a note has
// moved to another channel.
func (m *marker) limit(parts, energy dsp.Matrix) {
	const slack = 2
	most := m.scratch
	averageBins(most, energy, 1)
	averageBins(energy, m.energy, 1)
	dsp.Affine(energy.Data, energy.Data, 1.0/(slack*slack), quietest/100)
	dsp.Div(most.Data, most.Data, energy.Data)
	dsp.Sqrt(most.Data, most.Data)
	for range 2 { // from above, and then from below
		dsp.Min(parts.Data, parts.Data, most.Data)
		dsp.Affine(parts.Data, parts.Data, -1, 0)
	}
}

// blur averages each frame, in place, with the eight before it. With later ones,
// a channel that is about to sound would take a share of the mark ahead of time.
func (m *marker) blur(v dsp.Matrix) {
	const lag = 4
	alongTime(m.scratch, v, 1, third, third)
	alongTime(v, m.scratch, 3, third, third)
	copy(v.Data[lag*Bins:], v.Data)
}

// clearScore is the least score with which a symbol counts as carried.
const clearScore = 2.5

// readBack reads the marked block as a reader who knew its timing would.
func (m *marker) readBack(channels []channel, b *block) {
	m.mixed = padded(m.mixed[:0], len(channels[0].source))
	for c, t := range channels {
		m.fresh[c] = append(m.fresh[c][:0], t.added...)
		m.rounder.round(m.fresh[c], t.source)
		dsp.Mix3(m.mixed, m.mixed, t.source, m.fresh[c], 1, m.weights[c], m.weights[c])
	}
	m.transform.Analyse(m.mean, m.mixed, b.centres[:])
	m.mean.Energy(m.energy)
	m.planner.correlate(m.energy)
	var scores format.Row
	for superframe := 0; superframe < blockSuperframes; superframe += m.planner.hold {
		m.planner.correlations[superframe].Score(&scores)
		b.carried[superframe] = scores[b.patterns[superframe]] >= max(clearScore, slices.Max(scores[:]))
	}
}
