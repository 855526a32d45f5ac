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

// Screening is what a master holds of earlier cuts.
type Screening struct {
	Result
	// Faint has each copy whose mark may be in it, named or not.
	Faint []string
	Level store.Screening
}

// Screen reads a new master. A long one is read without the earlier masters, which
// would take hours; the first trace that depends on it makes up for that.
func (r Tracer) Screen(ctx context.Context, path string) (Screening, error) {
	cuts, err := r.Store.AllCuts(ctx)
	issued, issuedErr := r.Store.AnyCopy(ctx)
	if err := cmp.Or(err, issuedErr); err != nil || !issued {
		return Screening{Level: store.ScreenedWithMasters}, err
	}
	if duration(ctx, []string{path}) > longLeak {
		return r.screen(ctx, path, cuts, store.ScreenedBlind)
	}
	return r.screen(ctx, path, cuts, store.ScreenedWithMasters)
}

func (r Tracer) screen(ctx context.Context, path string, earlier []store.Cut, level store.Screening) (Screening, error) {
	t := &tracing{Tracer: r, Leak: Leak{Files: []string{path}}, cuts: earlier, screening: level}
	if err := t.run(ctx); err != nil {
		return Screening{}, err
	}
	s := Screening{Result: t.Result, Level: store.ScreenedWithMasters}
	for _, n := range t.Named {
		s.Faint = append(s.Faint, n.Copy)
	}
	for _, test := range t.Tests {
		if !test.Referenced {
			s.Level = store.ScreenedBlind
		}
		for i, evidence := range test.Evidence {
			if evidence >= inheritedEvidence && !slices.Contains(s.Faint, test.IDs[i]) {
				s.Faint = append(s.Faint, test.IDs[i])
			}
		}
	}
	return s, nil
}

// withholdInherited moves each name whose mark is in a master that the leak matches.
func (t *tracing) withholdInherited(ctx context.Context) error {
	var cleared []Named
	masters := map[int64]inheritance{}
	for _, n := range t.Named {
		suspects, err := t.suspects(ctx, n)
		if err != nil {
			return err
		}
		found := Inherited{Copy: n.Copy}
		for _, cut := range suspects {
			in, known := masters[cut.ID]
			if !known {
				if in, err = t.inheritanceOf(ctx, cut); err != nil {
					return err
				}
				masters[cut.ID] = in
			}
			if slices.Contains(in.copies, n.Copy) {
				found.Cut, found.Unchecked = cut.ID, false
				break
			} else if in.unchecked {
				found.Cut, found.Unchecked = cut.ID, true
			}
		}
		if found.Cut == 0 {
			cleared = append(cleared, n)
		} else {
			t.Inherited = append(t.Inherited, found)
		}
	}
	t.Named = cleared
	return nil
}

// suspects returns the cuts that came after a copy, and that the leak may be of.
func (t *tracing) suspects(ctx context.Context, n Named) ([]store.Cut, error) {
	c, _, err := t.Store.Copy(ctx, n.Copy)
	later := slices.DeleteFunc(slices.Clone(t.cuts), func(cut store.Cut) bool { return cut.ID <= c.LatestCut })
	if err != nil || len(later) == 0 {
		return nil, err
	}
	if err := t.rank(ctx); err != nil {
		return nil, err
	}
	slices.SortStableFunc(later, func(a, b store.Cut) int { return cmp.Compare(t.match(b.ID).Score, t.match(a.ID).Score) })
	own := t.match(n.Cut).Score
	var suspects []store.Cut
	for i, cut := range later {
		// The index rules a cut out only where it does know the leak as the copy's own cut.
		resembles := t.match(cut.ID).Score >= min(index.Likely, own-0.1) && (own >= index.Likely || i < mostLikely || cut.Screened != store.Unscreened)
		shown := slices.Contains(t.Streams, cut.ID) || slices.ContainsFunc(t.Named, func(other Named) bool { return other.Cut == cut.ID })
		if resembles || shown || !t.indexed(ctx, cut) {
			suspects = append(suspects, cut)
		}
	}
	return suspects, nil
}

func (t *tracing) indexed(ctx context.Context, cut store.Cut) bool {
	_, err := t.Index(ctx, cut)
	return err == nil
}

// inheritance is what is known of the marks in a master.
type inheritance struct {
	copies    []string
	unchecked bool
}

// inheritanceOf screens a master that was not yet read with the earlier ones, and remembers what it holds.
func (t *tracing) inheritanceOf(ctx context.Context, cut store.Cut) (in inheritance, err error) {
	if in.copies, err = t.Store.Inherited(ctx, cut.ID); err != nil || cut.Screened == store.ScreenedWithMasters {
		return in, err
	}
	master, err := t.Master(ctx, cut, blob.Sampled)
	if err != nil {
		if in.unchecked = cut.Screened == store.Unscreened; in.unchecked {
			t.warn("%v; --master FILE tells its new place", err)
		}
		return in, ctx.Err()
	}
	defer master.Release()
	s, err := t.screen(ctx, master.Path, t.cuts[:t.at(cut.ID)], store.ScreenedWithMasters)
	if err != nil {
		return in, err
	}
	in.copies = append(in.copies, s.Faint...)
	ctx, cancel := context.WithTimeout(ctx, savingTimeout)
	defer cancel()
	_ = t.Store.Record(ctx, func(q store.Queries) error { return q.SetScreened(ctx, cut.ID, s.Level, s.Faint) })
	return in, nil
}
