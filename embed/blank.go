package embed

import (
	"strings"

	"github.com/cyclemark/cyclemark/media"
)

// blankFrames remembers what the frames that carried nothing looked like.
type blankFrames struct{ black, white, other bool }

// add judges a frame by the median of a lattice of its samples.
func (b *blankFrames) add(luma media.Plane) {
	const side, dark, bright = 8, 48, 208 // the levels, of 255, lie well inside either range
	var darker, brighter int
	for i := range side * side {
		x, y := (2*(i%side)+1)*luma.Width/(2*side), (2*(i/side)+1)*luma.Height/(2*side)
		level := int(luma.Pix[y*luma.Stride+x])
		if luma.Depth > 8 {
			pair := luma.Pix[y*luma.Stride+2*x:]
			level = (int(pair[0]) | int(pair[1])<<8) >> (luma.Depth - 8)
		}
		if level < dark {
			darker++
		} else if level > bright {
			brighter++
		}
	}
	switch {
	case 2*darker > side*side:
		b.black = true
	case 2*brighter > side*side:
		b.white = true
	default:
		b.other = true
	}
}

// String completes "it is".
func (b blankFrames) String() string {
	var looks []string
	if b.black {
		looks = append(looks, "black")
	}
	if b.white {
		looks = append(looks, "white")
	}
	if b.other || len(looks) == 0 {
		looks = append(looks, "too plain to hide a mark")
	}
	return strings.Join(looks, " or ")
}
