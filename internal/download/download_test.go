package download

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestCountersSortAsNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		layout := rapid.SampledFrom([]string{"%d", "s%d.ts", "v720-%03d-a1.m4s", "seg-%d-v1"}).Draw(t, "layout")
		counters := rapid.SliceOfNDistinct(rapid.Uint64(), 2, 20, rapid.ID).Draw(t, "counters")
		names := func() (list []string) {
			for _, n := range counters {
				list = append(list, fmt.Sprintf(layout, n))
			}
			return list
		}
		families := Families(append(names(), "other7.ts"))
		slices.Sort(counters)
		if len(families) != 2 || !slices.ContainsFunc(families, func(f Family) bool { return slices.Equal(f.Names, names()) }) {
			t.Fatalf("the families are %q", families)
		}
	})
}

// Segments are placed alike when their clock runs on, wraps, or starts again in each, and whatever their names.
func TestSegmentsArePlaced(t *testing.T) {
	for options, hashed := range map[string]bool{"-bf 2": true, "-reset_timestamps 1": false, "-initial_offset 95441": false} {
		folder := t.TempDir()
		cmd := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields("-v error -f lavfi -i testsrc2=s=32x32:r=5:d=60 -c:v libx264 -g 10 -sc_threshold 0 -f segment -segment_time 1.9 "+options+" %d.ts")...)
		cmd.Dir = folder
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		var paths []string
		for i := range 30 {
			paths = append(paths, filepath.Join(folder, fmt.Sprintf("%d.ts", i)))
			if name := filepath.Join(folder, string(rune('z'-i%26))+string(rune('a'+i/26))); hashed && os.Rename(paths[i], name) == nil {
				paths[i] = name
			}
		}
		runs := List(folder, false).Runs()
		if len(runs) != 1 || !slices.Equal(runs[0].Paths, paths) {
			t.Fatalf("%s: the runs are %v", options, runs)
		}
		for i, path := range paths {
			window, own := runs[0].Around(path)
			before := slices.Index(window, path)
			if before < min(i, 5) || len(window)-before <= min(29-i, 5) || math.Abs(own.Start-2*float64(before))+math.Abs(own.End-own.Start-2) > 0.01 {
				t.Errorf("%s: segment %d is number %d of %d, at %v", options, i, before, len(window), own)
			}
		}
	}
}
