package audio

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// A player that skips pauses leaves phrases that are each too short to decode. Their
// timings show, but not how many whole symbols were skipped between them.
const (
	// jumpNats is the evidence that a new timing costs: ln 64, and more since most
	// symbols follow on.
	jumpNats = 7
	// A pause is taken to have held fewer symbols than usualPause (0.8 s) while a
	// payload is sought, and than longestPause (6.7 s) once there is one.
	usualPause, longestPause = 8, 64
	// guessSymbols is the least that gives a payload, and mostGuesses bounds the work.
	guessSymbols, mostGuesses = 15, 2000
)

// phrases cuts a gap into runs at the source's speed, by Viterbi's algorithm: a symbol
// either follows another, or pays jumpNats to follow the best that ended before it.
func (f *finder) phrases(gap span) (runs []timing) {
	first, end := gap.latest(windowTicks)
	f.evidence = f.usual.evidence(f.evidence, f.held[0].over(f.scanner, first, end, memoryTicks))
	totals, from := slices.Clone(f.evidence), make([]int, len(f.evidence))
	best, bestTotal := -1, float32(0)
	for t := range totals {
		// A cut may take a part of the symbols on both sides.
		if earlier := t - superframeTicks/2; earlier >= 0 && totals[earlier] > bestTotal {
			best, bestTotal = earlier, totals[earlier]
		}
		before := bestTotal - jumpNats
		if from[t] = best; t >= superframeTicks && totals[t-superframeTicks] >= before {
			before, from[t] = totals[t-superframeTicks], t-superframeTicks
		}
		totals[t] += before
	}
	for t, next := best, -1; t >= 0; t, next = from[t], t {
		if next-t != superframeTicks {
			runs = append(runs, timing{run: run{period: superframeTicks}, view: plainView(), hold: 1, tried: superframeTicks})
		}
		a := &runs[len(runs)-1]
		a.start, a.count, a.evidence = float64(first+t), a.count+1, a.evidence+float64(f.evidence[t])
	}
	slices.Reverse(runs)
	return runs
}

// phrase is a run and its rows.
type phrase struct {
	timing
	read symbols
}

// joinPhrases reads a gap as phrases with pauses skipped between them, and reports
// whether that found a mark. If not, the list gets each phrase.
func (s *Searcher) joinPhrases(gap span) bool {
	var phrases []phrase
	for _, a := range s.finder.phrases(gap) {
		if a.evidence > jumpNats+enoughSurplus {
			read := s.reader.read(a)
			read.rows = slices.Clone(read.rows)
			phrases = append(phrases, phrase{a, read})
		}
	}
	if len(phrases) < 2 {
		return false
	}
	if anchor, sequence, origin, ok := s.guess(phrases); ok && s.prove(phrases, placePhrases(phrases, anchor, sequence, origin)) {
		return true
	}
	for _, p := range phrases {
		s.tally(p.timing, p.read, nil)
	}
	return s.done
}

// guess joins a few neighbouring phrases by pauses of every length, until they spell a
// word. It returns the first of them, and that one's place in the word.
func (s *Searcher) guess(phrases []phrase) (anchor int, sequence format.Sequence, origin int, ok bool) {
	guesses := 0
	for count := 2; count <= min(4, len(phrases)); count++ {
		var anchors []int
		for i := range len(phrases) - count + 1 {
			if symbolsIn(phrases[i:i+count]) >= guessSymbols {
				anchors = append(anchors, i)
			}
		}
		slices.SortStableFunc(anchors, func(a, b int) int { return cmp.Compare(symbolsIn(phrases[b:b+count]), symbolsIn(phrases[a:a+count])) })
		for _, anchor := range anchors {
			group, firsts := phrases[anchor:anchor+count], make([]int, count)
			for lengths := 0; lengths < int(math.Pow(usualPause, float64(count-1))) && guesses < mostGuesses; lengths, guesses = lengths+1, guesses+1 {
				for i, digits := 1, lengths; i < count; i, digits = i+1, digits/usualPause {
					firsts[i] = firsts[i-1] + leastStep(group[i-1], group[i]) + digits%usualPause
				}
				for _, m := range s.judge.Guess(joinRows(group, firsts)) {
					if sequence, err := s.judge.Format().Sequence(m.Payload); err == nil {
						return anchor, sequence, m.Symbol - m.First, true
					}
				}
			}
		}
	}
	return 0, format.Sequence{}, 0, false
}

