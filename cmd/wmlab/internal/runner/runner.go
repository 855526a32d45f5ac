// Package runner carries out an experiment.
//
// The work is a tree: a file gives an excerpt, that gives marked copies, and
// each copy gives batches of trials, one for each attack. Every node is made
// once and removed when its children are done. Only batches are journalled.
package runner

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
)

// maxOpenExcerpts bounds the disk that uncompressed video takes.
const maxOpenExcerpts = 4

// Options steers a run. None of it affects the results.
type Options struct {
	// Jobs is how many pieces of work run at once, at least 1.
	Jobs int
	// Fresh discards the folder's journal.
	Fresh bool
	// Progress is told, before the work and after each batch, how many of the
	// plan's batches are done. Calls are never concurrent.
	Progress func(done, total int)
}

// outcome is what the journal keeps of a batch.
type outcome struct {
	Trials  []result.Trial
	Note    string
	Picture *result.Picture
}

type run struct {
	*Plan
	Options
	journal *folder.Journal[outcome]
	cores   *semaphore.Weighted
	telling sync.Mutex
}

// Run does whatever of the plan the folder's journal lacks, and returns all results.
func (p *Plan) Run(ctx context.Context, out *folder.Folder, o Options) (result.Results, error) {
	journal, err := folder.OpenJournal[outcome](out, p.identity, o.Fresh)
	if err != nil {
		return result.Results{}, err
	}
	defer journal.Close()
	r := &run{Plan: p, Options: o, journal: journal, cores: semaphore.NewWeighted(int64(o.Jobs))}
	r.tell()
	if err := each(ctx, p.excerpts, min(o.Jobs, maxOpenExcerpts), r.doExcerpt); err != nil {
		return result.Results{}, err
	}
	return r.collect(), nil
}

// each runs work on the items, so many at a time, and stops at the first error.
func each[T any](ctx context.Context, items []T, limit int, work func(context.Context, T) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for _, item := range items {
		group.Go(func() error {
			if err := inner.Err(); err != nil {
				return err
			}
			return work(inner, item)
		})
	}
	return group.Wait()
}

// onCore runs work once a core is free.
func onCore[T any](ctx context.Context, r *run, work func() (T, error)) (T, error) {
	if err := r.cores.Acquire(ctx, 1); err != nil {
		var none T
		return none, err
	}
	defer r.cores.Release(1)
	return work()
}

// inScratch gives work a temporary folder inside parent, or the system's if that is empty.
func inScratch(parent string, work func(dir string) error) error {
	dir, err := os.MkdirTemp(parent, "wmlab-")
	if err != nil {
		return fmt.Errorf("making a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing more can be done
	return work(dir)
}

func (r *run) pending(copies ...*copyPlan) (batches []batchPlan) {
	for _, c := range copies {
		for _, b := range c.batches {
			if _, done := r.journal.Get(b.number); !done {
				batches = append(batches, b)
			}
		}
	}
	return batches
}

func (r *run) doExcerpt(ctx context.Context, e *excerptPlan) error {
	if len(r.pending(e.copies...)) == 0 {
		return nil
	}
	err := inScratch("", func(dir string) error {
		s, err := onCore(ctx, r, func() (source, error) { return takeExcerpt(ctx, e, dir) })
		if err != nil {
			return err
		}
		if s.silent() {
			return r.skip(e, e.file.Name+": its sound is silent, and was left out.")
		}
		return each(ctx, e.copies, r.Jobs, func(ctx context.Context, c *copyPlan) error { return r.doCopy(ctx, s, c, dir) })
	})
	if err != nil {
		return fmt.Errorf("%s: %w", e.file.path, err)
	}
	return nil
}

func (r *run) skip(e *excerptPlan, note string) error {
	for _, b := range r.pending(e.copies...) {
		if err := r.record(b, outcome{Note: note}); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) doCopy(ctx context.Context, s source, c *copyPlan, parent string) error {
	batches := r.pending(c)
	if len(batches) == 0 {
		return nil
	}
	return inScratch(parent, func(dir string) error {
		made, err := onCore(ctx, r, func() (*copies, error) { return makeCopies(ctx, s, c, dir) })
		if err != nil {
			return err
		}
		return each(ctx, batches, r.Jobs, func(ctx context.Context, b batchPlan) error { return r.doBatch(ctx, made, b, dir) })
	})
}

func (r *run) doBatch(ctx context.Context, made *copies, b batchPlan, parent string) error {
	return inScratch(parent, func(dir string) error {
		trials, err := onCore(ctx, r, func() ([]result.Trial, error) { return batch{b, made, dir}.run(ctx) })
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err // a reading that was cut short is no miss
		}
		o := outcome{Trials: trials, Note: made.note}
		if b.illustrated {
			o.Picture = &made.picture
		}
		return r.record(b, o)
	})
}

func (r *run) record(b batchPlan, o outcome) error {
	defer r.tell()
	return r.journal.Put(b.number, o)
}

func (r *run) tell() {
	r.telling.Lock()
	defer r.telling.Unlock()
	if r.Progress != nil {
		r.Progress(r.journal.Len(), r.batches)
	}
}

// collect puts the journal's entries in the plan's order.
func (r *run) collect() result.Results {
	all := result.Results{Versions: r.versions, Experiment: r.experiment, Notes: slices.Clone(r.notes), Trials: []result.Trial{}}
	for _, f := range r.files {
		all.Files = append(all.Files, f.File)
	}
	for number := range r.batches {
		o, _ := r.journal.Get(number)
		all.Trials = append(all.Trials, o.Trials...)
		if o.Note != "" && !slices.Contains(all.Notes, o.Note) {
			all.Notes = append(all.Notes, o.Note)
		}
		if o.Picture != nil {
			all.Pictures = append(all.Pictures, *o.Picture)
		}
	}
	return all
}
