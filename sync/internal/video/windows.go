package video

import (
	"math"
	"slices"

	carrier "github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/geometry"
	"github.com/cyclemark/cyclemark/sync/internal/inset"
)

// maxWindows bounds the windows that are followed at once. Each costs as much as
// the whole picture does.
const maxWindows = 2

// maxPlaces bounds the rectangles that they are picked from. All count in the bound.
const maxPlaces = 12

// window is a receiver for a rectangle of the picture.
type window struct {
	*receiver
	place inset.Rectangle // in the copies
}

// addToWindows keeps a copy of the frame, unless the whole picture is being read well.
func (s *Searcher) addToWindows(f media.Frame) {
	h := &s.whole.history
	if len(s.windows) == 0 && h.explainedEnd > 0 && s.nextLook-h.explainedEnd < lookEvery+shortestSearch {
		s.copies.skip()
		return
	}
	plane := s.copies.add(f.Planes[0])
	for _, w := range s.windows {
		w.add(w.place.Crop(plane), f.Time)
	}
}

// openWindows finds rectangles in the frames that are still unexplained, and reads
// each as if the whole film played in it.
func (s *Searcher) openWindows() {
	end := s.whole.history.end
	frames := span{max(s.explainedEnd, s.copies.first), end}
	open := func() bool { return !s.answered() && end-s.explainedEnd >= shortestSearch }
	if !open() || frames.length() < shortestSearch {
		// The windows that had no part in the answer are given up.
		s.windows = slices.DeleteFunc(s.windows, func(w *window) bool { return w.history.explainedEnd <= end-lookBack || !w.found })
		return
	}
	places := s.likelyPlaces(frames)
	s.windows = slices.DeleteFunc(s.windows, func(w *window) bool { return !slices.ContainsFunc(places, w.place.Near) })
	for _, place := range places {
		if open() && len(s.windows) < maxWindows && !slices.ContainsFunc(s.windows, func(w *window) bool { return w.place.Near(place) }) {
			w := s.newWindow(place, frames.first)
			s.windows = append(s.windows, w)
			w.readLatest()
		}
	}
}

// likelyPlaces returns the rectangles that look most like a window, after the one that
// shows the pilot, if any does.
func (s *Searcher) likelyPlaces(frames span) []inset.Rectangle {
	places := inset.Find(s.copies.planes(frames), maxPlaces)
	if len(places) < 2 {
		return places
	}
	parts, g, size := make([]geometry.Part, len(places)), s.whole.grid, s.copies.size
	perCol, perRow := float64(g.Cols)/float64(size.Cols), float64(g.Rows)/float64(size.Rows)
	for i, place := range places {
		points := inset.Rectangle{Left: perCol * place.Left, Top: perRow * place.Top, Right: perCol * place.Right, Bottom: perRow * place.Bottom}
		_, native, fromWhole := s.layOut(place)
		parts[i] = geometry.Part{Points: points.Pixels(), View: native.After(fromWhole)}
	}
	if at := s.whole.geometry.Showing(s.whole.history.residualsOf(frames), parts); at > 0 {
		showing := places[at]
		places = slices.Insert(slices.Delete(places, at, at+1), 0, showing)
	}
	return places[:maxWindows]
}

// searchWindows looks for a film that is cropped, turned or mirrored within a window.
func (s *Searcher) searchWindows() {
	if len(s.windows) == 0 {
		return
	}
	// They take turns. A view seldom changes within a window, so few searches are spent on one.
	w := slices.MinFunc(s.windows, func(a, b *window) int { return a.searches - b.searches })
	if w.searches < 2 || w.long || s.finished {
		w.searchLatest()
	}
}

// layOut returns a rectangle's grid, its view if the film fills it, and the map onto it from
// the whole picture's grid.
func (s *Searcher) layOut(place inset.Rectangle) (g carrier.Grid, native, fromWhole carrier.View) {
	pixels, p := place.Pixels(), s.picture
	p.Width, p.Height, p.PixelAspect = pixels.Dx(), pixels.Dy(), s.copies.pixelAspect
	g = carrier.NewGrid(p)
	// Both of these map to pixels of the copies, from their centre.
	size := s.copies.size
	ofWhole := carrier.View{XX: float64(size.Cols) / float64(s.whole.grid.Cols), YY: float64(size.Rows) / float64(s.whole.grid.Rows)}
	ofWindow := carrier.View{
		XX: float64(p.Width) / float64(g.Cols), X: float64(pixels.Min.X+pixels.Max.X-size.Cols) / 2,
		YY: float64(p.Height) / float64(g.Rows), Y: float64(pixels.Min.Y+pixels.Max.Y-size.Rows) / 2,
	}
	// The rectangle's true edges lie between pixels.
	scale := math.Min(place.Right-place.Left, place.Bottom-place.Top) / float64(min(p.Width, p.Height))
	ofFilm := carrier.View{
		XX: scale * ofWindow.XX, X: (place.Left + place.Right - float64(size.Cols)) / 2,
		YY: scale * ofWindow.YY, Y: (place.Top + place.Bottom - float64(size.Rows)) / 2,
	}
	return g, carrier.NativeView(p, g).After(ofFilm.Inverse()).After(ofWindow), ofWindow.Inverse().After(ofWhole)
}

// newWindow returns a window that has caught up with the copies, from a frame on.
func (s *Searcher) newWindow(place inset.Rectangle, first int) *window {
	g, native, fromWhole := s.layOut(place)
	w := &window{s.newReceiver(g, native, fromWhole, first), place}
	w.places = maxPlaces
	frames := span{first, s.copies.end()}
	times := s.whole.history.times(frames)
	for i, plane := range s.copies.planes(frames) {
		w.add(place.Crop(plane), times[i])
	}
	if s.finished {
		w.flush()
	}
	return w
}
