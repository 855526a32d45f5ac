package timecode

import "testing"

func TestFormat(t *testing.T) {
	for seconds, want := range map[float64][2]string{
		-1: {"0:00.00", "0:00"}, 4.104: {"0:04.10", "0:04"}, 59.996: {"1:00.00", "1:00"}, 3599.5: {"59:59.50", "1:00:00"}, 6865: {"1:54:25.00", "1:54:25"},
	} {
		if got := [2]string{Format(seconds), Whole(seconds)}; got != want {
			t.Errorf("%g gives %q, want %q", seconds, got, want)
		}
	}
}
