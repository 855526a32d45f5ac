package align

import (
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// upright returns a stored picture as it is shown. It may change m.
func upright(m dsp.Matrix, p media.Picture) dsp.Matrix {
	if p.Turns&1 == 1 {
		m = m.Transposed()
		flip(m)
	}
	if p.Turns&2 == 2 {
		slices.Reverse(m.Data)
	}
	if p.Mirrored {
		flip(m)
	}
	return m
}

// stored undoes upright. It may change m.
func stored(m dsp.Matrix, p media.Picture) dsp.Matrix {
	if p.Mirrored {
		flip(m)
	}
	return upright(m, media.Picture{Turns: -p.Turns})
}

// showing maps the points of a stored picture to where they are shown.
func showing(p media.Picture) Homography {
	h := Identity()
	for range p.Turns & 3 {
		h = Homography{1: -1, 3: 1, 8: 1}.After(h)
	}
	if p.Mirrored {
		h = Homography{0: -1, 4: 1, 8: 1}.After(h)
	}
	return h
}

// storing is the inverse of showing.
func storing(p media.Picture) Homography {
	h := showing(p)
	h[1], h[3] = h[3], h[1]
	return h
}
