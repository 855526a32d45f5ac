package encode

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/earlier"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

// picturePiece is the encoding of one piece of the picture.
type picturePiece struct {
	*job
	cut        plan.Cut
	piece      int
	first, end int // frames
}

// rung is one size in one pass.
type rung struct {
	plan.Rung
	layout scheme.Layout
	// fineness divides each segment's quantiser step. It is 1 at most.
	fineness []float64
	// watch, if set, is shown each frame before it is marked.
	watch  func(number int, planes []byte)
	search earlier.Search

	marker   *video.Variants
	coverage earlier.Coverage
	luma     media.Plane
	inputs   [][]*os.File
	paths    [][]string
	packed   pack.Packed
}

func (j *job) picture(ctx context.Context, piece int) (err error) {
	p := &picturePiece{job: j, cut: j.PictureCut(), piece: piece}
	p.first, p.end = p.cut.Sample(p.cut.Pieces[piece]), p.cut.Sample(p.cut.Pieces[piece+1])
	rungs := make([]*rung, len(j.Video.Rungs))
	for i, r := range j.Video.Rungs {
		rungs[i] = &rung{Rung: r, layout: j.Picture}
	}
	top, previews := rungs[0], newPreviews(j.Video, p.cut, piece)
	rungs[len(rungs)-1].watch = previews.add
	if piece == 0 && j.Picture.Marked() {
		if top.search, err = earlier.NewSearch(media.Stream{Kind: media.Video, Picture: p.shape(top)}, j.key, j.Payloads[0], ""); err != nil {
			return err
		}
	}
	if err := p.encode(ctx, rungs); err != nil {
		return err
	}
	for _, r := range rungs {
		if j.keep(r.Name, r.packed); r.packed.Whole > 0 {
			j.warn("this ffmpeg's variants cannot all be spliced by the frame%s, so a leak from there must be longer", j.during(p.cut, piece))
		}
	}
	if err := previews.save(j.save); err != nil {
		return err
	}
	return j.readBack(ctx, top.paths[0][0], j.Video.Track, p.cut, piece)
}

func (p *picturePiece) shape(r *rung) media.Picture {
	return media.Picture{Width: r.Width, Height: r.Height, FrameRate: p.Video.Rate()}
}

// pass decodes the piece once, and encodes and packs some rungs. It takes the job's progress from one share to another.
func (p *picturePiece) pass(ctx context.Context, rungs []*rung, from, to float64) error {
	e := newEncoders(ctx)
	if err := e.finish(p.feed(e, rungs, from, to)); err != nil {
		return err
	}
	for _, r := range rungs {
		shape, step := p.cut.Shape(p.piece), uint32(p.Video.Step)
		shape.Layout = r.layout
		err := r.search.Finish()
		if err == nil {
			r.packed, err = pack.Write(filepath.Join(p.dir, r.Name), shape, pack.Encodes{Paths: r.paths, Timescale: uint32(p.Video.Timescale), Step: step, Skip: step})
		}
		if err != nil {
			return fmt.Errorf("%s: %s: %w", p.path, p.Video.Track.Name, err)
		}
		r.watch = nil
	}
	return nil
}

func (p *picturePiece) feed(e *encoders, rungs []*rung, from, to float64) (err error) {
	var sizes []conform.Size
	for _, r := range rungs {
		if r.inputs, r.paths, err = e.start(p.scratch, r.Name, r.layout, p.x264(r)); err != nil {
			return err
		}
		var stills []*format.Still
		for _, sequence := range p.sequences[:r.layout.Sets] {
			stills = append(stills, sequence.Still())
		}
		if r.marker, err = video.NewVariants(p.key, stills, p.shape(r), video.Options{Strength: p.Settings.Strength, Hold: p.Settings.Hold}); err != nil {
			return err
		}
		r.luma = media.Plane{Pix: make([]byte, r.Width*r.Height), Width: r.Width, Height: r.Height, Stride: r.Width, Depth: 8}
		sizes = append(sizes, conform.Size{Width: r.Width, Height: r.Height, Use: func(number int, planes []byte) error {
			p.advance(from + (to-from)*float64(number-p.first)/float64(p.end-p.first))
			return e.guard(func() error { return p.frame(r, number, planes) })
		}})
	}
	// The mask follows what has lately moved, so it is shown the half-second before the piece.
	first := max(0, p.first-video.FramesPerStill(p.Video.Rate()))
	damage, err := p.master.Picture(e.ctx, p.Video.Track, conform.Frames{Zero: p.Zero, Rate: p.Video.Rate(), First: first, End: p.end}, sizes...)
	p.warnOfDamage(damage)
	return err
}

// frame gives each of a rung's encoders its variant of a frame.
func (p *picturePiece) frame(r *rung, number int, planes []byte) error {
	plain := r.luma
	plain.Pix = planes[:len(r.luma.Pix)]
	carries := p.Picture.Marked() && r.marker.Next(number, plain)
	if number < p.first {
		return nil
	}
	if r.watch != nil {
		r.watch(number, planes)
	}
	if err := r.search.Frame(media.Frame{Planes: []media.Plane{plain}, Time: float64(number) / p.Video.Rate()}, r.coverage); err != nil {
		return fmt.Errorf("%s: %w", p.Video.Track.Name, err)
	}
	symbol := number / p.cut.FramesPerSymbol
	if r.coverage.Needed = p.sequences[0].Shortest(); number%p.cut.FramesPerSymbol == 0 {
		if r.coverage.Sent++; carries {
			r.coverage.Carried++
		}
	}
	// The title's last frame is a reference, wherever it falls in its run.
	free := r.layout.Free(symbol) && number < p.Video.Frames-1
	for set, inputs := range r.inputs {
		for variant, in := range inputs {
			if variant == 0 || free {
				payload, negated := r.layout.Carries(set, variant, symbol)
				if copy(r.luma.Pix, plain.Pix); p.Picture.Marked() {
					r.marker.Mark(r.luma, video.Signal{Pattern: p.sequences[payload].At(symbol), Negated: negated, Still: set})
				}
			}
			if err := write(in, r.luma.Pix, planes[len(plain.Pix):]); err != nil {
				return err
			}
		}
	}
	return nil
}

// segments returns each of the piece's first frame, counted within it, and then their number.
func (p *picturePiece) segments() (firsts []int) {
	for _, run := range p.cut.Segments[p.cut.Pieces[p.piece] : p.cut.Pieces[p.piece+1]+1] {
		firsts = append(firsts, p.cut.Runs[run]-p.first)
	}
	return firsts
}
