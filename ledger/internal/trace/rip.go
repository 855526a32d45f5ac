package trace

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// A leak of more than ripLeak seconds, of a cut that is streamed, is first read without the master,
// for ripShare of the bound. That is given up after ripGap seconds in which no variant is plain.
const ripLeak, ripShare, ripGap = 15, 0.05, 12

// readRip reports whether one viewer, who is then named, accounts for nearly all that the leak
// could show. The master would add nothing to that. Otherwise it leaves no name and no test.
func (r *reading) readRip(ctx context.Context, share float64) (plain bool, err error) {
	options, named, tests, more := r.options, slices.Clone(r.Named), len(r.Tests), r.More
	blind, stop := context.WithCancel(ctx)
	defer stop()
	var recognised atomic.Bool
	r.options.Recognise = func(kind media.Kind, rows []format.Row) []extract.Recognition {
		claims := options.Recognise(kind, rows)
		recognised.CompareAndSwap(false, len(claims) > 0)
		return claims
	}
	var latest float64
	r.options.Progress = func(done, total float64) {
		if recognised.Swap(false) || done < latest { // the latter in the next file
			latest = done
		} else if done > latest+ripGap {
			stop()
		}
		if options.Progress != nil {
			options.Progress(done, total)
		}
	}
	if err = r.run(blind, share); errors.Is(err, context.Canceled) && ctx.Err() == nil {
		err = nil
	}
	r.options = options
	if fresh := r.Named[len(named):]; err != nil || len(fresh) == 1 && fresh[0].Streamed && slices.ContainsFunc(r.streams, func(s *watched) bool {
		return s.observer.Explains(store.Viewer(fresh[0].Copy), r.Seconds, r.kinds)
	}) {
		return err == nil, err
	}
	r.Named, r.Tests, r.More = named, r.Tests[:tests], more
	return false, nil
}
