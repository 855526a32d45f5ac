package trace

import (
	"cmp"
	"context"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// A master that was made from a copy hands that copy's mark on to all its own. So every
// new master is screened: it is read as if it were a leak of the earlier cuts.

// inheritedEvidence, in nats, counts a mark as being in a master. It is half of what names
// anyone, so that a mark which a leak shows clearly does not slip through in the master.
// By chance it costs one recipient in a million their traceability, and never a wrong name.
const inheritedEvidence = 14

// Screening is what a master holds of earlier cuts. Its Copies are all whose marks may be in it, named or not.
type Screening struct {
	Result
	store.Inheritance
}

// Screen reads a new master. A long one is read without the earlier masters, which
// would take hours; the first trace that depends on it makes up for that.
func (r Tracer) Screen(ctx context.Context, path string) (Screening, error) {
	cuts, err := r.Store.AllCuts(ctx)
	issued, issuedErr := r.Store.AnyCopy(ctx)
	if err := cmp.Or(err, issuedErr); err != nil || !issued {
		return Screening{}, err
	}
	return r.screen(ctx, path, cuts, admitting)
}

func (r Tracer) screen(ctx context.Context, path string, earlier []store.Cut, why purpose) (Screening, error) {
	t := &tracing{Tracer: r, Leak: Leak{Files: []string{path}}, cuts: earlier, purpose: why}
	if err := t.run(ctx); err != nil {
		return Screening{}, err
	}
	s := Screening{t.Result, store.Inheritance{Compared: t.compared}}
	for _, n := range t.Named {
		s.Copies = append(s.Copies, n.Copy)
	}
	for _, test := range t.Tests {
		for i, evidence := range test.Evidence {
			if evidence >= inheritedEvidence && !slices.Contains(s.Copies, test.IDs[i]) {
				s.Copies = append(s.Copies, test.IDs[i])
			}
		}
	}
	return s, nil
}

// withholdInherited moves each name whose mark is in a master that the leak matches.
func (t *tracing) withholdInherited(ctx context.Context) error {
	var cleared []Named
	for _, n := range t.Named {
		if found, err := t.findSource(ctx, n); err != nil {
			return err
		} else if found.Cut == 0 {
			cleared = append(cleared, n)
		} else {
			t.Inherited = append(t.Inherited, found)
		}
	}
	t.Named = cleared
	return nil
}

// findSource looks for a copy's mark in each master that came after it, and that the leak may be of.
func (t *tracing) findSource(ctx context.Context, n Named) (found Inherited, err error) {
	c, _, err := t.Store.Copy(ctx, n.Copy)
	later := slices.DeleteFunc(slices.Clone(t.cuts), func(cut store.Cut) bool { return cut.ID <= c.LatestCut })
	if err != nil || len(later) == 0 {
		return found, err
	} else if err := t.rank(ctx); err != nil {
		return found, err
	}
	slices.SortStableFunc(later, func(a, b store.Cut) int { return cmp.Compare(t.match(b.ID).Score, t.match(a.ID).Score) })
	own := t.match(n.Cut).Score
	for i, cut := range later {
		// The index rules a cut out only where it does know the leak as the copy's own cut. Where it
		// knows nothing, only the likeliest few masters are read.
		score := t.match(cut.ID).Score
		shown := slices.Contains(t.Streams, cut.ID) || slices.ContainsFunc(t.Named, func(other Named) bool { return other.Cut == cut.ID })
		matches := shown || score >= index.Likely || slices.Contains(t.unindexed, cut.ID)
		if !matches && own >= index.Likely && score < own-0.1 {
			continue
		}
		holds, unchecked, err := t.holds(ctx, cut, c, matches || i < mostGuesses)
		if err != nil || holds {
			return Inherited{Copy: c.ID, Cut: cut.ID}, err
		} else if unchecked {
			found = Inherited{c.ID, cut.ID, true}
		}
	}
	return found, nil
}

// holds tells whether a cut's master has a copy's mark. With read, it first compares the master
// with those cuts of the copy's title with which it was not yet compared, and remembers that.
func (t *tracing) holds(ctx context.Context, cut store.Cut, c store.Copy, read bool) (holds, unchecked bool, err error) {
	known, err := t.Store.Inheritance(ctx, cut.ID)
	earlier := slices.DeleteFunc(slices.Clone(t.cuts), func(other store.Cut) bool {
		return other.Title != c.Title || other.ID >= cut.ID || slices.Contains(known.Compared, other.ID)
	})
	if holds = slices.Contains(known.Copies, c.ID); err != nil || holds || !read || len(earlier) == 0 {
		return holds, false, err
	}
	master, err := t.Master(ctx, cut, blob.Sampled)
	if err != nil {
		if !cut.Screened {
			t.warn("%v; --master FILE tells its new place", err)
		}
		return false, !cut.Screened, ctx.Err()
	}
	defer master.Release()
	s, err := t.screen(ctx, master.Path, earlier, comparing)
	if err != nil {
		return false, false, err
	}
	ctx, cancel := context.WithTimeout(ctx, savingTimeout)
	defer cancel()
	_ = t.Store.Record(ctx, func(q store.Queries) error { return q.AddInheritance(ctx, cut.ID, s.Inheritance) })
	return slices.Contains(s.Copies, c.ID), false, nil
}
