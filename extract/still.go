package extract

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// ErrStill reports a still picture that came without both [Options.Candidates] and
// [Options.Reference].
var ErrStill = errors.New("it is a still picture, which can be read only against both a list of candidates and the original")

// StillObservation is a still picture or a stretch of a clip, less the original. It is
// for a test of the caller's own, of a still layer that something other than the
// embedder added. A stretch of a clip may be observed more than once.
type StillObservation struct {
	File string
	// Readings are the ways to place it in the original, the likeliest first. Each has
	// a residual for every frame, and may be kept.
	Readings [][]Residual
}

// Residual is what one frame holds in the still layer's band, once the original has
// been subtracted.
type Residual = sync.Residual

func (p *part) observeStill() func([][]Residual) {
	if p.ObserveStill == nil {
		return nil
	}
	return func(readings [][]Residual) { p.ObserveStill(StillObservation{p.name, readings}) }
}

// readStill reads one more file, if it is a still picture. If it is not, the error
// wraps [media.ErrNotPicture].
func (l *leak) readStill(ctx context.Context, path string) error {
	const name = "video:0"
	shown, planes, err := media.ReadColourPicture(ctx, path)
	if err != nil {
		return err
	}
	if l.list == nil || l.Reference == "" {
		return fmt.Errorf("%s: %w", path, ErrStill)
	}
	if other := slices.IndexFunc(l.Streams, func(s string) bool { return s != name }); other >= 0 {
		return fmt.Errorf("%s: it has no stream %q", path, l.Streams[other])
	}
	original, err := media.Open(ctx, l.Reference)
	if err != nil {
		return err
	}
	defer original.Close() //nolint:errcheck // it was only read
	stream := media.Stream{Name: name, Kind: media.Video}
	p := &part{leak: l, name: path, Result: Result{Streams: []string{name}}, streams: []media.Stream{stream}}
	p.tallies = map[string]*sync.Tally{name: p.newTally(stream)}
	l.parts = append(l.parts, p)
	reference := p.reference(original)
	reference.Options = sync.Options{Tally: p.tallies[name]}
	matched, err := reference.ReadColourStill(ctx, shown, planes)
	if err == nil && !matched {
		p.warn(fmt.Sprintf("the picture matches no frame of the original %s", original.Name))
	}
	return err
}
