package verdict

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// peaks returns rows that each show one random pattern, clearly.
func (b bench) peaks(count int) []format.Row {
	rows := b.noise(count)
	for i := range rows {
		rows[i][b.IntN(format.Alphabet)] += 12
	}
	return rows
}

// mixed adds a share of one row to fresh noise for each of the given rows.
func (b bench) mixed(rows []format.Row, share float32) []format.Row {
	fresh := b.noise(len(rows))
	for i := range fresh {
		for pattern := range fresh[i] {
			fresh[i][pattern] += share * rows[i][pattern]
		}
	}
	return fresh
}

// temptations returns rows that are not Gaussian, not independent, or marked
// with something else.
func (b bench) temptations() map[string][]format.Row {
	heavy := b.noise(24)
	for i := range heavy {
		for pattern, score := range heavy[i] {
			heavy[i][pattern] = score * score * score
		}
	}
	return map[string][]format.Row{
		"noise": b.noise(24), "heavy tails": heavy, "peaks": b.peaks(6),
		"frozen":               slices.Repeat(b.peaks(1), 24),
		"static":               b.mixed(slices.Repeat(heavy[:1], 24), 1),
		"looped":               b.mixed(slices.Repeat(b.peaks(3), 8), 1),
		"another copy":         b.marked(b.payload(64), 0, 12, 2.5),
		"another copy, blocks": b.marked(b.payload(64), 0, 3*format.BlockLength, 6),
	}
}

// The union bound rests on this: the evidence for a word that is not there is x
// or more with a chance of at most exp(−x).
func TestEvidenceForAnAbsentWordObeysItsBound(t *testing.T) {
	b := newBench(t, "")
	code, w, total := b.scheme.format.Code().(*format.MDS), b.word(b.payload(64)), 0
	const bound = 1e-2
	for name, rows := range b.temptations() {
		var s received
		s.load(rows, b.scheme.format.Patterns())
		all, symbols, alarms, trials := span{0, len(rows)}, make([]int, len(rows)), 0, 120_000/len(rows)
		for range trials {
			start := b.IntN(format.Period)
			for i := range symbols {
				symbols[i] = w.At(start + i)
			}
			for _, outliers := range outlierModels() {
				if hypothesis := s.hypothesis(all, symbols, outliers); jointEvidence(code, hypothesis, hypothesis.strongest(all)) >= -math.Log(bound) {
					alarms++
					break
				}
			}
		}
		if total += alarms; float64(alarms) > bound*float64(trials) {
			t.Errorf("%s: %d alarms in %d trials", name, alarms, trials)
		}
	}
	if total == 0 {
		t.Error("nothing was tempting enough to test the bound")
	}
}

// Eleven random peaks lie on a word once in 265 times. That is the likeliest
// false alarm there is, and the bound is within a factor of five of it.
func TestFalseAlarmsStayUnderALooseBound(t *testing.T) {
	b := newBench(t, "")
	const bound, trials = 2e-2, 1500
	alarms := 0
	for range trials {
		judge := b.scheme.NewJudge(1)
		judge.budget.logLimit = math.Log(bound)
		alarms += len(judge.Decode(Reading{Rows: b.peaks(11)}))
	}
	if t.Logf("%d alarms in %d trials", alarms, trials); alarms == 0 || alarms > bound*trials/2 {
		t.Errorf("%d alarms in %d trials", alarms, trials)
	}
}

func TestALooseBoundHoldsOverManyReadingsInEachCode(t *testing.T) {
	const bound, files = 1e-2, 10
	for _, spec := range []string{"", "bch:7,4"} {
		b, stranger := newBench(t, spec), newBench(t, "")
		stranger.scheme, _ = NewScheme(testKey(2), "") // as in newBench, but for the key
		for range files {
			judge := b.scheme.NewJudge(1)
			judge.budget.logLimit = math.Log(bound)
			for name, rows := range stranger.temptations() {
				if got := judge.Decode(Reading{Rows: rows}); len(got) > 0 {
					t.Errorf("%q, %s: %v", spec, name, got)
				}
			}
			own := b.fitting()
			b.expect(judge.Decode(Reading{Rows: b.marked(own, 0, 40, 12)}), 0, stretch{own, 0, 40, 0})
		}
	}
}

