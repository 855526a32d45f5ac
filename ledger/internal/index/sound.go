package index

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/cyclemark/cyclemark/media"
)

// The fingerprint is Haitsma and Kalker's: a bit is the sign of the difference in
// energy between two neighbouring bands, less that difference a moment earlier.
// Our hop is four times theirs, which makes the index a quarter the size.
const (
	lowRate     = 5512.5
	frameLength = 2048
	hop         = 256
	lowestBand  = 300.0
	highestBand = 2000.0
	// blockWords, about 6 s, are compared at once, and at least leastWords.
	blockWords, leastWords = 128, 32
)

// decimator mixes sound down to one channel at lowRate.
type decimator struct {
	channels    int
	step, phase float64
	b, a1, a2   float64
	state       [2][2]float64
	previous    float64
}

// newDecimator sets up two second-order Butterworth low-pass filters.
func newDecimator(s media.Sound) *decimator {
	k := math.Tan(math.Pi * min(highestBand/float64(s.SampleRate), 0.45))
	norm := 1 / (1 + math.Sqrt2*k + k*k)
	return &decimator{
		channels: s.Channels, step: float64(s.SampleRate) / lowRate,
		b: k * k * norm, a1: 2 * (k*k - 1) * norm, a2: (1 - math.Sqrt2*k + k*k) * norm,
	}
}

func (d *decimator) add(samples []float32) (low []float64) {
	for ; len(samples) >= d.channels; samples = samples[d.channels:] {
		x := 1e-12 // keeps silence from decaying into slow denormal numbers
		for _, sample := range samples[:d.channels] {
			if sample > -16 && sample < 16 { // a NaN would stay in the filter
				x += float64(sample)
			}
		}
		for i := range d.state {
			s := &d.state[i]
			y := d.b*x + s[0]
			s[0], s[1], x = 2*d.b*x-d.a1*y+s[1], d.b*x-d.a2*y, y
		}
		for ; d.phase < 1; d.phase += d.step {
			low = append(low, d.previous+d.phase*(x-d.previous))
		}
		d.phase, d.previous = d.phase-1, x
	}
	return low
}

// bandMeter turns sound at lowRate into words. Silence gives zeros.
type bandMeter struct {
	words []uint32

	fft             *fourier.FFT
	hann            window.Values
	pending, framed []float64
	spectrum        []complex128
	edges           [34]int
	previous        [32]float64
}

func newBandMeter() *bandMeter {
	m := &bandMeter{fft: fourier.NewFFT(frameLength), hann: window.NewValues(window.Hann, frameLength), framed: make([]float64, frameLength)}
	for i := range m.edges {
		m.edges[i] = int(math.Round(lowestBand * math.Pow(highestBand/lowestBand, float64(i)/33) / lowRate * frameLength))
	}
	return m
}

func (m *bandMeter) add(low []float64) {
	const silence = 1e-4 // the energy in all bands of noise at about −100 dB
	for m.pending = append(m.pending, low...); len(m.pending) >= frameLength; m.pending = m.pending[hop:] {
		m.hann.TransformTo(m.framed, m.pending[:frameLength])
		m.spectrum = m.fft.Coefficients(m.spectrum, m.framed)
		var energy [33]float64
		var total float64
		for band := range energy {
			for _, c := range m.spectrum[m.edges[band]:m.edges[band+1]] {
				energy[band] += real(c)*real(c) + imag(c)*imag(c)
			}
			total += energy[band]
		}
		var word uint32
		for band := range m.previous {
			difference := energy[band] - energy[band+1]
			if difference > m.previous[band] && total > silence {
				word |= 1 << band
			}
			m.previous[band] = difference
		}
		m.words = append(m.words, word)
	}
}

// soundBlocks returns a piece's words at two phases of the hop, and at the speeds
// that turn 24 frames a second into 25 and back.
func soundBlocks(low []float64) (blocks [][]uint32) {
	for _, step := range []float64{1, 24.0 / 25, 25.0 / 24} {
		var played []float64
		for at := 0.0; int(at)+1 < len(low); at += step {
			i, part := int(at), at-math.Floor(at)
			played = append(played, low[i]+part*(low[i+1]-low[i]))
		}
		for _, phase := range []int{0, hop / 2} {
			m := newBandMeter()
			m.add(played[min(phase, len(played)):])
			var sounding []uint32 // the longest run without silence
			for from, to := 1, 1; to <= len(m.words); to++ {
				if to == len(m.words) || m.words[to] == 0 {
					if to-from > len(sounding) {
						sounding = m.words[from:to]
					}
					from = to + 1
				}
			}
			if len(sounding) >= leastWords {
				blocks = append(blocks, sounding[:min(len(sounding), blockWords)])
			}
		}
	}
	return blocks
}

// matchSound returns where a block agrees best with the title's sound, and the
// share of bits that agree less the share that do not.
func (x *Index) matchSound(block []uint32) (seconds, agreement float64) {
	block = block[:min(len(block), len(x.sound))]
	if len(block) < leastWords {
		return 0, 0
	}
	fewest, best := 16*len(block), 0
	for at := 0; at+len(block) <= len(x.sound); at++ {
		differing, there := 0, x.sound[at:at+len(block)]
		for i, word := range block {
			differing += bits.OnesCount32(word ^ there[i])
			if i == leastWords-1 && differing > 14*leastWords { // as good as chance, like nearly every place
				differing = fewest
				break
			}
		}
		if differing < fewest {
			fewest, best = differing, at
		}
	}
	return float64(best) * hop / lowRate, 1 - float64(fewest)/float64(16*len(block))
}
