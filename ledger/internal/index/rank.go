package index

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/internal/crash"
)

const (
	// Likely is the score that unrelated footage and sound seldom reach.
	Likely = 0.6
	// certain is a score that ends the search before any crop is tried.
	certain = 0.8
	// alignedPerFrame is how many hits, of all titles, are aligned for each frame.
	alignedPerFrame = 40
	// timesPerFrame trades finding a frame that has look-alikes against the time to try each.
	timesPerFrame = 4
)

// Match says how much a leak resembles a title.
type Match struct {
	// Title is the number that load was given.
	Title int
	// Score is a correlation, of picture or of sound, up to 1.
	Score float64
	// Times holds the seconds in the title at which the leak's samples may lie, the
	// likeliest first, with up to timesPerFrame for each frame and for the sound.
	Times []Span
}

// Span is a stretch of a title, in seconds.
type Span struct{ Start, End float64 }

// Rank returns the titles that resemble the leak at all, the likeliest first.
// load returns the index of title 0 to titles−1, or nil if it has none. It is
// called from several goroutines, and up to twice for a title, so that only a few
// indexes are in memory at once.
func (q *Query) Rank(ctx context.Context, titles int, load func(title int) *Index) ([]Match, error) {
	s := search{Query: q, titles: titles, load: load}
	if err := s.pass(ctx, coarse-1, q.blocks); err != nil {
		return nil, err
	}
	if matches := s.matches(); q.frames == 0 || len(matches) > 0 && matches[0].Score >= certain {
		return matches, nil
	}
	err := s.pass(ctx, smallestCrop, nil)
	return s.matches(), err
}

type search struct {
	*Query
	titles int
	load   func(title int) *Index

	mu    sync.Mutex
	found []hit // with their final scores
}

func (s *search) pass(ctx context.Context, smallest int, blocks [][]uint32) error {
	hits := make([][]hit, s.frames)
	shapes := map[float64]*templates{}
	err := each(ctx, s.titles, func(title int) {
		x := s.load(title)
		if x == nil {
			return
		}
		s.listen(title, x, blocks)
		if s.frames == 0 || len(x.thumbs) == 0 {
			return
		}
		aspect := math.Exp(math.Round(50*math.Log(float64(x.aspect))) / 50) // within 1%, shapes share their templates
		t := locked(&s.mu, func() *templates {
			if shapes[aspect] == nil {
				shapes[aspect] = newTemplates(s.views, aspect, smallest)
			}
			return shapes[aspect]
		})
		ours := x.matchCoarsely(t, s.views, s.frames)
		s.mu.Lock()
		defer s.mu.Unlock()
		for frame := range ours {
			for _, h := range ours[frame] {
				h.title, h.thumb.pix = title, slices.Clone(h.thumb.pix) // and let the index go
				hits[frame] = append(hits[frame], h)
			}
		}
	})
	if err != nil {
		return err
	}
	var best []hit
	for _, all := range hits {
		slices.SortStableFunc(all, func(a, b hit) int { return cmp.Or(byScore(a, b), a.title-b.title) })
		best = append(best, all[:min(len(all), alignedPerFrame)]...)
	}
	err = each(ctx, len(best), func(i int) { best[i].score = best[i].align() })
	s.found = append(s.found, best...)
	return err
}

func (s *search) listen(title int, x *Index, blocks [][]uint32) {
	for _, block := range blocks {
		at, agreement := x.matchSound(block)
		// Chance agreement falls with the root of the length. Haitsma and Kalker's
		// limit, 35% of the bits of a block wrong, comes out at Likely.
		score := min(2*agreement*math.Sqrt(float64(len(block))/blockWords), 0.5+agreement/2)
		span := [2]float32{float32(at), float32(at + float64(len(block))*hop/lowRate)}
		s.mu.Lock()
		s.found = append(s.found, hit{title: title, thumb: thumbnail{span: span}, view: view{frame: -1}, score: score})
		s.mu.Unlock()
	}
}

func (s *search) matches() (matches []Match) {
	// A time counts with so much of the title's best score, and a further one of its frame's.
	const least, nearly = 0.6, 0.9
	type sample struct{ title, frame int }
	slices.SortStableFunc(s.found, func(a, b hit) int { return cmp.Or(byScore(a, b), a.title-b.title) })
	at, scores := map[int]int{}, map[sample][]float64{}
	for _, h := range s.found {
		if h.score <= 0 {
			break
		}
		if _, ok := at[h.title]; !ok {
			at[h.title], matches = len(matches), append(matches, Match{Title: h.title, Score: h.score})
		}
		m, span := &matches[at[h.title]], Span{float64(h.thumb.span[0]), float64(h.thumb.span[1])}
		of := sample{h.title, h.view.frame}
		if kept := scores[of]; len(kept) == 0 && h.score >= least*m.Score ||
			len(kept) > 0 && len(kept) < timesPerFrame && h.score >= nearly*kept[0] && !slices.Contains(m.Times, span) {
			m.Times, scores[of] = append(m.Times, span), append(kept, h.score)
		}
	}
	return matches
}

// each calls work for 0 to count−1, on all cores.
func each(ctx context.Context, count int, work func(int)) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			defer crash.Catch(func(cause error) { err = cause })
			work(i)
			return nil
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

func locked[T any](mu *sync.Mutex, get func() T) T {
	mu.Lock()
	defer mu.Unlock()
	return get()
}
