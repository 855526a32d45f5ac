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

// readStill reads one more file, if it is a still picture. If it is not, the error
// wraps [media.ErrNotPicture].
func (l *leak) readStill(ctx context.Context, path string) error {
	const name = "video:0"
	shown, luma, err := media.ReadPicture(ctx, path)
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
	matched, err := reference.ReadStill(ctx, shown, luma)
	if err == nil && !matched {
		p.warn(fmt.Sprintf("the picture matches no frame of the original %s", original.Name))
	}
	return err
}
