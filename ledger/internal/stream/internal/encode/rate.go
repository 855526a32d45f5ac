package encode

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// The shares of a piece's work that are done once it is scouted, and once it is encoded.
const scouted, encoded = 0.1, 0.95

// encode holds each rung to its bit rates, though the encoder may not watch them. A rung
// that passes its limit in spite of the scouts is encoded again.
func (p *picturePiece) encode(ctx context.Context, rungs []*rung) error {
	const tries = 6
	for _, r := range rungs {
		r.fineness = slices.Repeat([]float64{1}, len(p.segments())-1)
	}
	if first := slices.IndexFunc(rungs, func(r *rung) bool { return r.Aim > 0 }); first >= 0 {
		if err := p.scout(ctx, rungs[first:]); err != nil {
			return err
		}
	}
	for try := 0; len(rungs) > 0 && try < tries; try++ {
		if err := p.pass(ctx, rungs, scouted, encoded); err != nil {
			return err
		}
		rungs = slices.DeleteFunc(slices.Clone(rungs), func(r *rung) bool { return r.Limit == 0 || slices.Max(p.rates(r)) <= r.Limit })
		for _, r := range rungs {
			rates := p.rates(r)
			for s := range rates {
				rates[s] = max(rates[s], r.Aim) // nothing is made finer now, so that the tries come to an end
			}
			r.steer(rates, 1.2+0.5*float64(try))
		}
	}
	return nil
}

// scout encodes one variant of the highest rung and of the lowest, and steers all by their rates.
func (p *picturePiece) scout(ctx context.Context, rungs []*rung) error {
	var scouts []*rung
	for _, r := range slices.Compact([]*rung{rungs[0], rungs[len(rungs)-1]}) {
		scouts = append(scouts, &rung{Rung: r.Rung, layout: scheme.Layout{Sets: 1, Variants: 1, Run: p.Picture.Run}, fineness: r.fineness})
	}
	if err := p.pass(ctx, scouts, 0, scouted); err != nil {
		return err
	}
	// Between them a rate goes with a power of the pixels. It halves for 6 steps of the quantiser.
	high, low := scouts[0], scouts[len(scouts)-1]
	size := func(r *rung) float64 { return math.Log(float64(r.Width*r.Height) / float64(low.Width*low.Height)) }
	for _, r := range rungs {
		share, rates := size(r)/cmp.Or(size(high), 1), p.rates(low)
		for s, rate := range p.rates(high) {
			rates[s] = math.Pow(rate, share) * math.Pow(rates[s], 1-share) * math.Exp2((share*high.CRF+(1-share)*low.CRF-r.CRF)/6)
		}
		r.steer(rates, 1)
	}
	// The lowest rung of a ladder has little slack, and a long step misses. Another scout is cheaper than another try.
	const longStep = 0.7
	if len(p.Video.Rungs) == 1 || slices.Min(low.fineness) > longStep {
		return nil
	}
	err := p.pass(ctx, []*rung{low}, scouted, scouted)
	if err == nil {
		low.steer(p.rates(low), 1) // its fineness is the rung's
	}
	return err
}

// steer moves each segment toward the rung's aim, given its rate. A haste above 1 overshoots.
func (r *rung) steer(rates []float64, haste float64) {
	// The mark's bits go first, so a rate falls somewhat faster than the quantiser's step grows.
	const response, coarsest = 1.15, 0.02
	for s := 0; r.Aim > 0 && s < len(rates); s++ {
		r.fineness[s] = min(max(r.fineness[s]*math.Pow(r.Aim/rates[s], haste/response), coarsest), 1)
	}
}

// rates returns the bits a second of each segment, as it is served.
func (p *picturePiece) rates(r *rung) (rates []float64) {
	firsts := p.segments()
	for s, room := range p.cut.Rooms(p.cut.Pieces[p.piece], r.packed.Table.Rooms()) {
		frames := firsts[s+1] - firsts[s]
		// A title of a few frames is mostly its key frame, and is fetched before it plays.
		const shortest = 0.5 // seconds
		rates = append(rates, 8*float64(room+int64(r.packed.Format.FragmentBytes(frames)))/max(float64(frames)/p.Video.Rate(), shortest))
	}
	return rates
}
