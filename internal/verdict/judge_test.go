package verdict

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// stretch is what a match should say.
type stretch struct {
	payload            mark.Payload
	first, end, symbol int
}

func (s stretch) String() string {
	return fmt.Sprintf("{%v %d %d %d}", s.payload, s.first, s.end, s.symbol)
}

// expect checks the matches, letting each boundary be slack rows off.
func (b bench) expect(got []Match, slack int, want ...stretch) {
	b.Helper()
	near := func(m Match, s stretch) bool {
		return m.Payload == s.payload && max(m.First-s.first, s.first-m.First, m.End-s.end, s.end-m.End) <= slack &&
			format.Modulo(m.Symbol-m.First-s.symbol+s.first, b.scheme.Format().Period()) == 0 && m.LogFalseAlarm <= math.Log(format.FalseAlarmLimit)
	}
	if !slices.EqualFunc(got, want, near) {
		b.Errorf("got  %v\nwant %+v", got, want)
	}
}

func TestShortestCleanReadingOfEachSize(t *testing.T) {
	b := newBench(t, "")
	for _, bits := range []int{64, 128, 256} {
		for range 10 {
			p, start := b.payload(bits), b.IntN(format.Period)
			n := b.sequence(p).Shortest()
			b.expect(b.decode(b.marked(p, start, n, 15), Quick), 0, stretch{p, 0, n, start})
			b.expect(b.decode(b.marked(p, start, n-2, 15), Quick), 0)
		}
	}
	if got := b.sequence(b.payload(64)).Shortest(); got != 14 {
		t.Errorf("64 bits need %d rows, want 14", got)
	}
}

func TestSixteenRowsWithOneJunkPassAtTheThirdCall(t *testing.T) {
	b := newBench(t, "")
	for junk := range 32 {
		p, start, judge := b.payload(64), b.IntN(format.Period), b.scheme.NewJudge(1)
		for range 2 {
			stray := b.noise(16)
			for i := range stray {
				stray[i][b.IntN(format.Alphabet)] += 10
			}
			b.expect(judge.Decode(Reading{Rows: stray, Hypotheses: 4}), 0)
		}
		rows := b.marked(p, start, 16, 12)
		rows[junk/2] = b.noise(1)[0]
		rows[junk/2][b.IntN(format.Alphabet)] += float32(12 * (junk % 2))
		b.expect(judge.Decode(Reading{Rows: rows, Hypotheses: 4}), 1, stretch{p, 0, 16, start})
	}
}

func TestNarrowPayloadsAreNotTakenForWideOnes(t *testing.T) {
	b := newBench(t, "")
	for _, hex := range []string{"0", "ffffffffffffffff", "00000000000000000000000000000000", "000000000000000000000000000000000"} {
		p, err := mark.ParseHex(hex)
		if err != nil {
			t.Fatal(err)
		}
		b.expect(b.decode(b.marked(p, format.Period-20, 100, 6), Quick), 0, stretch{p, 0, 100, format.Period - 20})
	}
}

func TestSplicesAreListedWithTightEnds(t *testing.T) {
	b := newBench(t, "")
	for range 10 {
		p, q, wide := b.payload(64), b.payload(64), b.payload(256)
		rows := slices.Concat(b.noise(100), b.marked(p, 5000, 45, 8), b.marked(q, 5045, 30, 8), b.marked(p, 5075, 45, 8),
			b.marked(p, 100, 11, 8), b.noise(300), b.marked(wide, 7, 90, 8), b.marked(wide, 98, 20, 8), b.noise(50))
		b.expect(b.decode(rows, Thorough), 1, stretch{p, 100, 145, 5000}, stretch{q, 145, 175, 5045}, stretch{p, 175, 220, 5075},
			stretch{p, 220, 231, 100}, stretch{wide, 531, 621, 7}, stretch{wide, 621, 641, 98})
	}
}

func TestManyShortStretchesAreAllFound(t *testing.T) {
	b := newBench(t, "")
	var rows []format.Row
	var want []stretch
	for i := range 40 {
		p := b.payload(64)
		rows, want = append(rows, b.marked(p, 24*i, 24, 9)...), append(want, stretch{p, 24 * i, 24*i + 24, 24 * i})
	}
	b.expect(b.decode(rows, Thorough), 1, want...)
}

func TestAPieceTooShortToReadDoesNotHideItsNeighbour(t *testing.T) {
	b := newBench(t, "")
	for range 5 {
		p := b.payload(64)
		rows := slices.Concat(b.marked(b.payload(64), 0, 14, 12), b.marked(p, 14, 50, 3.2))
		b.expect(b.decode(rows, Thorough), 3, stretch{p, 14, 64, 14})
	}
}

