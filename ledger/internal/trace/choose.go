package trace

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// mostLikely bounds the cuts that are read because they look like the leak, as
	// several cuts of one film do. A mark that can be read blind leads to any other.
	mostLikely = 4
	// mostGuesses bounds those that are tried in turn when none does.
	mostGuesses = 2
	// longLeak, in seconds, is read against the master only if it names nobody without.
	// The master adds most to short leaks, and costs several times what the rest does.
	longLeak = 120
)

// choice is a cut to read.
type choice struct {
	cut store.Cut
	// likely is false for a guess, which is read only while nothing is found.
	likely bool
	// times is where the leak may lie in the cut, the likeliest first.
	times []index.Span
}

// choose ranks the cuts by their indexes.
func (t *tracing) choose(ctx context.Context) (choices []choice, err error) {
	for _, path := range t.Files { // the reading proper reports what is wrong with a file
		if _, _, err := media.ReadPicture(ctx, path); err == nil {
			t.stills = append(t.stills, path)
		}
	}
	t.Seconds = duration(ctx, t.clips())
	allowed := slices.DeleteFunc(slices.Clone(t.cuts), func(c store.Cut) bool { return t.Title != 0 && c.Title != t.Title })
	if only := allowed[0]; len(allowed) == 1 && t.purpose == accusing && t.Seconds <= longLeak && only.Duration <= t.searchedWhole() {
		return []choice{{cut: only, likely: true}}, nil
	}
	if err := t.rank(ctx); err != nil {
		return nil, err
	}
	if t.purpose == comparing {
		for _, cut := range allowed {
			choices = append(choices, t.choiceOf(cut.ID))
		}
		return choices, nil
	}
	slices.Reverse(allowed) // among those that it does not resemble, the latest is the best guess
	slices.SortStableFunc(allowed, func(a, b store.Cut) int { return cmp.Compare(t.match(b.ID).Score, t.match(a.ID).Score) })
	for _, cut := range allowed[:min(len(allowed), mostLikely)] {
		// Footage that merely resembles the leak scores well below the footage itself.
		if m := t.match(cut.ID); m.Score >= max(index.Likely, t.match(allowed[0].ID).Score-0.1) {
			choices = append(choices, choice{cut, true, m.Times})
		}
	}
	if len(choices) > 0 || t.purpose != accusing {
		return choices, nil
	}
	for _, cut := range allowed[:min(len(allowed), mostGuesses)] {
		choices = append(choices, choice{cut: cut, times: t.match(cut.ID).Times})
	}
	return choices, nil
}

// rank compares the leak with every cut's index, once.
func (t *tracing) rank(ctx context.Context) error {
	if t.matches != nil {
		return nil
	}
	var query index.Query
	for _, path := range t.stills {
		_ = query.AddStill(ctx, path)
	}
	for _, path := range t.clips() {
		_ = query.Add(ctx, path)
	}
	var mu sync.Mutex
	found, err := query.Rank(ctx, len(t.cuts), func(i int) *index.Index {
		x, err := t.Index(ctx, t.cuts[i])
		if err != nil { // the cut can still be found by its mark
			mu.Lock()
			defer mu.Unlock()
			t.unindexed = append(t.unindexed, t.cuts[i].ID)
		}
		return x
	})
	t.matches = make([]index.Match, len(t.cuts))
	for _, m := range found {
		t.matches[m.Title] = m
	}
	return err
}

// at returns a cut's place in t.cuts, or -1.
func (t *tracing) at(cut int64) int {
	return slices.IndexFunc(t.cuts, func(c store.Cut) bool { return c.ID == cut })
}

func (t *tracing) match(cut int64) index.Match {
	if t.matches == nil {
		return index.Match{}
	}
	return t.matches[t.at(cut)]
}

// choiceOf is for a cut that a mark has pointed to.
func (t *tracing) choiceOf(cut int64) choice {
	c := choice{cut: t.cuts[t.at(cut)], likely: true}
	if m := t.match(cut); m.Score >= index.Likely {
		c.times = m.Times
	}
	return c
}

func duration(ctx context.Context, clips []string) (seconds float64) {
	for _, path := range clips {
		if file, err := media.Open(ctx, path); err == nil {
			seconds += file.Duration
			_ = file.Close() // it was only read
		}
	}
	return seconds
}

// searchedWhole returns the length of the longest cut that is searched from end to
// end. That is surer than the index, and up to there no slower.
func (t *tracing) searchedWhole() (seconds float64) {
	if len(t.stills) > 0 {
		return 20
	}
	return 120
}

// near returns times that cover the choice's spans.
func (t *tracing) near(c choice) (times []float64) {
	const step = 3 // seconds; the search reaches 2 s to each side
	if c.cut.Duration <= t.searchedWhole() || !c.likely && len(t.stills) == 0 {
		return nil
	}
	for _, span := range c.times {
		count := math.Ceil((span.End - span.Start) / step)
		for i := 0.5; i < count; i++ {
			times = append(times, span.Start+(span.End-span.Start)*i/count)
		}
	}
	return times
}
