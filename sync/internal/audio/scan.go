package audio

import (
	"math"
	"math/bits"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// shape is how a clip's symbols differ from plain ones.
type shape struct {
	pace  float64 // source seconds in a second of the clip
	pitch float64 // the factor on every frequency
	hold  int     // superframes in a symbol
	// reversed says that the sound is played backwards.
	reversed bool
}

// layouts holds the patterns as they are heard in each direction.
type layouts struct{ forward, backward *carrier.Patterns }

func newLayouts(p *carrier.Patterns) layouts { return layouts{p, p.Reversed()} }

func (l layouts) heard(reversed bool) *carrier.Patterns {
	if reversed {
		return l.backward
	}
	return l.forward
}

const (
	// scanWidth is the number of timings that are scored together, and scanBatch
	// the number whose bands are prepared together.
	scanWidth = 64
	scanBatch = 8 * scanWidth
	walshSide = 16
)

// scanner finds the peak of a symbol that begins at each tick: its largest
// correlation, in standard deviations, whichever pattern gave it. It leaves out
// the one pattern that is not a Walsh row.
type scanner struct {
	layouts      layouts
	cellBuffer   cellBuffer
	walsh, bands dsp.Matrix
	chips, work  []float32
}

func newScanner(e *frontEnd, l layouts) *scanner {
	s := &scanner{layouts: l, cellBuffer: cellBuffer{frontEnd: e, view: plainView()}, walsh: dsp.NewMatrix(walshSide, walshSide)}
	s.bands = dsp.NewMatrix(carrier.Bands, scanBatch+longestSuperframe)
	s.chips, s.work = make([]float32, carrier.Chips*scanWidth), make([]float32, carrier.Chips*scanWidth)
	for i := range s.walsh.Data {
		s.walsh.Data[i] = float32(1 - 2*(bits.OnesCount(uint(i/walshSide&(i%walshSide)))&1))
	}
	return s
}

// peaks appends to dst the peaks of symbols that begin at the ticks from first to
// end, which are at most windowTicks. An erasure gives 0.
func (s *scanner) peaks(dst []float32, first, end int, sp shape) []float32 {
	s.cellBuffer.cover(first, end+format.MaxAudioHold*longestSuperframe)
	patterns := s.layouts.heard(sp.reversed)
	var offsets [carrier.Chips][2]int
	for chip := range offsets {
		for half, c := range &patterns[chip] {
			offsets[chip][half] = c.Band*s.bands.Stride + int((float64(c.Hop)+0.5)*hopTicks/sp.pace+0.5)
		}
	}
	for batch := first; batch < end; batch += scanBatch {
		count := min(scanBatch, end-batch)
		s.gather(batch, count+longestSuperframe, sp)
		for i := 0; i < count; i += scanWidth {
			cells := s.bands.Data[i:]
			for chip, at := range &offsets {
				pair := &patterns[chip]
				dsp.Mix(s.chips[chip*scanWidth:][:scanWidth], cells[at[0]:], cells[at[1]:], pair[0].Sign, pair[1].Sign)
			}
			dst = s.best(dst, min(scanWidth, count-i))
		}
	}
	return dst
}

// gather fills count ticks of each band from where the shape has put it, with the
// superframes of a held symbol added up.
func (s *scanner) gather(first, count int, sp shape) {
	for band := range carrier.Bands {
		out := s.bands.Row(band)[:count]
		clear(out)
		whole, part := math.Modf(float64(carrier.MiddleBin(band)) * sp.pitch)
		for superframe := 0; superframe < sp.hold && int(whole)+1 < carrier.Bins; superframe++ {
			tick := first + int(float64(superframe)*superframeTicks/sp.pace+0.5)
			dsp.Mix3(out, out, s.cellBuffer.from(int(whole), tick), s.cellBuffer.from(int(whole)+1, tick), 1, float32(1-part), float32(part))
		}
	}
}

// best appends the peaks of the first n timings in s.chips.
func (s *scanner) best(dst []float32, n int) []float32 {
	const group = walshSide * scanWidth
	var power, least [group]float32
	for g := range walshSide {
		chips := s.chips[g*group:][:group]
		dsp.MulAdd(power[:], chips, chips)
		// A Walsh transform of 256 is two of 16: within each group, then across them.
		dsp.MatMul(grid(s.work[g*group:], scanWidth), s.walsh, grid(chips, scanWidth))
	}
	dsp.MatMul(grid(s.chips, group), s.walsh, grid(s.work, group))
	// The kernel is a minimum, so the sizes are negated.
	for g := range walshSide {
		correlations, negated := s.chips[g*group:][:group], s.work[:group]
		dsp.Affine(negated, correlations, -1, 0)
		dsp.Min(least[:], least[:], correlations)
		dsp.Min(least[:], least[:], negated)
	}
	for half := group / 2; half >= scanWidth; half /= 2 {
		dsp.Min(least[:half], least[:], least[half:])
		dsp.Mix(power[:half], power[:], power[half:], 1, 1)
	}
	for i := range n {
		var peak float32
		if power[i] > carrier.Faintest*carrier.Faintest {
			peak = -least[i] / float32(math.Sqrt(float64(power[i])))
		}
		dst = append(dst, peak)
	}
	return dst
}

// grid views data as walshSide rows.
func grid(data []float32, cols int) dsp.Matrix {
	return dsp.Matrix{Rows: walshSide, Cols: cols, Stride: cols, Data: data[:walshSide*cols]}
}

// peakCache remembers the peaks of one shape, so that no timing is scanned twice.
type peakCache struct {
	shape
	first int // the tick of peaks[0]
	peaks []float32
}

// over returns the peaks from the tick first to end, and keeps no more than the
// given number of earlier ones.
func (l *peakCache) over(s *scanner, first, end, keep int) []float32 {
	if first < l.first || first > l.first+len(l.peaks) {
		l.first, l.peaks = first, l.peaks[:0]
	}
	if spare := min(first, end-keep) - l.first; spare > keep/4 {
		l.first, l.peaks = l.first+spare, append(l.peaks[:0], l.peaks[spare:]...)
	}
	for from := l.first + len(l.peaks); from < end; from += windowTicks {
		l.peaks = s.peaks(l.peaks, from, min(end, from+windowTicks), l.shape)
	}
	return l.peaks[first-l.first : end-l.first]
}
