package trace

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Cause says why a leak names nobody.
type Cause string

// The causes. Each but the first is about one cut.
const (
	// NoTitle means that it resembles no cut, and shows no mark.
	NoTitle Cause = "no_title"
	// OtherTitle means that it resembles a cut of another title than the one that was chosen.
	OtherTitle Cause = "other_title"
	// IsMaster means that it is the master itself, byte for byte.
	IsMaster Cause = "master"
	// NotIssued means that nobody was given the cut.
	NotIssued Cause = "not_issued"
	// NoMark means that it is of the cut, and shows no sign of a mark.
	NoMark Cause = "no_mark"
	// Faint means that it shows a mark, but too little of it to name anyone.
	Faint Cause = "faint"
)

// hintChance is how often an unmarked leak may be called faintly marked. That accuses nobody.
const hintChance = 1e-3

// explain finds the cause, when nobody is named.
func (t *tracing) explain(ctx context.Context) error {
	if at := slices.IndexFunc(t.Tests, func(test Test) bool {
		return slices.Max(test.Evidence) >= math.Log(float64(len(test.IDs)*len(t.Tests))/hintChance)
	}); at >= 0 || len(t.Streams) > 0 {
		if t.Cause, t.Cut = Faint, cmp.Or(t.Streams...); t.Cut == 0 {
			t.Cut = t.Tests[at].Cut
		}
		if t.More+t.Seconds > t.cuts[t.at(t.Cut)].Duration { // the title has not that much more
			t.More = 0
		}
		return nil
	}
	if err := t.rank(ctx); err != nil {
		return err
	}
	best := slices.MaxFunc(t.cuts, func(a, b store.Cut) int { return cmp.Compare(t.match(a.ID).Score, t.match(b.ID).Score) })
	if at := slices.IndexFunc(t.cuts, func(cut store.Cut) bool {
		return cut.Title == t.Title && t.match(cut.ID).Score >= max(index.Likely, t.match(best.ID).Score-0.1)
	}); at >= 0 {
		best = t.cuts[at]
	}
	master := t.identical(ctx)
	switch t.Cut = cmp.Or(master, best.ID); {
	case master != 0:
		t.Cause = IsMaster
	case t.match(best.ID).Score < index.Likely:
		t.Cause, t.Cut = NoTitle, 0
	case t.Title != 0 && best.Title != t.Title:
		t.Cause = OtherTitle
	default:
		t.Cause = NoMark
		if audience, err := t.Store.Audience(ctx, best.Title); err != nil {
			return err
		} else if audience == 0 {
			t.Cause = NotIssued
		}
	}
	return nil
}

// chooseRemarks warns of what was met with the cuts that the leak is of. That it does not match
// another says nothing, and neither does a mismatch where a cause is given.
func (t *tracing) chooseRemarks() {
	cuts := slices.Clone(t.Streams)
	for _, n := range t.Named {
		cuts = append(cuts, n.Cut)
	}
	if len(cuts) == 0 && len(t.Inherited) == 0 && len(t.read) > 0 {
		if cuts = t.read[:1]; slices.Contains(t.read, t.Cut) {
			cuts = []int64{t.Cut}
		}
	}
	for _, cut := range cuts {
		for _, remark := range t.remarksOn[cut] {
			mismatch := strings.Contains(remark, "not match the original") || strings.Contains(remark, "no frame of the original")
			if strings.Contains(remark, "OpenCV") {
				if t.Cause == NoTitle {
					t.warn("if it shows a filmed screen that is small or at a slant, a build of Cyclemark with OpenCV may find it")
				}
			} else if !mismatch || t.Cause == NoMark || t.Cause == Faint {
				t.warn("%s", strings.Replace(remark, "so it was read blind only", "so it was read without that", 1))
			}
		}
	}
}

// identical returns the cut whose master the leak is, or zero.
func (t *tracing) identical(ctx context.Context) int64 {
	info, err := blob.Regular(t.Files[0])
	if err != nil || len(t.Files) > 1 || !slices.ContainsFunc(t.cuts, func(cut store.Cut) bool { return cut.Size == info.Size() }) {
		return 0
	}
	b, _ := blob.Hash(ctx, t.Files[0]) // one that cannot be hashed is nobody's master
	if at := slices.IndexFunc(t.cuts, func(cut store.Cut) bool { return cut.SHA256 == b.SHA256 }); at >= 0 {
		return t.cuts[at].ID
	}
	return 0
}

// Explain says in words why nobody is named, and what can be done. It returns nothing if there is no Cause.
func (r Result) Explain(ctx context.Context, q store.Queries) (title, finding, advice string, err error) {
	var cut store.Cut
	var record store.Title
	if r.Cut != 0 {
		if cut, err = q.Cut(ctx, r.Cut); err == nil {
			record, err = q.Title(ctx, cut.Title)
		}
	}
	finding, advice = r.words(record.Name, cut.Duration)
	return record.Name, finding, advice, err
}

func (r Result) words(title string, duration float64) (finding, advice string) {
	switch r.Cause {
	case NoTitle:
		return "It does not look or sound like any title in these records, and no watermark could be read in it.",
			"If it is of one of your titles, but heavily changed, choose that title and trace it again."
	case OtherTitle:
		return fmt.Sprintf("It is not of the title that was chosen, but looks or sounds like “%s”.", title), "Trace it again with that title, or with none."
	case IsMaster:
		return fmt.Sprintf("It is the unmarked master of “%s” itself, byte for byte.", title), "It came from no recipient's copy. Look at who had the master."
	case NotIssued:
		return fmt.Sprintf("It looks or sounds like “%s”, of which no copy was issued.", title), "Look at who had the master."
	case NoMark:
		return fmt.Sprintf("It looks or sounds like “%s”, but shows no sign of a watermark.", title),
			"Either it came from an unmarked source, such as the master, or it is too short or too compressed for any of the mark to be left. A longer or better copy of the leak would tell."
	case Faint:
		finding = fmt.Sprintf("It is from a marked copy of “%s”, but shows too little of the mark to tell whose.", title)
		if r.More > 0 {
			return finding, fmt.Sprintf("About %.0f more seconds of the same leak should do. Trace all the pieces together.", r.More)
		} else if r.Seconds >= 0.9*duration {
			return finding, "The title has no more to give, so only a less compressed copy of the leak can help."
		}
		return finding, "A longer or less compressed piece of the same leak may do. Trace all the pieces together."
	}
	return "", ""
}
