package index

import (
	"cmp"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// plain is the difference, in 8-bit levels, below which two pixels are of one
// colour. A desktop is mostly plain, and footage seldom is.
const plain = 0.5

func abs(v float32) float32 { return max(v, -v) }

// windows returns the rectangles that are most like a player on a desktop: their
// sides run along straight edges, and little inside them is plain.
func windows(m dsp.Matrix) (found []box) {
	const most, leastCover, leastShare = 12, 0.4, 0.15
	across, down := findLines(m), findLines(m.Transposed())
	busy := busyPixels(m)
	type scored struct {
		box   box
		score float64
	}
	var all []scored
	for i, top := range across {
		for _, bottom := range across[i+1:] {
			for j, left := range down {
				for _, right := range down[j+1:] {
					b := box{float64(left.at), float64(top.at), float64(right.at), float64(bottom.at)}
					if aspect := b.width() / b.height(); aspect < 0.5 || aspect > 2.8 || b.width() < leastShare*float64(m.Cols) {
						continue
					}
					sides := []float64{top.cover(left, right), bottom.cover(left, right), left.cover(top, bottom), right.cover(top, bottom)}
					if cover := (sides[0] + sides[1] + sides[2] + sides[3] + 2*slices.Min(sides)) / 6; cover > leastCover {
						all = append(all, scored{b, cover + float64(busy.cells(b, 1, 1).Data[0])})
					}
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	for _, s := range all {
		if len(found) < most && !slices.ContainsFunc(found, s.box.near) {
			found = append(found, s.box)
		}
	}
	return found
}

// busyPixels counts the pixels that differ from both their left and their upper neighbour.
func busyPixels(m dsp.Matrix) *summedArea {
	busy := m.Like()
	for r := 1; r < m.Rows; r++ {
		for c := 1; c < m.Cols; c++ {
			if v := m.Row(r)[c]; min(abs(v-m.Row(r)[c-1]), abs(v-m.Row(r - 1)[c])) > plain/4 {
				busy.Row(r)[c] = 1
			}
		}
	}
	return newSummedArea(busy)
}

// line is a straight edge between two rows.
type line struct {
	at    int
	edges []int // how many of the columns before each one have an edge
}

func (l line) cover(from, to line) float64 {
	return float64(l.edges[to.at]-l.edges[from.at]) / float64(to.at-from.at)
}

// findLines returns, from the top, the frame's two ends and the longest edges that
// have a plain row on one side.
func findLines(m dsp.Matrix) (kept []line) {
	const most, step = 20, 3
	lines := make([]line, m.Rows+1)
	for r := range lines {
		lines[r] = line{r, make([]int, m.Cols+1)}
		for c := range m.Cols {
			edge := 0
			if r == 0 || r == m.Rows {
				edge = min(c%3, 1) // a window may reach the screen's end, but mostly does not
			} else if above, below, left := m.Row(max(r-2, 0)), m.Row(min(r+1, m.Rows-1)), max(c-2, 0); abs(m.Row(r)[c]-m.Row(r - 1)[c]) > step {
				if min(abs(above[c]-above[left]), abs(below[c]-below[left])) < plain {
					edge = 1
				}
			}
			lines[r].edges[c+1] = lines[r].edges[c] + edge
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return b.edges[m.Cols] - a.edges[m.Cols] })
	for _, l := range lines {
		// Shrinking spreads an edge over two rows.
		if len(kept) < most && !slices.ContainsFunc(kept, func(k line) bool { return max(k.at-l.at, l.at-k.at) < 2 }) {
			kept = append(kept, l)
		}
	}
	slices.SortFunc(kept, func(a, b line) int { return a.at - b.at })
	return kept
}
