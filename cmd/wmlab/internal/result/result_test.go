package result

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"testing"
)

func TestInterval(t *testing.T) {
	for share, want := range map[Share][2]float64{
		{81, 263}: {0.2553, 0.3662}, {15, 148}: {0.0624, 0.1605}, {0, 20}: {0, 0.1611}, {1, 29}: {0.0061, 0.1718},
		{20, 20}: {0.8389, 1}, {0, 0}: {0, 1},
	} {
		if low, high := share.Interval(); math.Abs(low-want[0]) > 1e-4 || math.Abs(high-want[1]) > 1e-4 {
			t.Errorf("%v: got %.4f to %.4f, want %v", share, low, high, want)
		}
	}
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	for name, want := range map[string]string{
		"film, \"cut\".mp4": "film, \"cut\".mp4",
		"=1+1.mp4":          "'=1+1.mp4",
		" @SUM(A1)":         "' @SUM(A1)",
		"-2+3.wav":          "'-2+3.wav",
		"a;=1+1;b.mp4":      "a;'=1+1;b.mp4",
		"2024-01-02":        "'2024-01-02",
		"001.mp4":           "001.mp4",
	} {
		text := Results{Trials: []Trial{{Study: name, File: name, Sent: []string{"0000000000001e10"}, Symbols: 20}}}.CSV()
		lines, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for column, want := range map[string]string{"study": want, "file": want, "sent": "0x0000000000001e10", "symbol_errors": "0", "snr": ""} {
			if got := lines[1][slices.Index(lines[0], column)]; got != want {
				t.Errorf("%s is %q, want %q", column, got, want)
			}
		}
	}
}
