// Package reference reads a leak against its original: non-blind detection. It
// finds the leak in the original, subtracts that, and gives the rest to the judge.
// The original is never a source of the payload.
package reference

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/features"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// Options steers [Read].
type Options struct {
	// All reads to the end, and not only to the first answer.
	All bool
	// Progress, if set, is told how far into the original the search has got.
	Progress func(seconds float64)
	Listed   timeline.Listed
	// Near has times in the original around which the leak is sought first.
	Near []float64
	// Residuals, if set, is shown the ways to read each stretch of picture.
	Residuals func([][]Residual)
}

// Result is what reading one stream gave; see sync.Comparison.
type Result struct {
	Finds                                           []timeline.Find
	Matched, OriginalMarked, WithoutOpenCV, Skipped bool
}

// Read reads one stream of a leak against the first of the original's streams
// that it matches. With an error comes what was found until then.
func Read(ctx context.Context, judge *verdict.Judge, leak *media.File, stream media.Stream, original *media.File, o Options) (Result, error) {
	c := &reader{
		Options: o, scheme: judge.Format(), judge: judge, leak: source{leak, stream},
		timeline: timeline.New(judge.Format().Period()), barred: map[mark.Payload]bool{},
	}
	if c.answered() {
		return Result{Skipped: true}, nil
	}
	read := c.readAudio
	if stream.Kind == media.Video {
		read = c.readVideo
	}
	streams := slices.DeleteFunc(slices.Clone(original.Streams), func(s media.Stream) bool { return s.Kind != stream.Kind })
	if same := slices.IndexFunc(streams, func(s media.Stream) bool { return s.Name == stream.Name }); same > 0 {
		streams[0], streams[same] = streams[same], streams[0]
	}
	var err error
	for _, s := range streams {
		c.original, c.failures, c.skips = source{original, s}, 0, 0
		if err = c.leak.guard(func() error { return read(ctx) }); err != nil || c.matched {
			break
		}
	}
	return Result{
		Finds: c.timeline.Finds(), Matched: c.matched,
		OriginalMarked: slices.Contains(slices.Collect(maps.Values(c.barred)), true),
		WithoutOpenCV:  stream.Kind == media.Video && len(streams) > 0 && !features.Available,
	}, err
}

// reader is the state of one call of Read.
type reader struct {
	Options
	leak, original source
	scheme         *format.Scheme
	judge          *verdict.Judge
	timeline       *timeline.Timeline
	matched        bool
	barred         map[mark.Payload]bool
	// A search of the whole original is costly, so it backs off exponentially: after
	// each that fails, twice as
	// many windows of the leak are passed over, unless all is to be read.
	failures, skips int
}

func (c *reader) answered() bool { return !c.All && (!c.timeline.Empty() || c.Listed.Tally.Answered()) }

// accepter returns the test that a listed match is the leak's own.
func (c *reader) accepter(own func(claim) bool) func(verdict.Match) bool {
	return func(m verdict.Match) bool {
		sequence, err := c.scheme.Sequence(m.Payload)
		return err == nil && !c.barred[m.Payload] && own(claim{m, sequence})
	}
}

// maySearch reports whether this window may have a search of the whole original.
func (c *reader) maySearch() bool {
	c.skips--
	return c.skips < 0 || c.All
}

func (c *reader) searched(found bool) {
	if found {
		c.failures, c.skips, c.matched = 0, 0, true
		return
	}
	const most = 10
	c.skips, c.failures = 1<<c.failures-1, min(c.failures+1, most)
}

// decode returns the matches in a reading that own says are the leak's own. A
// payload whose first and strongest match is not, is barred from then on.
func (c *reader) decode(r verdict.Reading, own func(claim) bool) (kept []verdict.Match) {
	matches := c.judge.Decode(r)
	if len(matches) > 0 && matches[0].Recognised {
		return matches
	}
	slices.SortStableFunc(matches, func(a, b verdict.Match) int { return cmp.Compare(a.LogFalseAlarm, b.LogFalseAlarm) })
	for _, m := range matches {
		sequence, err := c.scheme.Sequence(m.Payload)
		good := err == nil && own(claim{m, sequence})
		if _, seen := c.barred[m.Payload]; !seen {
			c.barred[m.Payload] = !good
		}
		if good && !c.barred[m.Payload] {
			kept = append(kept, m)
		}
	}
	slices.SortFunc(kept, func(a, b verdict.Match) int { return a.First - b.First })
	return kept
}
