package bucket

import (
	"testing"

	"pgregory.net/rapid"
)

func TestPartsKeepToS3sLimits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.Int64Range(1, 10_000*5<<30).Draw(t, "size")
		if part := partSize(size); part < 5<<20 || part > 5<<30 || part*10_000 < size {
			t.Fatalf("parts of %d bytes", part)
		}
	})
}
