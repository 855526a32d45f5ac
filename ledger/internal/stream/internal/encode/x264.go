package encode

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// crfOffset turns a CRF of x264's usual rate control into the quantiser of about the same quality.
const crfOffset = 1.5

// x264 returns the options under which no B frame can change a reference frame. That rules
// out the macroblock tree, a buffer or a target for the bit rate, adaptive or pyramidal B
// frames, and direct=auto. One thread gives the same bytes on any machine.
//
// ipratio and pbratio stand in for the macroblock tree. They were chosen on nine films by the
// size at equal SSIM. A higher pbratio is smaller still, and leaves less of the mark in B frames.
func (p *picturePiece) x264(r *rung) []string {
	keyint, bFrames := p.Picture.Run*p.cut.FramesPerSymbol, 3
	if p.Picture.Span > 1 {
		bFrames = p.Picture.Span*p.cut.FramesPerSymbol - 1
	}
	params := fmt.Sprintf("keyint=%d:scenecut=0:bframes=%d:b-adapt=0:b-pyramid=none:mbtree=0:rc-lookahead=0:qcomp=1:ipratio=2:pbratio=1.3:direct=spatial:"+
		"stitchable=1:cpu-independent=1", keyint, bFrames)
	var zones []string
	for s, firsts := 0, p.segments(); s < len(r.boosts); s++ {
		zones = append(zones, fmt.Sprintf("%d,%d,b=%.3f", firsts[s], firsts[s+1]-1, r.boosts[s]))
	}
	if len(zones) > 0 {
		params += ":zones=" + strings.Join(zones, "/")
	}
	colours := p.master.Colours(p.Video.Track)
	return strings.Fields(fmt.Sprintf(
		"-f rawvideo -pixel_format yuv420p -video_size %dx%d -framerate %d/%d -threads 1 -i pipe:0 -filter_threads 1 "+
			"-vf setsar=1,setparams=range=tv:colorspace=%s:color_primaries=%s:color_trc=%s -c:v libx264 -threads 1 -preset %s -crf %g -x264-params %s",
		r.Width, r.Height, p.Video.Timescale, p.Video.Step, colours.Matrix, colours.Primaries, colours.Transfer,
		cmp.Or(p.Settings.Preset, "medium"), min(r.CRF+crfOffset, 51), params))
}

// encode holds each rung to its bit rates, though the encoder may not watch them. One
// variant of the lowest rung is encoded first, and predicts the rate of each segment in
// all. A rung that passes its limit even so is encoded again.
func (p *picturePiece) encode(ctx context.Context, rungs []*rung) error {
	const tries, scouted, encoded = 6, 0.05, 0.95
	if lowest := rungs[len(rungs)-1]; lowest.Aim > 0 {
		scout := &rung{Rung: lowest.Rung, layout: scheme.Layout{Sets: 1, Variants: 1, Run: p.Picture.Run}}
		if err := p.pass(ctx, []*rung{scout}, 0, scouted); err != nil {
			return err
		}
		for _, r := range rungs {
			// A rate goes with pixels to the power ¾, and halves for 6 steps of the quantiser.
			scale := math.Pow(float64(r.Width*r.Height)/float64(scout.Width*scout.Height), 0.75) * math.Exp2((scout.CRF-r.CRF)/6)
			for _, rate := range p.rates(scout) {
				r.boosts = append(r.boosts, lowering(scale*rate, r.Aim))
			}
		}
	}
	for try := 0; len(rungs) > 0 && try < tries; try++ {
		if err := p.pass(ctx, rungs, scouted, encoded); err != nil {
			return err
		}
		rungs = slices.DeleteFunc(slices.Clone(rungs), func(r *rung) bool { return r.Limit == 0 || slices.Max(p.rates(r)) <= r.Limit })
		for _, r := range rungs {
			for s, rate := range p.rates(r) {
				r.boosts[s] *= math.Pow(lowering(rate, r.Aim), 1+0.5*float64(try))
			}
		}
	}
	return nil
}

// lowering returns the factor that brings a rate down to an aim, if there is one.
func lowering(rate, aim float64) float64 {
	const least = 0.02
	if aim == 0 {
		return 1
	}
	return max(min(aim/rate, 1), least)
}

// rates returns the bits a second of each segment, as it is served.
func (p *picturePiece) rates(r *rung) (rates []float64) {
	firsts := p.segments()
	for s, room := range p.cut.Rooms(p.piece, r.packed.Table) {
		frames := firsts[s+1] - firsts[s]
		// A title of a few frames is mostly its key frame, and is fetched before it plays.
		rates = append(rates, 8*float64(room+int64(r.packed.Format.FragmentBytes(frames)))/max(float64(frames)/p.Video.Rate(), 1))
	}
	return rates
}