func TestAGapInOneCopySplitsIt(t *testing.T) {
	b := newBench(t, "")
	p := b.payload(64)
	for _, gap := range [][]format.Row{b.noise(300), make([]format.Row, 300)} {
		rows := slices.Concat(b.marked(p, 0, 60, 6), gap, b.marked(p, 360, 60, 6))
		b.expect(b.decode(rows, Quick), 1, stretch{p, 0, 60, 0}, stretch{p, 360, 420, 360})
	}
}

func TestMixedCopiesNameOneOfThem(t *testing.T) {
	b := newBench(t, "")
	for trial := range 20 {
		p, q, start := b.payload(64), b.payload(64), b.IntN(format.Period)
		rows := b.add(b.marked(p, start, 90, 6), q, start, 6)
		if trial%2 == 0 {
			rows = b.marked(p, start, 90, 8)
			for i, row := range b.marked(q, start, 90, 8) {
				if i%2 == 0 {
					rows[i] = row
				}
			}
		}
		matches := b.decode(rows, Thorough)
		if len(matches) == 0 || slices.ContainsFunc(matches, func(m Match) bool { return m.Payload != p && m.Payload != q }) {
			t.Errorf("trial %d: %v and %v gave %v", trial, p, q, matches)
		}
	}
}

func TestAKnownPayloadIsPlacedOnLessEvidence(t *testing.T) {
	b := newBench(t, "")
	p, judge := b.payload(256), b.scheme.NewJudge(1)
	b.expect(judge.Decode(Reading{Rows: b.marked(p, 0, 60, 8)}), 0, stretch{p, 0, 60, 0})
	for _, next := range []struct {
		start, rows, slack int
		z                  float64
	}{{30, 60, 0, 8}, {40000, 9, 0, 9}, {format.Period - 3, 60, 20, 2}, {777, 250, 60, 1.1}, {9000, 2000, 60, 1}} {
		rows := b.marked(p, next.start, next.rows, next.z)
		b.expect(judge.Decode(Reading{Rows: rows}), next.slack, stretch{p, 0, next.rows, next.start})
	}
	b.expect(judge.Decode(Reading{Rows: b.marked(b.payload(256), 0, 30, 8)}), 0)
}

func TestWeakRowsAreRead(t *testing.T) {
	b := newBench(t, "")
	for _, test := range []struct {
		bits, rows int
		z          float64
	}{{64, 30, 2.9}, {64, 60, 2.4}, {64, 240, 1.9}, {128, 240, 2.3}, {256, 256, 2.6}, {64, 2000, 0.75}} {
		read := 0
		for range 10 {
			p := b.payload(test.bits)
			if got := b.decode(b.marked(p, b.IntN(format.Period), test.rows, test.z), Thorough); len(got) == 1 && got[0].Payload == p {
				read++
			}
		}
		if read < 8 {
			t.Errorf("%v: %d of 10 read", test, read)
		}
	}
}

func TestErrorsAreCounted(t *testing.T) {
	b := newBench(t, "")
	p := b.payload(64)
	rows := b.marked(p, 9, 40, 10)
	rows[7], rows[20], rows[30] = rows[1], rows[2], format.Row{}
	if got := b.decode(rows, Quick); len(got) != 1 || got[0].Errors != 2 {
		t.Errorf("got %v, want 2 errors", got)
	}
}

func TestOddRowsAreErasures(t *testing.T) {
	b := newBench(t, "")
	p := b.payload(64)
	rows := b.marked(p, 9, 30, 10)
	rows[3][5], rows[9][0], rows[12][1], rows[20][7] = float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), math.MaxFloat32
	for pattern := range rows[15] {
		rows[15][pattern] = 3
	}
	b.expect(b.scheme.NewJudge(0).Decode(Reading{Rows: rows, Hypotheses: math.NaN(), Effort: 7}), 0, stretch{p, 0, 30, 9})
	b.expect(b.decode(nil, Exhaustive), 0)
	b.expect(b.decode(make([]format.Row, 600), Exhaustive), 0)
}

func TestDecodeIsDeterministic(t *testing.T) {
	b := newBench(t, "")
	rows := b.uneven(b.payload(64), 0, 120, 2)
	if first, second := b.decode(rows, Thorough), b.decode(rows, Thorough); len(first) == 0 || !reflect.DeepEqual(first, second) {
		t.Errorf("%v, then %v", first, second)
	}
}

func TestStrengthRanksRows(t *testing.T) {
	b := newBench(t, "")
	p, last := b.payload(64), Strength(b.noise(60))
	if frozen := Strength(slices.Repeat(b.marked(p, 0, 1, 4), 60)); last > 2 || frozen > 10 {
		t.Errorf("noise has strength %.1f and a frozen row %.1f", last, frozen)
	}
	for _, z := range []float64{2.5, 4, 7, 12} {
		strength := Strength(b.marked(p, 0, 60, z))
		if strength < last+5 {
			t.Errorf("z = %v has strength %.1f, after %.1f", z, strength, last)
		}
		last = strength
	}
}