func TestTheSharesOfTheBoundAddUpToAtMostOne(t *testing.T) {
	budget, spent := &budget{share: 1}, 0.0
	for range 100_000 {
		budget.open(1)
		budget.spendSearch()
		spent += math.Exp(-budget.searchPenalty()) + math.Exp(-budget.spendPlacing())
	}
	spans := 0.0
	for end := 1; end <= 50; end++ {
		for first := range end {
			spans += math.Exp(-spanPenalty(span{first, end}, 50))
		}
	}
	if models := oneCopy().weight + twoCopies().weight; spent > 1 || spent < 0.9 || spans > 1 || spans < 0.9 || models > 1 {
		t.Errorf("readings spend %v, spans %v and outlierModels %v", spent, spans, models)
	}
}

func TestHypothesesAndSharesAreCharged(t *testing.T) {
	b := newBench(t, "")
	rows := b.marked(b.payload(64), 0, 20, 12)
	plain, dear := b.decode(rows, Quick), b.scheme.NewJudge(0.1).Decode(Reading{Rows: rows, Hypotheses: 1000})
	if len(plain) != 1 || len(dear) != 1 || math.Abs(dear[0].LogFalseAlarm-plain[0].LogFalseAlarm-math.Log(1e4)) > 1e-6 {
		t.Errorf("%v, then %v", plain, dear)
	}
	b.expect(b.scheme.NewJudge(1).Decode(Reading{Rows: rows, Hypotheses: 1e16}), 0)
}

func TestReadingTheSameRowsAgainMakesThemNoSurer(t *testing.T) {
	b := newBench(t, "")
	judge, reading := b.scheme.NewJudge(1), Reading{Rows: b.marked(b.payload(64), 0, 16, 12)}
	first, second := judge.Decode(reading), judge.Decode(reading)
	if len(first) != 1 || len(second) != 1 || second[0].LogFalseAlarm < first[0].LogFalseAlarm {
		t.Errorf("%v, then %v", first, second)
	}
}

// drawn returns a bench whose seed, and some payloads of any width, rapid chose.
func (b bench) drawn(r *rapid.T, count int) (bench, []mark.Payload) {
	b.Rand = rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
	payloads := make([]mark.Payload, count)
	for i := range payloads {
		payloads[i] = b.payload(rapid.SampledFrom([]int{64, 64, 128, 256}).Draw(r, "bits"))
	}
	return b, payloads
}

// However copies are cut together, a match names the copy and the place that
// nearly all of its rows come from.
func TestSplicesAreNeverMisattributed(t *testing.T) {
	shared, readable, read := newBench(t, ""), 0, 0
	rapid.Check(t, func(r *rapid.T) {
		b, payloads := shared.drawn(r, 3)
		var rows []format.Row
		var truth []stretch // of each row
		var pieces []stretch
		for range rapid.IntRange(2, 6).Draw(r, "pieces") {
			p, start, count := payloads[b.IntN(3)], len(rows), 8+b.IntN(1+b.IntN(50))
			if b.IntN(3) == 0 {
				start += b.IntN(1 + b.IntN(300))
			}
			if count >= b.sequence(p).Shortest()+6 {
				pieces = append(pieces, stretch{p, len(rows), len(rows) + count, start})
			}
			rows = append(rows, b.marked(p, start, count, 7+5*b.Float64())...)
			truth = append(truth, slices.Repeat([]stretch{{payload: p, symbol: start - len(truth)}}, count)...)
		}
		judge := b.scheme.NewJudge(1)
		judge.Decode(Reading{Rows: b.marked(payloads[0], 0, 45, 12)})
		matches := judge.Decode(Reading{Rows: rows})
		for _, piece := range pieces {
			if readable++; slices.ContainsFunc(matches, func(m Match) bool {
				return m.Payload == piece.payload && span{m.First, m.End}.overlaps(span{piece.first, piece.end})
			}) {
				read++
			}
		}
		for _, m := range matches {
			claimed := stretch{payload: m.Payload, symbol: m.Symbol - m.First}
			// A row beside a cut agrees by chance once in 257 times, and then so may the few before it.
			wrong := slices.DeleteFunc(slices.Clone(truth[m.First:m.End]), func(s stretch) bool { return s == claimed })
			if len(wrong) > 8 || 2*len(wrong) >= m.End-m.First {
				r.Fatalf("%v claims %v", m, wrong)
			}
		}
	})
	expectShare(t, read, readable, 0.8)
}

