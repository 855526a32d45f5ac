package align

import (
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// guesses lists rough homographies, close enough together that refining one of
// them reaches any upright screen, border or crop down to about half size.
func guesses(original, leak video.Grid) []Homography {
	const scaleStep, scaleSteps = 1.13, 6
	var all []Homography
	for _, turn := range quarterTurns() {
		// width and height are the original's, were it to fit just inside the leak.
		aspect := float64(original.Cols) / float64(original.Rows)
		if turn[0] == 0 {
			aspect = 1 / aspect
		}
		ratio := aspect * float64(leak.Rows) / float64(leak.Cols)
		width, height := min(1, ratio), min(1, 1/ratio)
		fill := 1 / min(width, height)
		all = append(all, turn)
		for scale := math.Pow(scaleStep, -scaleSteps); scale < max(fill, math.Pow(scaleStep, scaleSteps))*1.1; scale *= scaleStep {
			// Anything but the upright and the mirrored picture is sought only in the middle.
			for _, h := range shifts(width*scale, height*scale, aspect, turn[4] == 1) {
				all = append(all, h.After(turn))
			}
		}
	}
	return all
}

// quarterTurns lists the eight ways to turn and mirror a picture.
func quarterTurns() []Homography {
	var turns []Homography
	for i := range 4 {
		x, y := corner(3 - i)
		turns = append(turns, Homography{0: x, 4: y, 8: 1}, Homography{1: x, 3: y, 8: 1})
	}
	return turns
}

// shifts lists the places of an original of the given size in the leak.
func shifts(width, height, aspect float64, roam bool) []Homography {
	const pitch, most = 0.19, 12 // a point and a half of a thumbnail, and a bound on the work
	steps := func(size, step float64) float64 {
		if !roam {
			return 0
		}
		return min(math.Ceil(math.Abs(1-size)/step), most)
	}
	dx, dy := pitch*width/max(aspect, 1), pitch*height*min(aspect, 1)
	var all []Homography
	for x := -steps(width, dx); x <= steps(width, dx); x++ {
		for y := -steps(height, dy); y <= steps(height, dy); y++ {
			all = append(all, Homography{width, 0, x * dx, 0, height, y * dy, 0, 0, 1})
		}
	}
	return all
}

// thumbnails holds a frame of the leak under each guess, one to a row.
type thumbnails struct {
	guesses []Homography
	rows    dsp.Matrix
}

func newThumbnails(f *fitter, leak *pyramid, guesses []Homography) thumbnails {
	t := thumbnails{guesses, dsp.NewMatrix(len(guesses), len(f.levels[thumbLevel].mask.Data))}
	for i, h := range guesses {
		c, row := f.look(thumbLevel, leak, h), t.rows.Row(i)
		dsp.Mul(row, c.picture.Data, c.mask.Data)
		dsp.Affine(row, row, float32(1/math.Sqrt(float64(dsp.Dot(row, row))+1)), 0)
	}
	return t
}

// scored is a guess and how well it suits a frame of the original.
type scored struct {
	h     Homography
	score float32
}

// best returns the guesses that suit the original's thumbnail best, in order.
func (t thumbnails) best(original dsp.Matrix) (top [4]scored) {
	for i, h := range t.guesses {
		next := scored{h, dsp.Dot(original.Data, t.rows.Row(i))}
		for k := 0; k < len(top) && next.score > top[len(top)-1].score; k++ {
			if next.score > top[k].score {
				top[k], next = next, top[k]
			}
		}
	}
	return top
}
