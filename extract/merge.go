package extract

import (
	"cmp"
	"slices"
)

// add adds those marks of one stream that tell something new, each after note has
// said how it was read.
func (p *part) add(marks []Mark, note func(*Mark)) {
	for _, m := range marks {
		if note(&m); !covered(m, p.Marks, p.All) {
			p.Marks = append(p.Marks, m)
		}
	}
	streams := p.Streams
	slices.SortStableFunc(p.Marks, func(a, b Mark) int {
		return cmp.Or(slices.Index(streams, a.Stream)-slices.Index(streams, b.Stream), cmp.Compare(a.Start, b.Start))
	})
}

// covered reports whether the known marks say what m does: the payload and, if all
// stretches are wanted, most of the time as well.
func covered(m Mark, known []Mark, all bool) bool {
	const most = 0.8
	var shared float64
	for _, k := range known {
		if k.Stream == m.Stream && k.Payload == m.Payload {
			if shared += max(0, min(m.End, k.End)-max(m.Start, k.Start)); !all || shared >= most*(m.End-m.Start) {
				return true
			}
		}
	}
	return false
}
