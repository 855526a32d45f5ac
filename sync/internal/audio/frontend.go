package audio

import (
	"math"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// batchFrames is the most frames that one call of whiten returns. It keeps the
// working matrices in the processor's cache.
const batchFrames = 512

// frontEnd turns stretches of the buffer into residuals.
type frontEnd struct {
	buffer         *buffer
	plain, pitched *carrier.Transform
	pitch          float64 // what pitched is for

	whitener         *carrier.Whitener
	spectrum         carrier.Spectrum
	energy, residual dsp.Matrix
	samples          []float32
	centres          []int
}

func newFrontEnd(t *buffer) *frontEnd {
	const frames = batchFrames + 2*carrier.Margin*hopTicks
	e := &frontEnd{buffer: t, plain: carrier.NewTransform(carrier.WorkingRate), whitener: carrier.NewWhitener(frames), spectrum: carrier.NewSpectrum(frames)}
	e.energy, e.residual = e.spectrum.Re.Like(), e.spectrum.Re.Like()
	return e
}

// frames says which frames of the STFT to take.
type frames struct {
	first, spacing float64 // the centre of the first, and the way to the next, in ticks
	count          int     // at most batchFrames
	perHop         int     // at most hopTicks
	view
}

// view is one way to hear the buffer.
type view struct {
	pitch    float64 // the factor on every frequency, which the front end undoes
	inverted bool    // one of two channels is inverted
}

// plainView hears the buffer as it is.
func plainView() view { return view{pitch: 1} }

// whiten returns the residual of the frames. It is valid until the next call.
func (e *frontEnd) whiten(f frames) dsp.Matrix {
	margin := carrier.Margin * f.perHop
	rows := f.count + 2*margin
	energy, residual := e.energy.Part(0, 0, rows, carrier.Bins), e.residual.Part(0, 0, rows, carrier.Bins)
	f.first -= float64(margin) * f.spacing
	e.measure(energy, f)
	e.whitener.Residual(residual, energy, f.perHop)
	return residual.Part(margin, 0, f.count, carrier.Bins)
}

// cells fills dst, a frame to a row, with the residual summed over each band's cell.
// It takes any number of frames.
func (e *frontEnd) cells(dst dsp.Matrix, f frames) {
	var weights [carrier.Bands]float32
	for band := range weights {
		// Splices spare the treble, which a fast tempo needs. Powers of 0 and 1 read worse.
		weights[band] = float32(math.Pow(float64(trebleCut(carrier.MiddleBin(band))), 0.4))
	}
	for first, origin := 0, f.first; first < dst.Rows; first += batchFrames {
		f.first, f.count = origin+float64(first)*f.spacing, min(batchFrames, dst.Rows-first)
		residual := e.whiten(f)
		for r := range f.count {
			in, out := residual.Row(r), dst.Row(first+r)
			for band, weight := range &weights {
				bin := carrier.MiddleBin(band)
				out[band] = weight * (in[bin-1] + in[bin] + in[bin+1])
			}
		}
	}
}

// measure fills every row of energy from the buffer.
func (e *frontEnd) measure(energy dsp.Matrix, f frames) {
	transform := e.plain
	if f.pitch != 1 {
		if f.pitch != e.pitch {
			e.pitch, e.pitched = f.pitch, carrier.NewTransform(carrier.WorkingRate/f.pitch)
		}
		transform = e.pitched
	}
	from := math.Floor(f.first*tickSamples) - float64(transform.Reach())
	e.centres = e.centres[:0]
	for i := range energy.Rows {
		e.centres = append(e.centres, int((f.first+float64(i)*f.spacing)*tickSamples-from+0.5))
	}
	e.samples = dsp.Resized(e.samples, e.centres[energy.Rows-1]+transform.Reach())
	e.buffer.read(e.samples, int64(from), f.inverted)
	transform.Analyse(e.spectrum, e.samples, e.centres)
	e.spectrum.Energy(energy)
	carrier.ClearAbove(energy, float64(min(e.buffer.sound.SampleRate, carrier.WorkingRate))/2/f.pitch)
}
