package watch

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestACrowdGetsTheSameBytesFromFewReads(t *testing.T) {
	blob := make([]byte, 3*crowdBlock+100)
	_, _ = rand.NewChaCha8([32]byte{}).Read(blob)
	c, now, reads := newCrowd(), time.Time{}, 0
	get := func(from, to int) bool {
		p := make([]byte, to-from)
		err := c.readAt("a", p, int64(from), now, func(p []byte, offset int64) error { reads++; copy(p, blob[offset:]); return nil })
		return err == nil && bytes.Equal(p, blob[from:to])
	}
	for _, want := range []int{1, 2, 2, 2} {
		if !get(0, len(blob)) || reads != want {
			t.Fatalf("there were %d reads, and not %d", reads, want)
		}
	}
	if now = now.Add(crowdLife); !get(0, len(blob)) || reads != 3 {
		t.Errorf("after their life, blocks took %d reads", reads)
	}
	rapid.Check(t, func(t *rapid.T) {
		from := rapid.IntRange(0, 6).Draw(t, "half blocks") * crowdBlock / 2
		if now = now.Add(crowdLife / 5); !get(from, rapid.IntRange(from, len(blob)).Draw(t, "to")) {
			t.Fatal("other bytes came")
		}
	})
}
