package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
)

// The sizes that a window search tries.
const (
	// The least is lowestWindow of the picture's height or, if that is less, as it is on
	// a phone, narrowestWindow of its width.
	lowestWindow, narrowestWindow = 0.27, 0.5
	// largestCrop is the square root of the original's area over the part that shows.
	largestCrop = 3.1
	// windowStep leaves the ends of a template within half a point.
	windowStep = 1.06
)

// blankEnergy is added to that of a gradient field, so that a few edges are like nothing.
const blankEnergy = 8

// windowSearch finds an upright or mirrored original in a picture at any size and
// place, by template matching: the normalised cross-correlation of normalised
// gradient fields (Haber and Modersitzki), in which a subtitle or a window's frame
// counts for no more than any other edge.
type windowSearch struct {
	templates []*template // from coarse to fine
	sizes     []windowSize
	searched  float64 // the time of the frame that the templates hold
}

// template is the gradient field of the original, at one resolution.
type template struct {
	small   dsp.Matrix
	resizer *dsp.Resizer
	fields  [2]dsp.Matrix // upright and mirrored
	energy  [2]dsp.Matrix // their summed-area tables
}

// windowSize is the picture at the scale where the original has a template's size.
type windowSize struct {
	template      *template
	width, height float64 // the original's, as shares of the picture
	rows, cols    int     // of the picture's gradient field
	// The template's first point is tried at these offsets in the field.
	left, right, top, bottom int
	// strips has, for each offset across, the columns under the template, so that
	// a correlation is one dot product. energy has the strips' running sums by row.
	strips, energy dsp.Matrix
}

// newWindowSearch prepares a picture. original has the shape of the frames to come,
// with square points, and aspect is the picture's width over its height as shown. The
// original is sought up to largest times the picture's area.
func newWindowSearch(picture mipmap, aspect float64, original dsp.Matrix, largest float64) *windowSearch {
	s := &windowSearch{searched: math.Inf(-1)}
	// A closer crop gets a finer template, so that some 350 points always overlap.
	sides, upTo := []float64{26, 39, 58}, []float64{1.35, 2, math.Inf(1)}
	for _, side := range sides {
		scale := side / math.Sqrt(float64(original.Rows*original.Cols))
		t := &template{small: dsp.NewMatrix(int(scale*float64(original.Rows)+0.5), int(scale*float64(original.Cols)+0.5))}
		t.resizer = dsp.NewResizer(t.small, original)
		s.templates = append(s.templates, t)
	}
	ratio := float64(original.Cols) / float64(original.Rows) / aspect // width over height, in shares
	fits, covers := min(1, 1/ratio), max(1, 1/ratio)
	first := fits * math.Pow(windowStep, math.Floor(math.Log(min(lowestWindow/fits, narrowestWindow))/math.Log(windowStep)))
	for height := first; height < largestCrop*covers; height *= windowStep {
		zoom := math.Sqrt(max(height, 1) * max(height*ratio, 1))
		if zoom > largestCrop || height*height*ratio > largest {
			break
		}
		t := s.templates[slices.IndexFunc(upTo, func(most float64) bool { return zoom < most })]
		if size, ok := newWindowSize(picture, t, height*ratio, height); ok {
			s.sizes = append(s.sizes, size)
		}
	}
	return s
}

func newWindowSize(picture mipmap, t *template, width, height float64) (windowSize, bool) {
	rows, cols := int(float64(t.small.Rows)/height), int(float64(t.small.Cols)/width)
	// No screen is so much longer than it is wide that this bound on the work is reached.
	const mostPoints = 400
	if max(rows, cols) > mostPoints {
		return windowSize{}, false
	}
	b := box{extent{0, float64(cols) * width / float64(t.small.Cols)}, extent{0, float64(rows) * height / float64(t.small.Rows)}}
	small := new(resampler).resample(picture.enough(b, rows), b, rows, cols).picture
	if small.Rows != rows || small.Cols != cols || rows == 0 {
		return windowSize{}, false
	}
	field := gradientField(small)
	spareX, spareY, span := cols-t.small.Cols, rows-t.small.Rows, 2*(t.small.Cols-2)
	w := windowSize{template: t, width: width, height: height, rows: rows - 2, cols: cols - 2}
	w.left, w.right = offsets(spareX, spareY)
	w.top, w.bottom = offsets(spareY, spareX)
	w.strips, w.energy = dsp.NewMatrix(w.right-w.left+1, w.rows*span), dsp.NewMatrix(w.right-w.left+1, w.rows+1)
	for x := w.left; x <= w.right; x++ {
		sums := w.energy.Row(x - w.left)
		for r := range w.rows {
			line := w.strips.Row(x - w.left)[r*span:][:span]
			copy(line[2*max(0, -x):], field.Row(r)[2*max(0, x):])
			sums[r+1] = sums[r] + dsp.Dot(line, line)
		}
	}
	return w, true
}

