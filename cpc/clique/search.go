package clique

import (
	"context"
	"math/rand/v2"
	"slices"
)

// search is what the hunts for words and for cyclic classes share.
type search struct {
	Options
	*space
	random  *rand.Rand
	best    Result
	maxWork int // if positive, the search ends after that much

	classSize int               // words that count as one
	allowed   func(uint32) bool // may this word be in a code?
	newGroup  func() []*isometry
	fixed     []uint32 // words that some largest code is known to hold
}

func newSearch(o Options) *search {
	return &search{Options: o, random: rand.New(rand.NewPCG(o.Seed, 0))}
}

func (s *search) goal() int {
	if s.Enough > 0 {
		return min(s.Enough, s.best.Bound)
	}
	return s.best.Bound
}

func (s *search) done(ctx context.Context) bool {
	spent := s.maxWork > 0 && s.space != nil && s.work > s.maxWork
	return spent || len(s.best.Words) >= s.goal() || ctx.Err() != nil
}

// offer takes a code with all the rotations of its classes.
func (s *search) offer(words []uint32) {
	if s.Cyclic {
		words = slices.DeleteFunc(words, func(word uint32) bool { return !s.isLeastRotation(word) })
	}
	if len(words) > len(s.best.Words) {
		if s.best.Words = words; s.Progress != nil {
			s.Progress(len(words))
		}
	}
}

// run gives the two methods ever longer turns. The exact search starts afresh
// each time, on the orbits of the group that every code must have.
func (s *search) run(ctx context.Context, required []*isometry) {
	const firstTurn, localShare = 1 << 20, 3
	whole := s.exactGraph(ctx, required)
	var proof *exact
	if whole != nil {
		proof = newExact(whole)
	}
	for turn := firstTurn; !s.done(ctx); turn *= 2 {
		for end := s.work + localShare*turn; s.work < end && !s.done(ctx); {
			s.tryGroup(ctx, turn)
		}
		if proof == nil || s.done(ctx) {
			continue
		}
		finished := proof.run(ctx, len(s.best.Words)-len(s.fixed), turn)
		s.offer(append(whole.words(proof.best), s.fixed...))
		if finished {
			s.best.Bound = len(s.best.Words)
		}
	}
}

// exactGraph returns nil if the graph is too large.
func (s *search) exactGraph(ctx context.Context, group []*isometry) *graph {
	vertices := 0
	g := s.graph(ctx, group, func(word uint32) bool {
		if vertices > maxExactVertices || !s.allowed(word) || slices.ContainsFunc(s.fixed, func(other uint32) bool { return s.near(word, other) }) {
			return false
		}
		vertices++
		return vertices <= maxExactVertices
	}, maxGraphWork/4)
	if vertices > maxExactVertices {
		return nil
	}
	return g
}

// tryGroup looks briefly at one group's orbits, and for longer if they come near
// the best code. Large graphs are put off until the turns are long.
func (s *search) tryGroup(ctx context.Context, turn int) {
	const shortRun, longRun = 100, 2000 // moves without improvement
	g := s.graph(ctx, s.newGroup(), s.allowed, min(maxGraphWork, max(turn/16, 4<<s.n)))
	if g == nil {
		return
	}
	t, goal := newTabu(g, s.random), s.goal()*s.classSize
	t.run(ctx, shortRun, goal)
	if 10*t.bestWeight >= 9*len(s.best.Words)*s.classSize {
		t.run(ctx, int32(min(longRun, 4*len(g.orbits))), goal)
	}
	s.work += t.work
	s.offer(g.words(t.best))
}
