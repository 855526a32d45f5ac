package audio

import "github.com/cyclemark/cyclemark/internal/dsp"

// Depths returns the size of the gain that the embedder gives each bin of a source,
// whatever the payload. energy is that of the source's downmix, and its row 0 is
// the given frame of the stream. It is exact for one channel, and close for more.
func (p *Patterns) Depths(energy dsp.Matrix, frame int) dsp.Matrix {
	depths, block, planner := energy.Like(), dsp.NewMatrix(blockFrames, Bins), newPlanner(p, 1, 1)
	for first := -((frame%blockHops + blockHops) % blockHops); first < energy.Rows; first += blockHops {
		clear(block.Data)
		from := max(first-Margin, 0)
		copy(block.Data[(from-first+Margin)*Bins:], energy.Data[from*Bins:])
		source := dsp.Dot(body(block), planner.ones.Data)
		if source == 0 {
			continue
		}
		planner.setDepths(block, block, source)
		copy(planner.gains.Data, planner.depth.Data)
		planner.trimOctaves(block)
		from = max(first, 0)
		copy(depths.Data[from*Bins:], body(planner.gains)[(from-first)*Bins:])
	}
	return depths
}
