package verdict

import (
	"math"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

func (b bench) payloads(count int) []mark.Payload {
	list := make([]mark.Payload, count)
	for i := range list {
		list[i] = b.payload(64)
	}
	return list
}

// listed reads each observation as a piece of its own, and returns who is named.
func (b bench) listed(payloads []mark.Payload, all bool, observations ...Observation) (Outcome, map[mark.Payload][]Match) {
	b.Helper()
	list, err := b.scheme.NewList(payloads, 1)
	if err != nil {
		b.Fatal(err)
	}
	named, tally := map[mark.Payload][]Match{}, list.NewTally()
	for i, o := range observations {
		o.Record = func(m Match) { named[m.Payload] = append(named[m.Payload], m) }
		tally.Add(Piece{Start: float64(i), End: float64(i + 1), Observations: []Observation{o}})
	}
	return list.Verdict(all), named
}

func anywhere(rows []format.Row) Observation { return Observation{Rows: rows, Search: AnyPlace} }

func at(place int, rows []format.Row) Observation {
	return Observation{Rows: rows, Known: []int{place}}
}

func TestListReadsWhatTheJudgeCannot(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(200)
	for _, c := range []struct {
		rows int
		z    float64
	}{{10, 7}, {60, 1.6}, {240, 0.8}, {1500, 0.32}} {
		start := b.IntN(format.Period)
		rows := b.marked(list[7], start, c.rows, c.z)
		if blind := b.decode(rows, Thorough); len(blind) > 0 {
			t.Errorf("%v can be read blind, so it shows nothing", c)
		}
		_, named := b.listed(list, true, anywhere(rows))
		if got := named[list[7]]; len(named) != 1 || len(got) != 1 || format.Modulo(got[0].Symbol-got[0].First, format.Period) != start {
			t.Errorf("%v from %d gave %v", c, start, named)
		}
	}
}

func TestPiecesAddUp(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(200)
	var pieces []Observation
	for range 8 {
		start := b.IntN(format.Period)
		pieces = append(pieces, at(start, b.marked(list[0], start, 50, 0.5)))
	}
	if _, named := b.listed(list, false, pieces[0]); len(named) > 0 {
		t.Errorf("one piece named %v", named)
	}
	if _, named := b.listed(list, false, pieces...); len(named) != 1 || named[list[0]] == nil {
		t.Errorf("all pieces named %v", named)
	}
}

func TestTheSamePieceAgainAddsNothing(t *testing.T) {
	b := newBench(t, "")
	list, piece := b.payloads(20000), at(5, b.noise(100))
	verdict, named := b.listed(list, true, slices.Repeat([]Observation{piece}, 30)...)
	if len(named) > 0 {
		t.Errorf("noise named %v", named)
	}
	expectTail(t, verdict.Evidence)
}

func TestEveryColluderIsNamed(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(300)
	averaged, turns, unequal := b.noise(600), b.noise(600), b.marked(list[0], 99, 600, 14)
	for _, p := range list[:8] {
		b.add(averaged, p, 99, 0.55)
	}
	for i := range turns {
		b.add(turns[i:i+1], list[i%4], 99+i, 3)
	}
	b.add(unequal, list[1], 99, 0.5)
	for colluders, rows := range map[int][]format.Row{8: averaged, 4: turns, 2: unequal} {
		_, named := b.listed(list, true, anywhere(rows))
		if len(named) != colluders || slices.ContainsFunc(list[:colluders], func(p mark.Payload) bool { return named[p] == nil }) {
			t.Errorf("of %d colluders, %d were named", colluders, len(named))
		}
		if _, named := b.listed(list, false, anywhere(rows)); len(named) != 1 {
			t.Errorf("%d were named where one was asked for", len(named))
		}
	}
}

func TestASpliceIsPlaced(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(100)
	rows := append(b.marked(list[0], 1000, 200, 1.5), b.marked(list[1], 1200, 100, 1.5)...)
	_, named := b.listed(list, true, anywhere(rows))
	for i, want := range []span{{0, 200}, {200, 300}} {
		if got := named[list[i]]; len(got) != 1 || math.Abs(float64(got[0].First-want.first))+math.Abs(float64(got[0].End-want.end)) > 16 {
			t.Errorf("rows %v gave %v", want, got)
		}
	}
}

func TestARefusedMatchNamesNobody(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(10)
	o := anywhere(b.marked(list[0], 0, 100, 5))
	o.Accept = func(Match) bool { return false }
	if verdict, named := b.listed(list, true, o); len(named) > 0 || verdict.Evidence[0] >= verdict.Threshold {
		t.Errorf("named %v, with %.0f nats", named, verdict.Evidence[0])
	}
}

func TestListsOfAnyMake(t *testing.T) {
	b := newBench(t, "")
	guilty, wide := b.hex("0000000000000010"), b.payload(128)
	list := []mark.Payload{b.hex("000000000000000f"), guilty, b.hex("0000000000000011"), guilty, wide, b.hex("00000000000000100000000000000000")}
	for _, p := range []mark.Payload{guilty, wide} {
		verdict, named := b.listed(list, true, anywhere(b.marked(p, 300, 400, 9)))
		if len(named) != 1 || named[p] == nil || verdict.Evidence[1] != verdict.Evidence[3] {
			t.Errorf("%v gave %v and %v", p, named, verdict.Evidence)
		}
	}
	if _, err := newBench(t, "bch:31,21").scheme.NewList(list, 1); err == nil {
		t.Error("a list was taken for another code")
	}
}

// expectTail checks that the share of innocents with x nats or more is below e⁻ˣ,
// but for what chance adds to a count.
func expectTail(t *testing.T, evidence []float64) {
	t.Helper()
	sorted := slices.Sorted(slices.Values(evidence))
	for x := 0.0; x < 40; x++ {
		below, _ := slices.BinarySearch(sorted, x)
		if count, bound := float64(len(sorted)-below), float64(len(sorted))*math.Exp(-x); count > bound+3*math.Sqrt(bound) {
			t.Errorf("%.0f of %d innocents have %.0f nats, where the bound allows %.2g", count, len(sorted), x, bound)
		}
	}
}

func TestInnocentsStayUnderTheBound(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(60000)
	mixed := b.noise(2000)
	for _, p := range list[:4] {
		b.add(mixed, p, 7, 4)
	}
	for name, o := range map[string]Observation{
		"short and strong":    at(7, b.marked(list[0], 7, 12, 15)),
		"short, at any place": {Rows: b.marked(list[0], 7, 16, 15), Search: 1 << 1},
		"many blocks":         at(7, b.marked(list[0], 7, 2000, 10)),
		"uneven":              at(7, b.uneven(list[0], 7, 500, 3)),
		"a collusion":         at(7, mixed),
	} {
		verdict, named := b.listed(list, true, o)
		if named[list[0]] == nil {
			t.Errorf("%s: the guilty was not named", name)
		}
		expectTail(t, verdict.Evidence[4:])
	}
}

// The slow way to place a word tries each place in turn.
func TestSlidingFilterAgreesWithTheSlowSearch(t *testing.T) {
	b := newBench(t, "")
	for _, count := range []int{9, 258, 300} {
		p := b.payload(64)
		w, r := b.word(p), &received{}
		r.load(b.marked(p, b.IntN(format.Period), count, 9/math.Sqrt(float64(count))), b.scheme.format.Patterns())
		slow, most, all := 0, math.Inf(-1), w.Run(0, format.Period+count)
		for place := range format.Period {
			var sum float64
			for i := range r.soft {
				sum += float64(r.soft[i].weight) * limitedScore(r.soft[i].levels[all[place+i]])
			}
			if sum > most {
				slow, most = place, sum
			}
		}
		var fast slidingFilter
		if fast.load(b.scheme.format.Code().(*format.MDS), r.soft, AnyPlace); fast.best(w) != slow {
			t.Errorf("%d rows are placed at %d, and slowly at %d", count, fast.best(w), slow)
		}
	}
}

func TestAround(t *testing.T) {
	for _, c := range []struct {
		place, score float64
		want         Residues
	}{{0, 1e4, 0b000001}, {2.5, 100, 0b001100}, {-1, 9, 0b110001}, {4, 0.5, AnyPlace}, {0, 0, AnyPlace}} {
		if got := Around(c.place, c.score); got != c.want {
			t.Errorf("%v gave %06b", c, got)
		}
	}
}

// The rest of each piece is noise, or another copy's mark at the same place.
func TestAStretchIsReportedOnlyWhereItsMarkIs(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(100)
	for name, c := range map[string]struct {
		rows []format.Row
		want span
	}{
		"faint, before noise":      {append(b.marked(list[0], 50, 300, 0.8), b.noise(300)...), span{0, 300}},
		"faint, after a copy":      {append(b.marked(list[1], 50, 300, 0.3), b.marked(list[0], 350, 300, 0.8)...), span{300, 600}},
		"half as strong at an end": {append(b.marked(list[0], 50, 300, 1), b.marked(list[0], 350, 300, 0.5)...), span{0, 600}},
	} {
		_, named := b.listed(list, true, at(50, c.rows))
		if got := named[list[0]]; len(got) != 1 || math.Abs(float64(got[0].First-c.want.first))+math.Abs(float64(got[0].End-c.want.end)) > 40 || got[0].Support < 20 {
			t.Errorf("%s: rows %v gave %+v", name, c.want, got)
		}
	}
}