// offsets returns the range of a template's places along an axis on which the picture
// has spare points more than it. Where the original is cut on this axis and has much room
// on the other, as in a phone's feed, it is taken to be cut evenly.
func offsets(spare, other int) (first, last int) {
	const overhang = 2 // points by which a window may leave the picture, or a crop the original
	if spare < 0 && other > 4*overhang {
		return spare/2 - overhang, spare/2 + overhang
	}
	return min(0, spare) - overhang, max(0, spare) + overhang
}

// gradientField returns g/√(|g|² + ε²) at the inner points of m, as pairs of x and y.
func gradientField(m dsp.Matrix) dsp.Matrix {
	const faintest = 2 // ε, in grey levels over two points: below it lie noise and banding
	field := dsp.NewMatrix(m.Rows-2, 2*(m.Cols-2))
	for r := range field.Rows {
		above, line, below, out := m.Row(r), m.Row(r+1), m.Row(r+2), field.Row(r)
		for c := range m.Cols - 2 {
			dx, dy := line[c+2]-line[c], below[c+1]-above[c+1]
			scale := float32(1 / math.Sqrt(float64(dx*dx+dy*dy+faintest*faintest)))
			out[2*c], out[2*c+1] = scale*dx, scale*dy
		}
	}
	return field
}

func (t *template) load(original dsp.Matrix) {
	t.resizer.Apply(t.small, original)
	for i := range t.fields {
		field := gradientField(t.small)
		sums := dsp.NewMatrix(field.Rows+1, field.Cols/2+1)
		for r := range field.Rows {
			var line float32
			for c := range field.Cols / 2 {
				dx, dy := field.Row(r)[2*c], field.Row(r)[2*c+1]
				line += dx*dx + dy*dy
				sums.Row(r + 1)[c+1] = sums.Row(r)[c+1] + line
			}
		}
		t.fields[i], t.energy[i] = field, sums
		flip(t.small)
	}
}

// window is a box, and the correlation of the gradients in it.
type window struct {
	box
	correlation float64
}

// due reports whether a frame is worth a search, and takes it that one follows. That is
// so once a second, and if eager is set, as soon as the last search no longer speaks for it.
func (s *windowSearch) due(original dsp.Matrix, time float64, eager bool) bool {
	const alike = 0.65 // a correlation
	t := s.templates[0]
	t.resizer.Apply(t.small, original)
	field, last := gradientField(t.small).Data, t.fields[0].Data
	own := dsp.Dot(field, field)
	if own < 1 {
		return false
	}
	if math.Abs(time-s.searched) < 1 {
		both := dsp.Dot(field, last) + blankEnergy
		if !eager || both > 0 && both*both > alike*alike*(own+blankEnergy)*(dsp.Dot(last, last)+blankEnergy) {
			return false
		}
	}
	s.searched = time
	return true
}

// best returns up to count distinct boxes for a frame of the original, the likeliest first.
func (s *windowSearch) best(original dsp.Matrix, count int) (distinct []window) {
	for _, t := range s.templates {
		t.load(original)
	}
	var all []window
	for i := range s.sizes {
		all = append(all, s.sizes[i].best(0), s.sizes[i].best(1))
	}
	slices.SortStableFunc(all, func(a, b window) int { return cmp.Compare(b.correlation, a.correlation) })
	for _, w := range all {
		const apart = 2.5 // points of the coarsest template
		if len(distinct) < count && w.correlation > 0 &&
			!slices.ContainsFunc(distinct, func(d window) bool { return d.distance(w.box, s.templates[0].small) < apart }) {
			distinct = append(distinct, w)
		}
	}
	return distinct
}

// best returns the best place for the upright (0) or the mirrored (1) template.
func (w *windowSize) best(mirror int) window {
	field, sums := w.template.fields[mirror], w.template.energy[mirror]
	var most float32
	var atX, atY int
	for x := w.left; x <= w.right; x++ {
		strip, energy := w.strips.Row(x-w.left), w.energy.Row(x-w.left)
		left, right := max(0, -x), min(field.Cols/2, w.cols-x)
		for y := w.top; y <= w.bottom && left < right; y++ {
			top, bottom := max(0, -y), min(field.Rows, w.rows-y)
			both := dsp.Dot(field.Data[top*field.Cols:bottom*field.Cols], strip[(top+y)*field.Cols:])
			if both <= 0 {
				continue
			}
			own := sums.Row(bottom)[right] - sums.Row(bottom)[left] - sums.Row(top)[right] + sums.Row(top)[left]
			if square := both * both / ((own + blankEnergy) * (energy[bottom+y] - energy[top+y] + blankEnergy)); square > most {
				most, atX, atY = square, x, y
			}
		}
	}
	x, y := float64(atX)*w.width/float64(w.template.small.Cols), float64(atY)*w.height/float64(w.template.small.Rows)
	b := box{extent{x, x + w.width}, extent{y, y + w.height}}
	if mirror == 1 {
		b = b.mirrored()
	}
	return window{b, math.Sqrt(float64(most))}
}
