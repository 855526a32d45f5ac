package verdict

import (
	"container/heap"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/cpc/mds"
	"github.com/cyclemark/cyclemark/internal/format"
)

// limits is what an Effort allows. Work is in the steps of [mds.Search].
type limits struct {
	work     int     // between one match and the next
	presence float64 // least presence of rows worth searching
	margin   float64 // least margin of rows worth searching
}

// limits trade the time lost on rows that give nothing against the faintest mark
// that is read; BenchmarkDecode and BenchmarkThreshold measure the two.
func (e Effort) limits() limits {
	return [...]limits{
		Quick:      {500_000, 4, -0.5},
		Thorough:   {20_000_000, 1, -1.6},
		Exhaustive: {300_000_000, 0, -1.8},
	}[e]
}

const (
	// partPrior is the share of the search that all windows of one length get
	// beside the whole span, for the case that it holds several stretches.
	partPrior = 0.04
	// A word whose evidence is this far above the logarithm of the number of
	// words is very likely the true one.
	standOut = 8
	// A window gets all the work that it wants from this much presence to spare.
	fullSurplus = 3
	// The work that a look at a proposed word counts for.
	workPerRow, workPerIdentification = 10, 100_000
	// workPerRowRead adds to the allowance, since a long reading has more windows.
	workPerRowRead = 2_000
)

// task is a window in which a word of one width may be found.
type task struct {
	rows        span         // of the reading
	reliability *reliability // of the reading, or of the rows folded
	window      span         // of the reliability's rows
	width       *format.Width
	prior       float64 // before any work
	margin      float64
	priority    float64 // its prior, less what failure has taken
	work        int
	limit       float64 // of the work that can do any good
	search      *mds.Search
}

// rank sets the priority. An easy window that does not give way at once is not
// one word of this width, so it loses its priority faster.
func (t *task) rank() {
	const headStart = 30_000
	t.priority = t.prior / math.Pow(1+float64(t.work)/headStart, 1+min(max((t.margin-2)/4, 0), 1))
}

// tasks is a heap, with the task that is owed the most work on top.
type tasks []*task

func (t tasks) Len() int { return len(t) }

func (t tasks) Less(i, j int) bool { return t[i].priority > t[j].priority }

func (t tasks) Swap(i, j int) { t[i], t[j] = t[j], t[i] }

func (t *tasks) Push(x any) { *t = append(*t, x.(*task)) }

func (t *tasks) add(next *task) {
	next.rank()
	heap.Push(t, next)
}

func (t *tasks) Pop() any {
	last := (*t)[len(*t)-1]
	*t = (*t)[:len(*t)-1]
	return last
}

// wordSearch is a best-first search of a reading's windows, for payloads not seen
// before.
type wordSearch struct {
	*decoding
	limits      limits
	reliability *reliability    // nil until some rows look marked
	widths      []*format.Width // those that the reading is long enough for
	penalty     float64         // for the call and the choice of width
	tasks       tasks
}

func (d *decoding) searchWords() {
	s := &wordSearch{decoding: d, limits: d.effort.limits(), penalty: d.budget.searchPenalty()}
	for _, width := range d.code.Widths {
		if float64(len(d.received.soft))*math.Log(format.Alphabet) > s.needed(width) {
			s.widths = append(s.widths, width)
		}
	}
	if len(s.widths) == 0 {
		return
	}
	s.penalty += math.Log(float64(len(s.widths)))
	for _, rows := range d.free {
		s.addSpan(rows)
	}
	if len(s.tasks) > 0 {
		d.budget.spendSearch()
		s.run()
	}
}

// needed returns the least evidence on which a word of a width can be accepted.
func (s *wordSearch) needed(width *format.Width) float64 {
	return width.LogWords + s.penalty - s.budget.logLimit
}

// notable returns the evidence from which a word is worth a full test.
func (s *wordSearch) notable(width *format.Width) float64 {
	return min(width.LogWords+standOut, s.needed(width))
}

