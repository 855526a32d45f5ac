package attack_test

import (
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/media"
)

// A chain that is taken can be said in words, and all its numbers are finite.
func FuzzParse(f *testing.F) {
	for _, spec := range []string{"none", "crop:70+h264:23", "average:3+mirror", "mp3:128+speed:1.05", "crop:NaN"} {
		f.Add(spec)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		for _, kind := range []media.Kind{media.Video, media.Audio} {
			a, err := attack.Parse(kind, spec, nil)
			if words := a.String(); err == nil && (words == "" || a.Others < 0 || strings.Contains(words, "NaN") || strings.Contains(words, "Inf")) {
				t.Errorf("%q is %q, with %d other copies", spec, words, a.Others)
			}
		}
	})
}
