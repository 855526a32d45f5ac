package format

import (
	"flag"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/mark"
)

// TestMain seeds the property tests, unless -rapid.seed does.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// vectorKey has the secret 00 01 … 1f. The answers below were worked out from
// docs/format.md by a separate program. Marked media depend on them.
func vectorKey() mark.Key {
	var secret [32]byte
	for i := range secret {
		secret[i] = byte(i)
	}
	return mark.KeyFromSecret(secret)
}

func TestKnownPermutations(t *testing.T) {
	for _, test := range []struct{ size, from, to string }{
		{"67650", "1234", "46110"},
		{"0x10000000000000000", "0xc0ffee42", "0xa154e9dd258bec90"},
		{"0x100000000000000000000000000000000", "0x0123456789abcdef0123456789abcdef", "0x93d7fe53959cea4d632742c72593d092"},
	} {
		number := func(text string) *big.Int {
			n, _ := new(big.Int).SetString(text, 0)
			return n
		}
		if got := newPermutation(vectorKey(), number(test.size)).forward(number(test.from)); got.Cmp(number(test.to)) != 0 {
			t.Errorf("%v gave %#x", test, got)
		}
	}
}

func TestKnownPatterns(t *testing.T) {
	const block = "0123456789abcdef"
	for _, test := range []struct {
		spec, payload string
		want          []int
	}{
		{"", "c0ffee42", []int{72, 3, 5, 254, 117, 111, 131, 143}},
		{"", block + block, []int{100, 40, 104, 209, 188, 124, 208, 38}},
		{"", block + block + block + block, []int{149, 38, 155, 121, 24, 123, 46, 238}},
		{"bch:31,21", "4d2", []int{27, 3, 187, 248, 12, 200, 62, 9}},
	} {
		sequence := must(must(NewScheme(vectorKey(), test.spec)).Sequence(must(mark.ParseHex(test.payload))))
		var got []int
		for _, n := range []int{0, 1, 2, 3, 257, 258, 41700, 66047} {
			got = append(got, sequence.At(n))
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%v gave %v", test, got)
		}
	}
}

func TestSmallPermutationsAreOneToOne(t *testing.T) {
	for _, size := range []int64{1, 2, 3, 18, 169, 256, 257} {
		p, seen := newPermutation(vectorKey(), big.NewInt(size)), map[int64]bool{}
		for value := range size {
			image := p.forward(big.NewInt(value))
			if image.Int64() >= size || seen[image.Int64()] || p.backward(image).Int64() != value {
				t.Fatalf("size %d: %d goes to %v", size, value, image)
			}
			seen[image.Int64()] = true
		}
	}
}

func TestPayloadsSurviveNumberingAndPermuting(t *testing.T) {
	shuffle := newPermutation(vectorKey(), countPayloads(Widths()...))
	rapid.Check(t, func(r *rapid.T) {
		p, err := mark.FromBytes(rapid.SliceOfN(rapid.Byte(), 1, 32).Draw(r, "bytes"))
		if got := payloadOf(shuffle.backward(shuffle.forward(numberOf(p)))); err != nil || got != p {
			r.Fatalf("%v became %v, %v", p, got, err)
		}
	})
}

func TestNeighbouringPayloadsHaveUnrelatedWords(t *testing.T) {
	scheme := must(NewScheme(vectorKey(), ""))
	shared, previous := 0, must(scheme.Sequence(payloadOf(big.NewInt(0))))
	for value := range int64(100) {
		next := must(scheme.Sequence(payloadOf(big.NewInt(value + 1))))
		for n := range Alphabet {
			if next.At(n) == previous.At(n) {
				shared++
			}
		}
		previous = next
	}
	if shared < 70 || shared > 130 {
		t.Errorf("100 pairs share %d symbols, want about 100", shared)
	}
}