// addSpan adds tasks for a free span, whole and in windows of every scale.
func (s *wordSearch) addSpan(rows span) {
	if rows.length() < s.widths[0].Code.Dimension() {
		return
	}
	s.addWindow(rows, rows, 1)
	for _, length := range []int{16, 32, 64, 128, format.BlockLength, 2 * format.BlockLength, 4 * format.BlockLength} {
		if length >= rows.length() {
			break
		}
		windows := rows.windows(length)
		for _, window := range windows {
			s.addWindow(window, rows, partPrior/float64(len(windows)))
		}
	}
}

// addWindow adds a task for each width that has a chance in a window of a free
// span. It decides by the scores alone, whichever symbols have them.
func (s *wordSearch) addWindow(rows, within span, prior float64) {
	view, window := s.received, rows
	if rows.length() > format.BlockLength {
		view, window = fold(s.code, s.received, rows), span{0, format.BlockLength}
	}
	surplus := view.presence(window) + math.Log(prior) - s.limits.presence
	if surplus < 0 {
		return
	}
	if s.reliability == nil {
		s.reliability = newReliability(s.received)
	}
	o := s.reliability
	if view != s.received {
		o = newReliability(view)
	}
	for i, width := range s.widths {
		margin, slack := o.margin(window, width.Code.Dimension()), s.reliability.maxEvidence(within)-s.needed(width)
		if margin < s.limits.margin || slack < 0 || o.maxEvidence(window) < s.notable(width) {
			continue
		}
		s.tasks.add(&task{
			rows: rows, reliability: o, window: window, width: width, margin: margin,
			prior: prior / (1 + math.Exp(-2*margin)) / float64(1+i),
			// With little slack, a word must be close to the best guesses. With
			// little presence, the rows are most likely noise.
			limit: min(300_000*math.Exp(slack/3), float64(s.limits.work)*math.Exp(surplus-fullSurplus)),
		})
	}
}

// run shares the work among the tasks. Each match renews the allowance.
func (s *wordSearch) run() {
	allowance := s.limits.work + workPerRowRead*max(0, len(s.received.soft)-format.BlockLength)
	for spare := allowance; spare > 0 && len(s.tasks) > 0; {
		t := heap.Pop(&s.tasks).(*task)
		within, free := s.freeAround(t.rows)
		if !free {
			continue
		}
		before, matches := t.work, len(s.matches)
		alive := s.workOn(t, within, spare)
		spare -= t.work - before
		if alive && float64(t.work) < t.limit {
			s.tasks.add(t)
		}
		if len(s.matches) > matches {
			spare = allowance
			s.followWithin(within, []*word{s.known[0]})
			s.addRemains(within)
		}
	}
}

// addRemains adds tasks for what matches have left of a span.
func (s *wordSearch) addRemains(rows span) {
	for _, rest := range s.free {
		if rows.contains(rest) && rest.length() >= s.widths[0].Code.Dimension() {
			s.addWindow(rest, rest, 1)
		}
	}
}

// workOn gives a task one round, and reports whether it deserves more.
func (s *wordSearch) workOn(t *task, within span, spare int) bool {
	if t.search == nil {
		t.search = t.reliability.newSearch(t.window, t.width.Code)
		t.work += t.search.Work()
	}
	before := t.search.Work()
	defer func() { t.work += t.search.Work() - before }()
	for symbols := range t.search.Round(spare) {
		t.work += workPerRow * len(symbols)
		if t.reliability.hypothesis(t.window, symbols, oneCopy()).roughEvidence() < s.notable(t.width) {
			continue
		}
		t.work += workPerIdentification
		found, shift, ok := s.code.Identify(symbols, t.width)
		if !ok {
			continue
		}
		w, origin := &word{Word: found}, shift-t.rows.first
		if !s.admit(w, origin, within, s.penalty) && s.covers(w, origin, within) {
			// This is the word, and it falls short: no other will do better.
			s.tasks = slices.DeleteFunc(s.tasks, func(other *task) bool { return within.contains(other.rows) })
			heap.Init(&s.tasks)
		}
		return false
	}
	return true
}

// covers reports whether a word leaves too few of some rows for another.
func (s *wordSearch) covers(w *word, origin int, rows span) bool {
	taken := s.received.hypothesis(rows, w.Run(origin+rows.first, rows.length()), oneCopy()).strongest(rows)
	return rows.length()-taken.length() <= s.widths[0].Code.Dimension()
}
