package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
	"github.com/cyclemark/cyclemark/media"
)

// IssueOptions steers [Ledger.Issue]. At least one of Out, Files and Stream must be set.
type IssueOptions struct {
	// Out is the folder that gets a file for each person. It is made if it is missing.
	// For a collection, each person has a folder in it.
	Out string
	// Files makes a file for each person in the ledger's storage, for their link to give.
	Files bool
	// Stream encodes a few variants once, and gives each person a link to their own
	// sequence of them.
	Stream bool
	// Title names a new title. Empty is the master's file name, without its ending.
	Title string
	// Collection is the one that the titles join, in the order given.
	Collection string
	// Subtitles are files for the stream of one title, as [Ledger.AddSubtitles] takes them.
	Subtitles []string
	// Policy is set on these copies.
	Policy Policy
	// Detach leaves the encoding to [Ledger.Work], and returns without waiting for it.
	Detach bool

	// These mean what they do in embed.Options.
	Strength float64
	Hold     int
	Only     media.Kind
	CRF      *float64
	Preset   string
	Lossless bool

	// Warn and Progress are optional, and never run at the same time. Progress counts
	// the files and the pieces of streams that this call waits for.
	Warn     func(message string)
	Progress func(done, total float64)
}

// Issue gives each person a copy of a master, and returns all of them in the list's
// order. It makes only what is missing or damaged, so after any failure the same call carries on.
//
// A copy's ID is committed before its file can appear, and a file appears whole and
// read back or not at all. One copy's failure is no error: see its State. A new master that
// was made from a copy is refused, with an error that matches embed.ErrAlreadyMarked.
func (l *Ledger) Issue(ctx context.Context, master string, to []Person, o IssueOptions) ([]Copy, error) {
	list := make([]Entry, len(to))
	for i, p := range to {
		list[i].Person = p
	}
	return l.IssueMasters(ctx, []string{master}, list, o)
}

// IssueMasters is [Ledger.Issue] for several masters at once, and for a list with its other
// columns. It returns the copies of the first master, then those of the second.
func (l *Ledger) IssueMasters(ctx context.Context, masters []string, to []Entry, o IssueOptions) ([]Copy, error) {
	order, err := o.order(ctx, to, len(masters))
	if err == nil {
		order.Items, err = l.openMasters(ctx, masters, o.Title)
	}
	if order.Mend = true; err != nil {
		return nil, err
	}
	return l.carryOut(ctx, order, o)
}

// IssueTitles is [Ledger.IssueMasters] for titles that the ledger has, by their names. It
// reads no media unless something is to be encoded, and so looks for no damage.
func (l *Ledger) IssueTitles(ctx context.Context, titles []string, to []Entry, o IssueOptions) ([]Copy, error) {
	order, err := o.order(ctx, to, len(titles))
	for i := 0; err == nil && i < len(titles); i++ {
		order.Items = append(order.Items, &issue.Item{})
		order.Items[i].Title, err = titleNamed(ctx, l.store.Queries, titles[i])
	}
	if err != nil {
		return nil, err
	}
	return l.carryOut(ctx, order, o)
}

func (o IssueOptions) warn(messages ...string) {
	for _, message := range messages {
		if o.Warn != nil {
			o.Warn(message)
		}
	}
}

func (o IssueOptions) settings() store.Settings {
	return store.Settings{Strength: o.Strength, Hold: o.Hold, Only: string(o.Only), CRF: o.CRF, Preset: o.Preset, Lossless: o.Lossless}
}

// order checks all that needs no ledger.
func (o IssueOptions) order(ctx context.Context, to []Entry, titles int) (order issue.Order, err error) {
	order = issue.Order{Stream: o.Stream, Files: o.Files || o.Out != "", Settings: o.settings(), Policy: store.Policy(o.Policy)}
	switch {
	case !order.Stream && !order.Files:
		return order, errors.New("the copies must be either streamed or written to a folder")
	case len(to) == 0:
		return order, errors.New("the list has nobody in it")
	case titles == 0:
		return order, errors.New("there is nothing to issue")
	case titles > 1 && (o.Title != "" || len(o.Subtitles) > 0):
		return order, errors.New("a name and subtitles are for one title, and there are several")
	case !o.Stream && len(o.Subtitles) > 0:
		return order, errors.New("subtitles can be added only to a stream; a file keeps those of its master")
	}
	if err := cmp.Or(issue.CheckFolder(o.Out), issue.CheckSettings(order.Settings, o.Stream), o.Policy.check()); err != nil {
		return order, err
	}
	if o.Out != "" {
		order.Out, err = filepath.Abs(o.Out)
	}
	if err == nil && o.Collection != "" {
		order.Collection, err = issue.CheckName(o.Collection)
	}
	if err == nil {
		order.Subtitles, err = loadSubtitles(ctx, o.Subtitles)
	}
	var warnings []string
	if err == nil {
		order.Recipients, warnings, err = recipients(to)
	}
	o.warn(warnings...)
	return order, err
}

