package trace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/mark"
)

// reading is that of the leak against one title.
type reading struct {
	*Trace
	choice
	share    float64 // of the bound, for each of its tests
	holders  []string
	stream   *jobs.Stream
	observer *variants.Observer
	options  extract.Options
	remarks  []string // warnings that matter only if the leak is of this title
}

func (t *Trace) readTitle(ctx context.Context, c choice, share float64) error {
	t.read = append(t.read, c.title.ID)
	r := reading{Trace: t, choice: c, share: share, options: extract.Options{All: true, Near: t.near(c), Progress: t.Progress}}
	if err := r.prepare(ctx); err != nil {
		return err
	}
	if t.long && r.options.Reference != "" && len(t.Stills) == 0 {
		r.share /= 2
		blind, named, tests := r, len(t.Named), len(t.Tests)
		blind.options.Reference = ""
		if err := blind.run(ctx); err != nil || len(t.Named) > named || !c.likely && len(t.pending) > 0 {
			return err
		}
		// With All, each part of a leak that is of another film would cost a search of the whole master.
		t.Tests, r.options.All = t.Tests[:tests], c.likely || t.More > 0
	}
	return r.run(ctx)
}

func (r *reading) run(ctx context.Context) error {
	result, readErr := r.extract(ctx)
	if ctx.Err() != nil {
		return cmp.Or(readErr, ctx.Err())
	}
	byPayload := map[string][]extract.Mark{}
	var shown []extract.Mark // of variants
	for _, m := range result.Marks {
		switch m = r.place(m); {
		case r.stream != nil && slices.Contains(r.stream.Payloads[:], m.Payload):
			shown = append(shown, m)
		case slices.Contains(r.options.Candidates, m.Payload):
			byPayload[m.Payload.String()] = append(byPayload[m.Payload.String()], m)
		default:
			if err := r.follow(ctx, m); err != nil {
				return err
			}
		}
	}
	if r.likely || len(byPayload)+len(shown) > 0 || len(r.read) == 1 && len(r.pending) == 0 {
		for _, warning := range slices.Concat(r.remarks, result.Warnings) {
			r.warn("%s", warning)
		}
	}
	return cmp.Or(r.judgeHolders(ctx, result, byPayload), r.judgeViewers(ctx, shown), readErr)
}

// prepare lists the title's payloads, and finds its master.
func (r *reading) prepare(ctx context.Context) (err error) {
	if r.holders, err = r.Store.Holders(ctx, r.title.ID); err != nil {
		return err
	}
	for _, id := range r.holders {
		payload, err := mark.ParseHex(id)
		if err != nil {
			return err
		}
		r.options.Candidates = append(r.options.Candidates, payload)
	}
	if r.stream, err = jobs.LoadStream(ctx, r.Store.Queries, r.title.ID); err != nil {
		return err
	}
	if r.stream != nil {
		if r.observer, err = r.stream.NewObserver(r.Key); err != nil {
			return err
		}
		if r.options.Candidates = append(r.options.Candidates, r.stream.Payloads[:]...); len(r.holders) > 0 {
			r.share /= 2
		}
	}
	if err := r.Masters.QuickCheck(ctx, r.title); err != nil {
		r.remarks = append(r.remarks, err.Error()+"; the leak was read without it, and --master FILE tells its new place")
	} else {
		r.options.Reference = r.title.Path
	}
	return nil
}

// extract reads the files. The mark of a still picture ends where it starts.
func (r *reading) extract(ctx context.Context) (result extract.Result, err error) {
	files := r.Files
	if len(r.Stills) > 0 && (r.options.Reference == "" || len(r.options.Candidates) == 0) {
		r.remarks = append(r.remarks, "a still picture can be read only against a master from which copies were issued")
		if files = r.clips(); len(files) == 0 {
			return result, nil
		}
	}
	if r.stream != nil {
		r.options.Observe = func(o extract.Observation) {
			if o.SourceSymbol >= 0 {
				r.observer.Add(o.Kind, o.Rows, o.SourceSymbol, o.End-o.Start)
			}
		}
	}
	result, err = extract.Together(ctx, files, r.Key, r.options)
	for i := range result.Marks {
		m := &result.Marks[i]
		if len(files) < len(r.Files) {
			m.File = cmp.Or(m.File, files[0])
		}
		if slices.Contains(r.Stills, cmp.Or(m.File, files[0])) {
			m.End = m.Start
		}
	}
	return result, err
}

// place moves a mark by whole periods of the code, to where the index puts the leak.
func (r *reading) place(m extract.Mark) extract.Mark {
	if r.likely && len(r.times) > 0 && m.SourcePeriod > 0 {
		periods := math.Round((r.times[0].Start - m.SourceStart) / m.SourcePeriod)
		if moved := m.SourceStart + max(periods, 0)*m.SourcePeriod; moved < r.title.Duration {
			m.SourceStart = moved
		}
	}
	return m
}

// judgeHolders names those whose file's payload was found.
func (r *reading) judgeHolders(ctx context.Context, result extract.Result, found map[string][]extract.Mark) error {
	if len(r.holders) > 0 && len(result.Evidence) >= len(r.holders) {
		r.Tests = append(r.Tests, Test{
			Title: r.title, Referenced: r.options.Reference != "",
			IDs: r.holders, Evidence: result.Evidence[:len(r.holders)], Threshold: result.Threshold - math.Log(r.share),
		})
	}
	for _, id := range r.holders {
		n := Named{Title: r.title, Marks: found[id]}
		for i := range n.Marks {
			n.Marks[i].LogFalseAlarm -= math.Log(r.share)
			n.LogFalseAlarm = min(n.LogFalseAlarm, n.Marks[i].LogFalseAlarm)
		}
		if err := r.name(ctx, id, n); err != nil {
			return err
		}
	}
	return nil
}
