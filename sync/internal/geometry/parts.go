package geometry

import (
	"image"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
)

// Part is a rectangle of the grid, and the view of the whole grid if the source fills it.
type Part struct {
	Points image.Rectangle
	View   video.View
}

// Showing returns the index of the part in which the pilot is clearest at a common rate,
// or −1 if it shows in none. This costs about a twentieth of a search.
func (s *Searcher) Showing(residuals dsp.Matrix, parts []Part) int {
	// Noise reaches this coherence in one of twelve parts about once in forty times.
	const slack, shows = 6, 11.0 // cells by which a part may be off, and waves
	s.turn(residuals, commonRates())
	best, most := -1, shows
	flat := slices.Repeat([]float64{1e-20}, video.PilotWaves) // no spectrum is taken, so only the median clips
	for i, part := range parts {
		r := part.Points.Intersect(image.Rect(0, 0, s.grid.Cols, s.grid.Rows))
		if r.Empty() {
			continue
		}
		// The waves' phases are taken at the part's centre, where the translation is near 0.
		view := part.View.After(video.View{XX: 1, X: float64(r.Min.X+r.Max.X-s.grid.Cols) / 2, YY: 1, Y: float64(r.Min.Y+r.Max.Y-s.grid.Rows) / 2})
		f := fitter{demodulator: newDemodulator(video.Grid{Rows: r.Dy(), Cols: r.Dx()}), waves: s.signals.Pilot[:]}
		for rate := range len(rates{}) {
			whole := s.fieldAt(s.turned, rate)
			f.field = field{re: whole.re.Part(r.Min.Y, r.Min.X, r.Dy(), r.Dx()), im: whole.im.Part(r.Min.Y, r.Min.X, r.Dy(), r.Dx())}
			amplitudes := f.whiten(view, flat)
			if c := fitOf(f.demodulator.bestShift(view, amplitudes, f.waves, slack), amplitudes, f.waves).coherence; c > most {
				best, most = i, c
			}
		}
	}
	return best
}
