package extract

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	stdsync "sync"

	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// How a leak's false-alarm bound is shared out.
const (
	// listShare goes to the candidates, if there are any.
	listShare = 0.5
	// blindShare of the rest goes to blind reading. What is left is kept for reading
	// against an original even when none is given, so that giving one can never lose
	// an answer.
	blindShare = 0.99
)

// input is one file of a leak.
type input struct {
	path string // if it has one
	open func() (*media.File, error)
}

// leak is the reading of one or more files that share one false-alarm bound.
type leak struct {
	Options
	scheme *sync.Scheme
	list   *sync.List // nil without candidates
	share  float64    // of the bound, for the search of all payloads in one file
	parts  []*part

	observing stdsync.Mutex
}

// part is the reading of one file.
type part struct {
	*leak
	Result
	name          string
	file          *media.File // nil for a still picture
	streams       []media.Stream
	sourceSeconds float64 // the original's length, if it was opened and tells it
	// tallies and the blind searches are by the streams' names.
	tallies  map[string]*sync.Tally
	searches map[string]*search
}

func readLeak(ctx context.Context, key mark.Key, o Options, files ...input) (Result, error) {
	scheme, err := sync.NewScheme(key, o.Code)
	if err != nil {
		return Result{}, err
	}
	if !(o.Share >= 0 && o.Share <= 1) {
		return Result{}, fmt.Errorf("the share of the false-alarm bound must be above 0 and at most 1, not %v", o.Share)
	}
	if o.Observe != nil && len(o.Candidates) == 0 {
		return Result{}, errors.New("scores can be observed only with a list of candidates")
	}
	share := cmp.Or(o.Share, 1)
	l := &leak{Options: o, scheme: scheme, share: share / float64(len(files))}
	if len(o.Candidates) > 0 {
		if l.list, err = sync.NewList(scheme, o.Candidates, share*listShare); err != nil {
			return Result{}, err
		}
		l.share *= 1 - listShare
	}
	var errs []error
	for _, file := range files {
		if errs = append(errs, l.read(ctx, file)); ctx.Err() != nil {
			break
		}
	}
	if len(files) == 1 {
		return l.result(ctx.Err() == nil, false), errs[0]
	}
	return l.result(ctx.Err() == nil, true), errors.Join(errs...)
}

// read reads one more file.
func (l *leak) read(ctx context.Context, in input) error {
	if err := l.readStill(ctx, in.path); !errors.Is(err, media.ErrNotPicture) {
		return err
	}
	file, err := in.open()
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	p := &part{leak: l, name: file.Name, file: file, tallies: map[string]*sync.Tally{}, searches: map[string]*search{}}
	if p.streams, err = choose(file, l.Streams); err != nil {
		return err
	}
	for _, stream := range p.streams {
		if l.list != nil {
			p.tallies[stream.Name] = p.newTally(stream)
		}
	}
	l.parts = append(l.parts, p)
	if l.Reference != "" {
		return p.searchAgainst(ctx)
	}
	return p.searchBlind(ctx)
}

// searchOptions returns those of a stream, for a share of the file's bound.
func (p *part) searchOptions(stream media.Stream, share float64) sync.Options {
	return sync.Options{All: p.All, Share: share * p.share / float64(len(p.streams)), Tally: p.tallies[stream.Name]}
}

// offset returns the time in the file from which a stream's blind finds count. Sound
// counts from its first sample.
func (p *part) offset(stream media.Stream) float64 {
	if s := p.searches[stream.Name]; s != nil && s.audio != nil {
		return s.first
	}
	return 0
}

// result joins the files' results, after the list's verdict if that is wanted.
func (l *leak) result(weigh, several bool) (r Result) {
	if l.list != nil && weigh && len(l.parts) > 0 {
		r.Evidence, r.Threshold = l.list.Verdict(l.All)
	}
	for _, p := range l.parts {
		for _, stream := range p.streams {
			blind, referenced := p.tallies[stream.Name].Finds()
			p.add(marksOf(blind, stream.Name, p.offset(stream)), func(m *Mark) { m.Listed = true })
			p.add(marksOf(referenced, stream.Name, 0), func(m *Mark) { m.Listed, m.Referenced = true, true })
			if !slices.Contains(r.Streams, stream.Name) && slices.Contains(p.Streams, stream.Name) {
				r.Streams = append(r.Streams, stream.Name)
			}
		}
		for _, m := range p.Marks {
			if several {
				m.File = p.name
			}
			r.Marks = append(r.Marks, m)
		}
		for _, warning := range p.Warnings {
			if several {
				warning = p.name + ": " + warning
			}
			r.Warnings = append(r.Warnings, warning)
		}
		r.Duration += p.Duration
	}
	r.Marks = withoutGuesses(r.Marks)
	return r
}

// choose returns the named streams in the file's order, or all of them.
func choose(file *media.File, names []string) ([]media.Stream, error) {
	for _, name := range names {
		if !slices.ContainsFunc(file.Streams, func(s media.Stream) bool { return s.Name == name }) {
			return nil, fmt.Errorf("%s: it has no stream %q", file.Name, name)
		}
	}
	return slices.DeleteFunc(slices.Clone(file.Streams), func(s media.Stream) bool {
		return len(names) > 0 && !slices.Contains(names, s.Name)
	}), nil
}
