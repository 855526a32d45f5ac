package video

import (
	"fmt"
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Options are the embedder's settings. Zero values mean 1.
type Options struct {
	Strength float64 // multiplies the mark's amplitude
	Hold     int     // multiplies the frames a symbol
	// Still is the payload's still layer. Without it the mark has none.
	Still *format.Still
}

// MinSide is the fewest pixels across a picture that can be marked.
const MinSide = 16

// Embedder marks the frames of one stream. It is not safe for concurrent use.
type Embedder struct {
	signals         *Signals
	symbols         func(n int) int
	framesPerSymbol int
	frames, carried int
	lastCarried     int
	layer           *format.Still
	signs           format.StillSigns
	framesPerStill  int

	masker                 *masker
	modulator              *Modulator
	pilot                  [2]dsp.Matrix // with the label
	pattern, still, change dsp.Matrix
	upsampler              upsampler
}

// NewEmbedder returns an Embedder that shows pattern symbols(n) as symbol n.
func NewEmbedder(key mark.Key, symbols func(n int) int, p media.Picture, o Options) (*Embedder, error) {
	if min(p.Width, p.Height) < MinSide {
		return nil, fmt.Errorf("a picture of %d×%d is too small to mark: each side needs %d pixels", p.Width, p.Height, MinSide)
	}
	g := NewGrid(p)
	view, signals := NativeView(p, g), NewSignals(key)
	framesPerSymbol := FramesPerSymbol(p.FrameRate, o.Hold)
	pilot := waveImages(signals.Pilot[:], g, view)
	for i, label := range waveImages(signals.Labels[labelOf(p.FrameRate/float64(framesPerSymbol))][:], g, view) {
		dsp.Mix(pilot[i].Data, pilot[i].Data, label.Data, float32(math.Sqrt(pilotShare)), float32(math.Sqrt(labelShare)))
	}
	return &Embedder{
		signals: signals, symbols: symbols, framesPerSymbol: framesPerSymbol, lastCarried: -1,
		layer: o.Still, framesPerStill: FramesPerStill(p.FrameRate), still: g.NewMatrix(),
		masker: newMasker(g, p, o), modulator: NewModulator(signals, g, view), pilot: pilot,
		pattern: g.NewMatrix(), change: g.NewMatrix(),
	}, nil
}

// Mark marks the next frame in place.
func (e *Embedder) Mark(f media.Frame) {
	n := e.frames / e.framesPerSymbol
	if e.frames%e.framesPerSymbol == 0 {
		e.draw(n)
	}
	if e.layer != nil && e.frames%e.framesPerStill == 0 {
		e.layer.Signs(&e.signs, e.frames/e.framesPerStill)
		e.modulator.Still(e.still, &e.signs)
	}
	e.frames++
	if e.masker.update(f.Planes[0]) && e.lastCarried != n {
		e.carried, e.lastCarried = e.carried+1, n
	}
	dsp.Mul(e.change.Data, e.pattern.Data, e.masker.main.Data)
	dsp.MulAdd(e.change.Data, e.still.Data, e.masker.still.Data)
	e.upsampler.add(f.Planes, e.change)
}

// Symbols returns how many symbols have been sent, and how many of those had a
// picture to ride on: black or white frames carry nothing.
func (e *Embedder) Symbols() (sent, carried int) {
	return (e.frames + e.framesPerSymbol - 1) / e.framesPerSymbol, e.carried
}

// draw sets pattern to symbol n and its pilot, with a mean square of 1.
func (e *Embedder) draw(n int) {
	e.modulator.Symbol(e.pattern, e.symbols(n))
	scale := math.Sqrt(1 - pilotShare - labelShare)
	sin, cos := math.Sincos(2 * math.Pi * float64(n%PilotPeriod) / PilotPeriod)
	dsp.Mix3(e.pattern.Data, e.pattern.Data, e.pilot[0].Data, e.pilot[1].Data, float32(scale), float32(cos), float32(sin))
}

// upsampler enlarges a change from the grid and adds it to a frame.
type upsampler struct {
	width, height int
	across        dsp.Across
	down          []dsp.Taps
	wide          dsp.Matrix // the grid's rows, the frame's columns
}

func (p *upsampler) add(planes []media.Plane, change dsp.Matrix) {
	if first := planes[0]; first.Width != p.width || first.Height != p.height {
		p.width, p.height = first.Width, first.Height
		p.across = dsp.NewAcross(dsp.ResizeTaps(change.Cols, p.width))
		p.down = dsp.ResizeTaps(change.Rows, p.height)
		p.wide = dsp.NewMatrix(change.Rows, p.width)
	}
	p.across.Apply(p.wide, change)
	for _, plane := range planes {
		black, white := levels(plane)
		unit := greyLevel(plane)
		for y, taps := range p.down {
			weight := taps.Weights[0]
			next := taps.First + len(taps.Weights) - 1
			dsp.Nudge(rowOf(plane, y), p.wide.Row(taps.First), p.wide.Row(next), unit*weight, unit*(1-weight), black, white)
		}
	}
}
