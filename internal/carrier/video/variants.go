package video

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Signal is what one variant shows in a frame.
type Signal struct {
	Pattern int
	Negated bool // the pattern, and not the pilot, has the other sign
	Still   int  // which of the still layers
}

// Variants marks one stream in several ways, under the one mask that an [Embedder]
// would give a moving scene. It is not safe for concurrent use.
type Variants struct {
	e      *Embedder
	layers []*format.Still
	stills []dsp.Matrix
	half   int        // the half-second that stills show
	pilot  dsp.Matrix // of the latest frame
}

// NewVariants takes the still layers that a [Signal] may name. o.Still is not used.
func NewVariants(key mark.Key, layers []*format.Still, p media.Picture, o Options) (*Variants, error) {
	e, err := NewEmbedder(key, nil, p, o)
	if err != nil {
		return nil, err
	}
	e.masker.stillness = stillness{} // a frame's own variant rides on the main layer alone
	v := &Variants{e: e, layers: layers, half: -1, pilot: e.pattern.Like()}
	for range layers {
		v.stills = append(v.stills, e.pattern.Like())
	}
	return v, nil
}

// Next takes the unmarked frame with a number, which must follow the last one's, and
// reports whether it can carry a mark. The mask remembers about half a second.
func (v *Variants) Next(number int, luma media.Plane) (carries bool) {
	e := v.e
	if half := number / e.framesPerStill; half != v.half {
		for i, layer := range v.layers {
			layer.Signs(&e.signs, half)
			e.modulator.Still(v.stills[i], &e.signs)
		}
		v.half = half
	}
	sin, cos := math.Sincos(2 * math.Pi * float64(number/e.framesPerSymbol%PilotPeriod) / PilotPeriod)
	dsp.Mix(v.pilot.Data, e.pilot[0].Data, e.pilot[1].Data, float32(cos), float32(sin))
	return e.masker.update(luma)
}

// Mark marks a copy of the latest frame in place.
func (v *Variants) Mark(luma media.Plane, s Signal) {
	e, scale := v.e, float32(math.Sqrt(1-pilotShare-labelShare))
	if s.Negated {
		scale = -scale
	}
	e.modulator.Symbol(e.pattern, s.Pattern)
	dsp.Mix(e.pattern.Data, e.pattern.Data, v.pilot.Data, scale, 1)
	dsp.Mul(e.change.Data, e.pattern.Data, e.masker.main.Data)
	dsp.MulAdd(e.change.Data, v.stills[s.Still].Data, e.masker.still.Data)
	e.upsampler.add([]media.Plane{luma}, e.change)
}
