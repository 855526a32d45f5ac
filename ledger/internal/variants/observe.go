package variants

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Segment is what a leak shows of one segment of the title.
type Segment struct {
	Kind   media.Kind
	Number int
	// Weights has the chance of each variant, and adds up to 1.
	Weights [Count]float64
	// Seconds is how much of the leak it took.
	Seconds float64

	scores [Count]float64 // in standard deviations
}

// Observer finds each segment's variant in a receiver's scores. It knows nothing of
// viewers, so whatever it and the receiver try costs nothing in the bound. It is
// safe for concurrent use.
type Observer struct {
	plan     Plan
	patterns [Count]format.Sequence

	mu       sync.Mutex
	segments map[place]Segment
}

type place struct {
	kind   media.Kind
	number int
}

// NewObserver starts the reading of one leak.
func (p Plan) NewObserver(key mark.Key) (*Observer, error) {
	o := &Observer{plan: p, segments: map[place]Segment{}}
	scheme, err := format.NewScheme(key, "")
	for v := 0; err == nil && v < Count; v++ {
		o.patterns[v], err = scheme.Sequence(p.Payloads[v])
	}
	return o, err
}

// Add takes the scores of consecutive symbols that last so many seconds, and may
// begin at the title's symbol first. Of several readings of a segment, the clearest counts.
func (o *Observer) Add(kind media.Kind, rows []format.Row, first int, seconds float64) {
	length := o.plan.Symbols[kind]
	perRow := seconds / float64(len(rows))
	for first = format.Modulo(first, period); length > 0 && len(rows) > 0; {
		count := min(len(rows), length-first%length)
		s := Segment{Kind: kind, Number: first / length, Seconds: perRow * float64(count), scores: o.match(rows[:count], first)}
		o.mu.Lock()
		if at := (place{kind, s.Number}); slices.Max(s.scores[:]) > o.segments[at].clearest() {
			o.segments[at] = s
		}
		o.mu.Unlock()
		rows, first = rows[count:], (first+count)%period
	}
}

func (s Segment) clearest() float64 { return slices.Max(s.scores[:]) }

// match is the matched filter: the sum of each variant's standardised scores, over √n.
func (o *Observer) match(rows []format.Row, first int) (scores [Count]float64) {
	var n float64
	for i := range rows {
		var sum, squares float64
		for _, score := range &rows[i] {
			sum, squares = sum+float64(score), squares+float64(score)*float64(score)
		}
		mean := sum / format.Alphabet
		deviation := math.Sqrt(squares/format.Alphabet - mean*mean)
		if !(deviation > 1e-5*math.Abs(mean)) || math.IsInf(deviation, 0) { // an erasure
			continue
		}
		var patterns [Count]int
		for v := range patterns {
			patterns[v] = o.patterns[v].At(first + i)
		}
		for v, pattern := range patterns {
			// A symbol that two variants share says nothing of which is there.
			if !slices.Contains(patterns[:v], pattern) && !slices.Contains(patterns[v+1:], pattern) {
				scores[v] += (float64(rows[i][pattern]) - mean) / deviation
			}
		}
		n++
	}
	for v := range scores {
		scores[v] /= math.Sqrt(max(n, 1))
	}
	return scores
}

// Segments returns those that show anything, in the title's order.
func (o *Observer) Segments() []Segment {
	const faintest = 2 // noise reaches this in one of ten segments
	o.mu.Lock()
	defer o.mu.Unlock()
	all := slices.DeleteFunc(slices.Collect(maps.Values(o.segments)), func(s Segment) bool { return s.clearest() < faintest })
	slices.SortFunc(all, func(a, b Segment) int { return cmp.Or(cmp.Compare(b.Kind, a.Kind), a.Number-b.Number) })
	for i := range all {
		all[i].Weights = posterior(all[i].scores)
	}
	return all
}

// posterior weighs every set of variants that may have been mixed, and shares each
// set's chance among its members. Its constants cost power if wrong, and never the bound.
func posterior(scores [Count]float64) (weights [Count]float64) {
	bySize := [Count + 1]float64{0.1, 0.75 / 4, 0.12 / 6, 0.025 / 4, 0.005} // the prior of one set
	var ratios [Count]float64
	for v, z := range scores {
		for _, mean := range []float64{3, 5, 8} { // of a variant that is there
			ratios[v] += math.Exp(mean*min(z, 12)-mean*mean/2) / 3
		}
	}
	var total float64
	for set := range uint(1 << Count) {
		size := bits.OnesCount(set)
		chance := bySize[size]
		for v := range Count {
			if set>>v&1 == 1 {
				chance *= ratios[v]
			}
		}
		for v := range Count {
			if size == 0 {
				weights[v] += chance / Count
			} else if set>>v&1 == 1 {
				weights[v] += chance / float64(size)
			}
		}
		total += chance
	}
	for v := range weights {
		weights[v] /= total
	}
	return weights
}
