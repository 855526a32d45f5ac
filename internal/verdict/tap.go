package verdict

import (
	"context"

	"github.com/cyclemark/cyclemark/internal/format"
)

// Tap is shown the rows of each observation at each of its known places. It may be
// called from several goroutines, and must not keep the rows.
type Tap func(piece Piece, rows []format.Row, place int)

type tapKey struct{}

// WithTap asks the reading of a leak for its placed rows. The context carries the
// request so that no exported type has to know of rows.
func WithTap(ctx context.Context, tap Tap) context.Context {
	return context.WithValue(ctx, tapKey{}, tap)
}

// TapFrom gives the scheme's lists the context's tap, if it has one.
func (s *Scheme) TapFrom(ctx context.Context) { s.tap, _ = ctx.Value(tapKey{}).(Tap) }

func (tap Tap) show(p Piece) {
	if tap == nil {
		return
	}
	for _, o := range p.Observations {
		for _, place := range o.Known {
			tap(p, o.Rows, place)
		}
	}
}