func TestMixturesNeverNameAThird(t *testing.T) {
	shared, trials, read := newBench(t, ""), 0, 0
	rapid.Check(t, func(r *rapid.T) {
		b, copies := shared.drawn(r, 3)
		mix := []func(p, q mark.Payload, start, count int, z float64) []format.Row{b.averaged, b.interleaved, b.spliced}
		rows := mix[rapid.IntRange(0, 2).Draw(r, "mix")](copies[0], copies[1], 500,
			rapid.IntRange(12, 600).Draw(r, "rows"), rapid.Float64Range(2, 20).Draw(r, "z"))
		// The third copy is known, so that it would be placed on little evidence.
		judge := b.scheme.NewJudge(1)
		judge.Decode(Reading{Rows: b.marked(copies[2], 0, 45, 12)})
		matches := judge.Decode(Reading{Rows: rows})
		for _, m := range matches {
			if m.Payload != copies[0] && m.Payload != copies[1] {
				r.Fatalf("%v gave %v", copies, m)
			}
		}
		trials, read = trials+1, read+min(len(matches), 1)
	})
	expectShare(t, read, trials, 0.2)
}

// A wide word shares up to 33 symbols with a narrow one, and a clip too short
// for its own size is long enough for the narrower ones.
func TestNoSizeIsTakenForAnother(t *testing.T) {
	b := newBench(t, "")
	for _, bits := range format.Widths() {
		for count := 12; count < 60; count++ {
			p := b.payload(bits)
			got := b.decode(b.marked(p, b.IntN(format.Period), count, 12), Quick)
			if b.expectOnly(got, p); len(got) == 0 && count >= b.sequence(p).Shortest() {
				t.Errorf("%d rows of %d bits gave nothing", count, bits)
			}
		}
	}
}

// The limit is the evidence, not the code: an error costs 3.5 nats, an erasure
// nothing, and a clean row gives 5.5.
func TestAnyShiftIsReadWithErrorsAndErasures(t *testing.T) {
	shared := newBench(t, "")
	rapid.Check(t, func(r *rapid.T) {
		b, payloads := shared.drawn(r, 1)
		p, start := payloads[0], rapid.IntRange(0, format.Period-1).Draw(r, "start")
		wrong, erased := rapid.IntRange(0, 12).Draw(r, "errors"), rapid.IntRange(0, 24).Draw(r, "erasures")
		count := b.sequence(p).Shortest() + 3 + 2*wrong + erased
		rows := b.marked(p, start, count, 12)
		for i, row := range b.Perm(count)[:wrong+erased] {
			if rows[row] = (format.Row{}); i < wrong {
				rows[row] = b.peaks(1)[0]
			}
		}
		got := b.decode(rows, Thorough)
		if len(got) == 0 || slices.ContainsFunc(got, func(m Match) bool {
			return m.Payload != p || m.Symbol != (start+m.First)%format.Period
		}) {
			r.Fatalf("%v from %d gave %v", p, start, got)
		}
	})
}

func TestEndsAreRightToARow(t *testing.T) {
	b := newBench(t, "")
	junk := []func(int) []format.Row{b.noise, b.peaks, func(n int) []format.Row { return make([]format.Row, n) }}
	exact, near, trials := 0, 0, 300
	for trial := range trials {
		p, before, after := b.payload(64), b.IntN(12), b.IntN(12)
		got := b.decode(slices.Concat(junk[trial%3](before), b.marked(p, 99, 30, 6), junk[trial%3](after)), Thorough)
		if len(got) != 1 {
			t.Fatalf("trial %d gave %v", trial, got)
		}
		for _, off := range []int{got[0].First - before, got[0].End - before - 30} {
			if off == 0 {
				exact++
			}
			if off*off <= 1 {
				near++
			}
		}
	}
	if t.Logf("of %d ends, %d are exact and %d within a row", 2*trials, exact, near); exact < 2*trials*97/100 || near < 2*trials*98/100 {
		t.Fail()
	}
}
