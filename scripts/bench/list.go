package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
)

// list prints what candidates add to a search that finds nothing.
func (b *bench) list() error {
	film := b.path("unmarked.mp4")
	if _, err := b.footage(b.sizes()[0], b.seconds, " -c:v libx264 -preset ultrafast -crf 23", film).run(); err != nil {
		return err
	}
	fmt.Printf("\nGiving up on %g s of unmarked video; the target for 1,000 candidates is 2, and linear from there\n", b.seconds)
	fmt.Printf("%-40s %8s %6s %8s\n", "candidates", "s", "ratio", "peak MB")
	var blind float64
	for _, count := range []int{0, 1000, 10_000, 100_000} {
		search := b.ours("wmextract", "", film)
		if search.status = 1; count > 0 {
			var text strings.Builder
			random := rand.New(rand.NewPCG(1, 2))
			for range count {
				fmt.Fprintf(&text, "0x%016x\n", random.Uint64())
			}
			if err := os.WriteFile(b.path("list.txt"), []byte(text.String()), 0o600); err != nil {
				return err
			}
			search.args = append(search.args, "--candidates", b.path("list.txt"))
		}
		c, err := search.run()
		if err != nil {
			return err
		}
		if count == 0 {
			blind = c.seconds
		}
		fmt.Printf("%-40d %8.2f %6.2f %8.0f\n", count, c.seconds, c.seconds/blind, c.peakMB)
	}
	return nil
}
