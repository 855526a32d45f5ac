package audio

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/keystream"
	"github.com/cyclemark/cyclemark/mark"
)

// vectorKey has the secret 00 01 … 1f. The answers below were worked out from
// docs/format.md by a separate program. Marked sound depends on them.
func vectorKey() mark.Key {
	var secret [32]byte
	for i := range secret {
		secret[i] = byte(i)
	}
	return mark.KeyFromSecret(secret)
}

// drawnCells gives each cell's chip and sign, in the order in which they are drawn.
func drawnCells(p *Patterns) []string {
	cells := make([]string, Bands*SuperframeHops)
	for chip := range p {
		for _, c := range p[chip] {
			cells[c.Band*SuperframeHops+c.Hop] = fmt.Sprint(chip, c.Sign)
		}
	}
	return cells
}

func TestKnownCells(t *testing.T) {
	cells := drawnCells(NewPatterns(vectorKey()))
	for half, want := range [][]string{
		{"252 1", "74 -1", "53 1", "46 1"},
		{"102 1", "158 1", "248 1", "119 1"},
	} {
		if got := cells[half*Chips:][:len(want)]; !slices.Equal(got, want) {
			t.Errorf("half %d begins %q, want %q", half, got, want)
		}
	}
}

func TestKnownLayoutDigest(t *testing.T) {
	const want = "4845203181a5d74f9bacee17d5959475591cd028439a1525be75f1ccfe9dd53a"
	text := strings.Join(drawnCells(NewPatterns(vectorKey())), "\n") + "\n"
	if got := fmt.Sprintf("%x", sha256.Sum256([]byte(text))); got != want {
		t.Errorf("the layout's digest is %s, want %s", got, want)
	}
}

func TestKnownSignsOfTheLowestBand(t *testing.T) {
	for pattern, want := range map[int]string{72: "+-+----+++------", 256: "+---+-++-+-+----"} {
		superframe := dsp.NewMatrix(SuperframeHops, Bins)
		NewPatterns(vectorKey()).paint(superframe, 0, pattern, 1)
		for bin := 3; bin <= 5; bin++ {
			var got []byte
			for hop := range SuperframeHops {
				got = append(got, "-?+"[int(superframe.Row(hop)[bin])+1])
			}
			if string(got) != want {
				t.Errorf("pattern %d has %s in bin %d, want %s", pattern, got, bin, want)
			}
		}
	}
}

// The patterns that a carrier is given stand for these symbols of the code.
func TestKnownCodeSymbols(t *testing.T) {
	const block = "0123456789abcdef"
	for _, test := range []struct {
		spec, labels, payload string
		alphabet              int
		want                  []int
	}{
		{"", "symbol labels", "c0ffee42", 257, []int{238, 209, 117, 231, 166, 200, 104, 141}},
		{"", "symbol labels", block + block, 257, []int{51, 199, 7, 111, 61, 153, 140, 106}},
		{"", "symbol labels", block + block + block + block, 257, []int{5, 106, 122, 10, 232, 15, 17, 163}},
		{"bch:31,21", "symbol labels/bch:31,21", "4d2", 2, []int{1, 1, 0, 0, 0, 1, 0, 0}},
	} {
		scheme, err := format.NewScheme(vectorKey(), test.spec)
		if err != nil {
			t.Fatal(err)
		}
		payload, err := mark.ParseHex(test.payload)
		if err != nil {
			t.Fatal(err)
		}
		sequence, err := scheme.Sequence(payload)
		if err != nil {
			t.Fatal(err)
		}
		patterns := keystream.New(vectorKey(), test.labels).Perm(format.Alphabet)
		var got []int
		for _, n := range []int{0, 1, 2, 3, 257, 258, 41700, 66047} {
			got = append(got, slices.Index(patterns, sequence.At(n))%test.alphabet)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%v gave %v", test, got)
		}
	}
}
