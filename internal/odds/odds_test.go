package odds

import (
	"math"
	"testing"
)

func TestWords(t *testing.T) {
	for chance, want := range map[float64]string{
		1e-9: "1 in a billion", 9.9e-11: "1 in ten billion", 1.1e-15: "1 in a hundred trillion", 3e-118: "1 in 10^117 (a 1 with 117 zeros)", 0: "1 in 10^300 (a 1 with 300 zeros)",
	} {
		if got := Words(math.Log(chance)); got != want {
			t.Errorf("%g gives %q", chance, got)
		}
	}
}
