package verdict

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// fitting draws a payload that the scheme's code carries.
func (b bench) fitting() mark.Payload {
	count := b.scheme.Format().Payloads()
	if count.BitLen() > 64 {
		return b.payload(64)
	}
	number := new(big.Int).SetBytes(b.payload(256).Bytes())
	return b.hex(number.Mod(number, count).Text(16))
}

func TestEachCodeReadsItsShortestClipAtEveryPhase(t *testing.T) {
	for spec, shortest := range map[string]int{
		"bch:31,21": 31, "bch:31,26": 31, "bch:7,4": 7, "bch:127,85": 127, "cyclic:7,11": 7, "constacyclic:13,4": 168,
		"rs:13,4": 156, "mds:13,4": 14, "mds:101,6": 12, "mds:257,4": 9, "mds:257,20": 25, format.HeaderSpec("bch:31,21"): 44,
	} {
		b := newBench(t, spec)
		p, period := b.fitting(), b.scheme.Format().Period()
		n := b.sequence(p).Shortest()
		if n < shortest || n > shortest+1 || n != shortest && strings.HasPrefix(spec, "bch:31") {
			t.Errorf("%q needs %d rows, want %d", spec, n, shortest)
		}
		for phase := 0; phase < period; phase += 1 + period/45*20 {
			start := phase + period*b.IntN(500)
			b.expect(b.decode(b.marked(p, start, n, 12), Thorough), 0, stretch{p, 0, n, start})
		}
	}
}

func TestNeighboursNeverShareAPatternInABinaryCode(t *testing.T) {
	b := newBench(t, "bch:31,21")
	q := b.sequence(b.fitting())
	for n := -300; n < 5000; n++ {
		for gap := 1; gap < 128; gap++ {
			if q.At(n) == q.At(n+gap) {
				t.Fatalf("symbols %d and %d have one pattern", n, n+gap)
			}
		}
	}
}

func TestLongerClipsOfABinaryCodeMayBeWeaker(t *testing.T) {
	b := newBench(t, "bch:31,21")
	for rows, z := range map[int]float64{31: 4.6, 62: 3, 240: 1.6, 1500: 0.8} {
		read := 0
		for range 10 {
			p := b.fitting()
			if got := b.decode(b.marked(p, b.IntN(1e6), rows, z), Thorough); len(got) == 1 && got[0].Payload == p {
				read++
			}
		}
		if read < 8 {
			t.Errorf("%d rows at z = %v: %d of 10 read", rows, z, read)
		}
	}
}

func TestSplicesOfABinaryCodeAreListed(t *testing.T) {
	b := newBench(t, "bch:31,21")
	for range 10 {
		p, q := b.fitting(), b.fitting()
		rows := slices.Concat(b.noise(50), b.marked(p, 700, 40, 8), b.marked(q, 10, 35, 8), b.noise(70))
		b.expect(b.decode(rows, Thorough), 1, stretch{p, 50, 90, 700}, stretch{q, 90, 125, 10})
		// Where the counter runs on, each bit beyond the cut agrees by chance half the time.
		rows = slices.Concat(b.marked(p, 0, 100, 8), b.marked(q, 100, 100, 8))
		b.expect(b.decode(rows, Thorough), 12, stretch{p, 0, 100, 0}, stretch{q, 100, 200, 100})
	}
}

func TestABinaryCodeNamesNoWrongPayload(t *testing.T) {
	const trials = 400
	b, read := newBench(t, "bch:31,21"), 0
	for trial := range trials {
		p, q, start := b.fitting(), b.fitting(), b.IntN(1e6)
		count, z := 62+b.IntN(200), 0.7*math.Pow(15, b.Float64())
		var rows []format.Row
		switch trial % 4 {
		case 0:
			rows, q = b.uneven(p, start, 31+b.IntN(60), z), p
		case 1:
			rows = b.averaged(p, q, start, count-31, z)
		case 2:
			rows = b.interleaved(p, q, start, count, z)
		case 3:
			rows = b.spliced(p, q, start, count, z)
		}
		got := b.decode(rows, Quick)
		b.expectOnly(got, p, q)
		read += min(len(got), 1)
	}
	expectShare(t, read, trials, 0.15)
}

func TestNothingIsFoundInNoiseOrUnderAnotherCode(t *testing.T) {
	var benches []bench
	for _, spec := range []string{"", "bch:31,21", "bch:31,26", "mds:13,4", "mds:257,12"} {
		benches = append(benches, newBench(t, spec))
	}
	for i, reader := range benches {
		reader.expect(reader.decode(reader.noise(200), Thorough), 0)
		for j, writer := range benches {
			if i != j {
				reader.expect(reader.decode(writer.marked(writer.hex("7"), 1000, 62, 9), Quick), 0)
			}
		}
	}
	b := benches[1]
	b.expect(newBench(t, " BCH: 31, 21").decode(b.marked(b.hex("7"), 3, 31, 9), Quick), 0, stretch{b.hex("7"), 0, 31, 3})
}

func TestWithoutSelectionOnlyOnePhaseIsRight(t *testing.T) {
	b := newBench(t, format.UnselectedSpec("bch:31,21"))
	p := b.fitting()
	for start := range 31 {
		got := b.decode(b.marked(p, start, 31, 12), Thorough)
		if len(got) != 1 || (got[0].Payload == p) != (start == 0) {
			t.Errorf("%v from %d gave %v", p, start, got)
		}
	}
}

func TestTheDefaultCodeMayBeNamed(t *testing.T) {
	standard := newBench(t, "")
	for spec, bits := range map[string]int{"mds:257,10": 64, "MDS: 257, 18": 128, "mds:257,34": 256} {
		p := standard.payload(bits)
		standard.expect(newBench(t, spec).decode(standard.marked(p, 77, 50, 9), Quick), 0, stretch{p, 0, 50, 77})
	}
}

func TestPayloadsKeepTheirWidthInAnyCode(t *testing.T) {
	b := newBench(t, "mds:257,36")
	for _, digits := range []int{16, 32, 64} {
		for _, digit := range []string{"0", "f"} {
			p := b.hex(strings.Repeat(digit, digits))
			b.expect(b.decode(b.marked(p, 5, 50, 12), Quick), 0, stretch{p, 0, 50, 5})
		}
	}
}

func TestUnfitCodesAndPayloadsAreRefusedWithTheReason(t *testing.T) {
	for spec, reason := range map[string]string{
		"plain-bch:31,21": "not cyclically permutable", "gham:8": "not cyclically permutable", "mds:263,4": "at most 257",
		"rs:47,4": "at most 2048", "bch": "the form is", "unselected bch:31,21": "the family", format.HeaderSpec("gham:8"): "the family",
	} {
		if _, err := NewScheme(testKey(1), spec); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%q: %v, want %q", spec, err, reason)
		}
	}
	for _, test := range []struct{ spec, payload, reason string }{
		{"bch:31,21", "10842", "largest is 0000000000010841"},
		{"bch:31,21", strings.Repeat("0", 32), "too large"},
		{"constacyclic:13,4", "a9", "largest is 00000000000000a8"},
		{"mds:257,10", strings.Repeat("1", 32), "exactly 64"},
	} {
		b := newBench(t, test.spec)
		if _, err := b.scheme.Format().Sequence(b.hex(test.payload)); err == nil || !strings.Contains(err.Error(), test.reason) {
			t.Errorf("%v: %v", test, err)
		}
	}
}
