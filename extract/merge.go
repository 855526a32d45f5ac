package extract

import (
	"cmp"
	"slices"

	"github.com/cyclemark/cyclemark/mark"
)

// add adds those marks of one stream that tell something new, each after note has
// said how it was read.
func (p *part) add(marks []Mark, note func(*Mark)) {
	for _, m := range marks {
		note(&m)
		// The original may be longer than its header says by about this many seconds.
		const slack = 1
		if p.sourceSeconds > 0 && m.SourceStart > p.sourceSeconds+slack {
			m.PlaceUnknown, m.SourceStart, m.SourceSymbol, m.Edit = true, 0, 0, Edit{}
		}
		if !covered(m, p.Marks, p.All) {
			p.Marks = slices.DeleteFunc(p.Marks, func(k Mark) bool { return k.PlaceUnknown && covered(k, []Mark{m}, p.All) })
			p.Marks = append(p.Marks, m)
		}
	}
	streams := p.Streams
	slices.SortStableFunc(p.Marks, func(a, b Mark) int {
		return cmp.Or(slices.Index(streams, a.Stream)-slices.Index(streams, b.Stream), cmp.Compare(a.Start, b.Start))
	})
}

// covered reports whether the known marks say what m does: the payload, the place if m
// has one and, if all stretches are wanted, most of the time as well.
func covered(m Mark, known []Mark, all bool) bool {
	const most = 0.8
	var shared float64
	for _, k := range known {
		if k.Stream == m.Stream && k.Payload == m.Payload && (m.PlaceUnknown || !k.PlaceUnknown) {
			if shared += max(0, min(m.End, k.End)-max(m.Start, k.Start)); !all || shared >= most*(m.End-m.Start) {
				return true
			}
		}
	}
	return false
}

// withoutGuesses drops the listed marks that have no place, of payloads that have another
// mark. Such a stretch is too faint to say that the payload is in it at all.
func withoutGuesses(marks []Mark) []Mark {
	guess := func(m Mark) bool { return m.Listed && m.PlaceUnknown && m.SourceSymbol == 0 }
	sure := map[mark.Payload]bool{}
	for _, m := range marks {
		sure[m.Payload] = sure[m.Payload] || !guess(m)
	}
	return slices.DeleteFunc(marks, func(m Mark) bool { return guess(m) && sure[m.Payload] })
}
