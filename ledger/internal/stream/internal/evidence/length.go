package evidence

import (
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/media"
)

// cleanRate returns the nats in a second of one kind, if every choice is read.
func cleanRate(p plan.Plan, kind media.Kind) float64 {
	l, one := p.Layout(kind), models()[0]
	if !l.Marked() {
		return 0
	}
	nats := math.Log((1 - ends) * (1 - one.runs + one.runs*float64(l.Sets)))
	for symbol := range l.Run {
		if l.Free(symbol) {
			nats += math.Log(1 - one.symbols + one.symbols*float64(l.Variants))
		}
	}
	return nats * symbolRate(p, kind) / float64(l.Run)
}

// margin allows for the choices that even a clean leak does not show.
const margin = 1.15

// SecondsNeeded returns how long a clean leak must be to name one of so many viewers: of the
// picture alone, if that is marked, and else of the sound.
func SecondsNeeded(p plan.Plan, viewers int) float64 {
	rate := cleanRate(p, media.Video)
	if rate == 0 {
		rate = cleanRate(p, media.Audio)
	}
	return math.Ceil(margin * (Threshold(viewers, 1) + overhead) / rate)
}

// Shortfall estimates the further seconds of leak that would name its viewer, if the best
// viewer's evidence went on growing as it has. It is never more than the rest of the title.
func (o *Observer) Shortfall(best, threshold float64) float64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	var seen, clean float64
	for _, s := range o.kinds {
		if len(s.symbols) > 0 || s == o.kinds[len(o.kinds)-1] && clean == 0 {
			seen, clean = max(seen, float64(len(s.symbols))/s.rate), clean+cleanRate(o.plan, s.kind)
		}
	}
	// In a poor copy the best viewer may be so by chance, and the rate is then unknown.
	const slowest = 0.25 // nats a second
	rate := clean
	if seen > 0 {
		rate = min(max((best+overhead)/seen, slowest), clean)
	}
	more := math.Ceil(margin * max(0, threshold-best) / rate)
	if o.plan.Seconds > 0 {
		more = min(more, math.Floor(max(0, o.plan.Seconds-seen)))
	}
	return more
}

// Explains reports whether a viewer has nearly all the evidence that a leak of so many
// seconds, with streams of these kinds, can hold.
func (o *Observer) Explains(viewer uint64, seconds float64, kinds []media.Kind) bool {
	const nearly = 0.8
	var most float64
	for _, s := range o.kinds {
		if slices.Contains(kinds, s.kind) {
			most += seconds * cleanRate(o.plan, s.kind)
		}
	}
	return most > 0 && o.Weigh([]uint64{viewer})[0] >= nearly*most
}
