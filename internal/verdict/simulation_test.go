package verdict

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// TestMain seeds the property tests, unless -rapid.seed does.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// bench makes rows as a carrier would, from a seed.
type bench struct {
	testing.TB
	*rand.Rand
	scheme *Scheme
}

func testKey(seed byte) mark.Key { return mark.KeyFromSecret([32]byte{seed}) }

func newBench(t testing.TB, spec string) bench {
	t.Helper()
	scheme, err := NewScheme(testKey(1), spec)
	if err != nil {
		t.Fatal(err)
	}
	return bench{t, rand.New(rand.NewPCG(1, 2)), scheme}
}

func (b bench) payload(bits int) mark.Payload {
	raw := make([]byte, bits/8)
	for i := range raw {
		raw[i] = byte(b.Uint32())
	}
	p, err := mark.FromBytes(raw)
	if err != nil {
		b.Fatal(err)
	}
	return p
}

func (b bench) sequence(p mark.Payload) format.Sequence {
	q, err := b.scheme.Format().Sequence(p)
	if err != nil {
		b.Fatal(err)
	}
	return q
}

func (b bench) word(p mark.Payload) *format.Word {
	w, err := b.scheme.format.Code().(*format.MDS).Encode(p)
	if err != nil {
		b.Fatal(err)
	}
	return w
}

func (b bench) noise(count int) []format.Row {
	rows := make([]format.Row, count)
	for i := range rows {
		for pattern := range rows[i] {
			rows[i][pattern] = float32(b.NormFloat64())
		}
	}
	return rows
}

// add marks rows with a payload from source symbol start on.
func (b bench) add(rows []format.Row, p mark.Payload, start int, z float64) []format.Row {
	q := b.sequence(p)
	for i := range rows {
		rows[i][q.At(start+i)] += float32(z)
	}
	return rows
}

func (b bench) marked(p mark.Payload, start, count int, z float64) []format.Row {
	return b.add(b.noise(count), p, start, z)
}

// uneven returns rows like those of compressed video. Amplitudes are
// exponential with the mean z, and each row has half of either neighbour taken
// from it, which leaves negative peaks and correlated noise.
func (b bench) uneven(p mark.Payload, start, count int, z float64) []format.Row {
	const deviation = 1.2247449 // of a row after the subtraction
	q, frames := b.sequence(p), b.noise(count+2)
	for i := range frames {
		frames[i][q.At(start+i-1)] += float32(deviation * z * b.ExpFloat64())
	}
	rows := make([]format.Row, count)
	for i := range rows {
		for pattern := range rows[i] {
			rows[i][pattern] = (frames[i+1][pattern] - (frames[i][pattern]+frames[i+2][pattern])/2) / deviation
		}
	}
	return rows
}

func (b bench) decode(rows []format.Row, effort Effort) []Match {
	return b.scheme.NewJudge(1).Decode(Reading{Rows: rows, Effort: effort})
}

func (b bench) hex(digits string) mark.Payload {
	p, err := mark.ParseHex(digits)
	if err != nil {
		b.Fatal(err)
	}
	return p
}

// averaged returns the mean of two copies that each have the amplitude z.
func (b bench) averaged(p, q mark.Payload, start, count int, z float64) []format.Row {
	return b.add(b.marked(p, start, count, z/2), q, start, z/2)
}

// interleaved takes turns between two copies, a few rows at a time.
func (b bench) interleaved(p, q mark.Payload, start, count int, z float64) []format.Row {
	rows, turn := b.noise(count), 1+b.IntN(4)
	copies := [2]format.Sequence{b.sequence(p), b.sequence(q)}
	for i := range rows {
		rows[i][copies[i/turn%2].At(start+i)] += float32(z)
	}
	return rows
}

// spliced goes from one copy to the other somewhere, with no jump in the source.
func (b bench) spliced(p, q mark.Payload, start, count int, z float64) []format.Row {
	cut := b.IntN(count)
	return append(b.marked(p, start, cut, z), b.marked(q, start+cut, count-cut, z)...)
}

// expectShare is a floor on right answers, so that a decoder that finds nothing fails.
func expectShare(t *testing.T, read, trials int, least float64) {
	t.Helper()
	if t.Logf("%d of %d were read", read, trials); trials == 0 || float64(read) < least*float64(trials) {
		t.Errorf("fewer than %.0f%% were read", 100*least)
	}
}

// expectOnly checks that every match names one of the payloads.
func (b bench) expectOnly(got []Match, payloads ...mark.Payload) {
	b.Helper()
	for _, m := range got {
		if !slices.Contains(payloads, m.Payload) {
			b.Errorf("%v gave %v", payloads, got)
		}
	}
}
