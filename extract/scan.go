package extract

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	stdsync "sync"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/media"
)

// scan is the search of a file's streams, which run side by side.
type scan struct {
	file     *media.File
	options  Options
	searches []*search // in the file's order

	mu       stdsync.Mutex
	warnings []string
	reached  []float64 // seconds, for each pass
}

// searchBlind reads the file without the original.
func (p *part) searchBlind(ctx context.Context) (err error) {
	file, o := p.file, p.Options
	s := &scan{file: file, options: o}
	foundHold := new(atomic.Int32)
	for _, stream := range p.streams {
		if o.All || len(o.Streams) > 0 {
			foundHold = new(atomic.Int32) // no stream gives way to another
		}
		next, err := newSearch(stream, p.schemeOf(stream), p.searchOptions(stream, blindShare), foundHold)
		if err != nil {
			return fmt.Errorf("%s: %s: %w", file.Name, stream.Name, err)
		}
		s.searches, p.searches[stream.Name] = append(s.searches, next), next
	}
	p.Result, err = s.run(ctx)
	return err
}

// passes groups the searches that are read in step with each other. Sound needs
// more seconds for an answer and is far cheaper to decode, so where one answer
// is enough it runs ahead of the picture.
func (s *scan) passes() [][]*search {
	var video, audio []*search
	for _, next := range s.searches {
		if next.video != nil {
			video = append(video, next)
		} else {
			audio = append(audio, next)
		}
	}
	if s.options.All || len(video) == 0 || len(audio) == 0 {
		return [][]*search{s.searches}
	}
	return [][]*search{video, audio}
}

func (s *scan) run(ctx context.Context) (Result, error) {
	passes := s.passes()
	errs := make([]error, len(passes))
	s.reached = make([]float64, len(passes))
	var group stdsync.WaitGroup
	for i, searches := range passes {
		group.Go(func() { errs[i] = s.read(ctx, i, searches) })
	}
	group.Wait()

	result := Result{Duration: s.file.Duration}
	for _, done := range s.searches {
		result.Streams = append(result.Streams, done.name)
		result.Marks = append(result.Marks, done.marks...)
	}
	if ctx.Err() != nil {
		return result, fmt.Errorf("%s: %w", s.file.Name, ctx.Err())
	}
	for i, err := range errs {
		if err != nil && s.tolerates(passes[i], len(result.Marks) > 0) {
			s.warn(strings.TrimPrefix(err.Error(), s.file.Name+": "))
			errs[i] = nil
		}
	}
	result.Warnings = s.warnings
	return result, cmp.Or(errs...)
}

// tolerates reports whether a failed pass is worth only a warning: either the one
// answer that was asked for is in, or its streams are empty and others are not.
func (s *scan) tolerates(failed []*search, answered bool) bool {
	if s.options.All || len(s.options.Streams) > 0 {
		return false
	}
	began := func(one *search) bool { return one.began }
	return answered || !slices.ContainsFunc(failed, began) && slices.ContainsFunc(s.searches, began)
}

// read decodes the streams of one pass, and finishes their searches.
func (s *scan) read(ctx context.Context, pass int, searches []*search) error {
	read := media.ReadOptions{
		Video:    map[string]func(media.Frame) bool{},
		Audio:    map[string]func([]float32, float64) bool{},
		Warn:     s.warn,
		Progress: func(seconds float64) { s.progress(pass, seconds) },
	}
	for _, next := range searches {
		if next.video != nil {
			read.Video[next.name] = next.addFrame
		} else {
			read.Audio[next.name] = next.addSamples
		}
	}
	err := s.file.Read(ctx, read)
	s.progress(pass, math.Inf(1))
	if ctx.Err() != nil {
		return err
	}
	var group stdsync.WaitGroup
	for _, next := range searches {
		group.Go(next.finish)
	}
	group.Wait()
	if err != nil && len(searches) < len(s.searches) {
		return fmt.Errorf("%w (in %s)", err, searches[0].name)
	}
	for _, done := range searches {
		if err == nil && done.err != nil {
			err = fmt.Errorf("%s: %s: %w", s.file.Name, done.name, done.err)
		}
	}
	return err
}

// warn keeps a warning once, though each pass may give it.
func (s *scan) warn(message string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Contains(s.warnings, message) {
		s.warnings = append(s.warnings, message)
	}
}

// progress reports how far the slowest unfinished pass has got.
func (s *scan) progress(pass int, seconds float64) {
	if s.options.Progress == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reached[pass] = seconds
	if slowest := slices.Min(s.reached); !math.IsInf(slowest, 1) {
		s.options.Progress(slowest, s.file.Duration)
	}
}