func symbolsIn(phrases []phrase) (count int) {
	for _, p := range phrases {
		count += p.count
	}
	return count
}

// leastStep returns the fewest symbols from the start of a phrase to that of the next.
func leastStep(p, next phrase) int {
	return max(p.count, int(math.Ceil((next.start-p.start)/superframeTicks)))
}

// joinRows lays each phrase from its first row on, with erasures between them.
func joinRows(phrases []phrase, firsts []int) []format.Row {
	last := len(phrases) - 1
	rows := make([]format.Row, firsts[last]+phrases[last].count)
	for i, p := range phrases {
		copy(rows[firsts[i]:], p.read.rows)
	}
	return rows
}

// placePhrases returns the first row of each phrase. Outwards from the anchor, each
// pause gets the length that suits the sequence best.
func placePhrases(phrases []phrase, anchor int, sequence format.Sequence, origin int) []int {
	firsts := make([]int, len(phrases))
	place := func(i, nearest, direction int) {
		// A longer pause must score this much more, so that a stray run moves no other.
		const costOfSymbol = 0.1
		best := float32(math.Inf(-1))
		for pause := range longestPause {
			first, score := nearest+direction*pause, -costOfSymbol*float32(pause)
			for r := range phrases[i].read.rows {
				if first+r >= 0 {
					score += max(phrases[i].read.rows[r][sequence.At(first+r)]-2.5, 0)
				}
			}
			if score > best {
				firsts[i], best = first, score
			}
		}
	}
	firsts[anchor] = origin
	for i := anchor + 1; i < len(phrases); i++ {
		place(i, firsts[i-1]+leastStep(phrases[i-1], phrases[i]), 1)
	}
	for i := anchor - 1; i >= 0; i-- {
		place(i, firsts[i+1]-leastStep(phrases[i], phrases[i+1]), -1)
	}
	for i := len(firsts) - 1; i >= 0; i-- {
		firsts[i] -= firsts[0]
	}
	return firsts
}

// prove gives the judge all the phrases as one reading, charged for every timing and
// every length of each pause, and records each phrase that it accepts.
func (s *Searcher) prove(phrases []phrase, firsts []int) (found bool) {
	hypotheses := 1.0 / longestPause
	for _, p := range phrases {
		hypotheses *= longestPause * p.tried * p.read.tried
	}
	for _, m := range s.judge.Decode(verdict.Reading{Rows: joinRows(phrases, firsts), Hypotheses: hypotheses, Effort: verdict.Thorough}) {
		sequence, err := s.judge.Format().Sequence(m.Payload)
		for i := 0; i < len(phrases) && err == nil && !m.Recognised; i++ {
			p, part := phrases[i], m
			part.First, part.End, part.Errors = max(m.First-firsts[i], 0), min(m.End-firsts[i], p.count), 0
			part.Symbol = format.Modulo(m.Symbol+firsts[i]+part.First-m.First, s.judge.Format().Period())
			for r := part.First; r < part.End; r++ {
				if row := p.read.rows[r][:]; row[sequence.At(part.Symbol+r-part.First)] < slices.Max(row) {
					part.Errors++
				}
			}
			// Fewer right symbols than this could be chance, at one of so many places.
			const sure = 3
			if part.End-part.First-part.Errors >= sure {
				s.accept(p.timing, p.read, part)
				found = true
			}
		}
	}
	return found
}
