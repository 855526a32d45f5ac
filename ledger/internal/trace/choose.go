package trace

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// mostLikely bounds the titles that are read because they look like the leak, as
	// several cuts of one film do. A mark that can be read blind leads to any other.
	mostLikely = 4
	// mostGuesses bounds those that are tried in turn when none does.
	mostGuesses = 2
	// longLeak, in seconds, is read against the master only if it names nobody without.
	// The master adds most to short leaks, and costs several times what the rest does.
	longLeak = 120
)

// choice is a title to read.
type choice struct {
	title store.Title
	// likely is false for a guess, which is read only while nothing is found.
	likely bool
	// times is where the leak may lie in the title, the likeliest first.
	times []index.Span
}

// choose ranks the titles by their indexes.
func (t *Trace) choose(ctx context.Context) (choices []choice, err error) {
	if len(t.Titles) == 0 {
		return nil, errors.New("the ledger has no titles yet")
	}
	// The reading proper reports what is wrong with a file.
	var query index.Query
	for _, path := range t.Files {
		if query.AddStill(ctx, path) == nil {
			t.Stills = append(t.Stills, path)
		}
	}
	t.long = duration(ctx, t.clips()) > longLeak
	if only := t.Titles[0]; len(t.Titles) == 1 && !t.long && only.Duration <= t.searchedWhole() {
		return []choice{{title: only, likely: true}}, nil
	}
	for _, path := range t.clips() {
		_ = query.Add(ctx, path)
	}
	matches, err := query.Rank(ctx, len(t.Titles), func(i int) *index.Index {
		x, _ := t.Masters.Index(ctx, t.Store, t.Titles[i]) // without one, the title can still be found by its mark
		return x
	})
	if err != nil {
		return nil, err
	}
	for _, m := range matches {
		// Footage that merely resembles the leak scores well below the footage itself.
		if m.Score >= max(index.Likely, matches[0].Score-0.1) && len(choices) < mostLikely {
			choices = append(choices, choice{t.Titles[m.Title], true, m.Times})
		}
	}
	if len(choices) > 0 {
		return choices, nil
	}
	for _, m := range matches[:min(len(matches), mostGuesses)] {
		choices = append(choices, choice{title: t.Titles[m.Title], times: m.Times})
	}
	for _, title := range slices.Backward(t.Titles) {
		if len(choices) < mostGuesses && !slices.ContainsFunc(choices, func(c choice) bool { return c.title.ID == title.ID }) {
			choices = append(choices, choice{title: title})
		}
	}
	return choices, nil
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

// searchedWhole returns the length of the longest title that is searched from end to
// end. That is surer than the index, and up to there no slower.
func (t *Trace) searchedWhole() (seconds float64) {
	if len(t.Stills) > 0 {
		return 20
	}
	return 120
}

// near returns times that cover the choice's spans.
func (t *Trace) near(c choice) (times []float64) {
	const step = 3 // seconds; the search reaches 2 s to each side
	if c.title.Duration <= t.searchedWhole() || !c.likely && len(t.Stills) == 0 {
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