func loadSubtitles(ctx context.Context, paths []string) (all []store.Subtitle, err error) {
	for _, path := range paths {
		s, err := stream.LoadSubtitles(ctx, path)
		if err != nil {
			return nil, err
		}
		if at := slices.IndexFunc(all, func(other store.Subtitle) bool { return other.Language == s.Language && other.Label == s.Label }); at >= 0 {
			return nil, fmt.Errorf("%s: it has the same language as %s, and would replace it", path, paths[at])
		}
		all = append(all, store.Subtitle{Language: s.Language, Label: s.Label, WebVTT: s.WebVTT})
	}
	return all, nil
}

// openMasters makes the quick checks of all before the slow one of any.
func (l *Ledger) openMasters(ctx context.Context, paths []string, name string) (items []*issue.Item, err error) {
	for _, path := range paths {
		m, err := l.issuer().OpenMaster(ctx, path, name)
		if err != nil {
			return nil, err
		}
		for _, other := range items {
			if other.Master.Blob.SHA256 == m.Blob.SHA256 {
				return nil, fmt.Errorf("%s: it is the same file as %s", path, other.Master.Path)
			} else if other.Master.Name == m.Name && m.Cut().ID == 0 {
				return nil, fmt.Errorf("%s: it would have the same title as %s; rename one", path, other.Master.Path)
			}
		}
		if err := m.CheckTitle(ctx, l.store.Queries); err != nil {
			return nil, err
		}
		items = append(items, &issue.Item{Master: m})
	}
	for _, item := range items {
		if err := l.issuer().Admit(ctx, item.Master); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (l *Ledger) carryOut(ctx context.Context, order issue.Order, o IssueOptions) ([]Copy, error) {
	receipt, err := l.issuer().Commit(ctx, order)
	if err == nil {
		err = l.fulfil(ctx, receipt, o)
	}
	if err != nil {
		return nil, err
	}
	var records []store.Copy
	for _, item := range order.Items {
		records = append(records, item.Copies...)
	}
	return l.present(ctx, records, func(f store.File) bool { return !order.Files || order.Holds(f) })
}

// fulfil does the jobs that a change has asked for, or leaves them to the workers.
func (l *Ledger) fulfil(ctx context.Context, r issue.Receipt, o IssueOptions) error {
	defer l.links.Forget()
	if o.warn(r.Warnings...); o.Detach {
		return work.Share(ctx, l.store, r.Jobs...)
	}
	worker := l.worker()
	worker.Warn = o.Warn
	return work.Do(ctx, worker, r.Jobs, o.Progress)
}

// Replace puts a new cut behind a title's links, and returns its copies. The links play the
// cut before until the new one is ready, and leaks of that still trace. Everyone who had a
// file gets a new one beside it. Of the options it uses Subtitles, Detach, the callbacks and
// the settings, which by default are those of the cut before.
func (l *Ledger) Replace(ctx context.Context, title, master string, o IssueOptions) ([]Copy, error) {
	r := issue.Replacement{Settings: o.settings()}
	var err error
	if r.Title, err = titleNamed(ctx, l.store.Queries, title); err != nil {
		return nil, err
	}
	if r.Subtitles, err = loadSubtitles(ctx, o.Subtitles); err != nil {
		return nil, err
	}
	if r.Master, err = l.issuer().OpenMaster(ctx, master, ""); err != nil {
		return nil, err
	}
	if err := issue.CheckSettings(r.Settings, false); err != nil {
		return nil, err
	} else if err := l.issuer().Admit(ctx, r.Master); err != nil {
		return nil, err
	}
	receipt, err := l.issuer().Replace(ctx, r)
	if err == nil {
		err = l.fulfil(ctx, receipt, o)
	}
	if err != nil {
		return nil, err
	}
	return l.Copies(ctx, r.Title.Name)
}
