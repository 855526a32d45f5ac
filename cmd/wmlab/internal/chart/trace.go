package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// trace draws a series.
type trace struct {
	Series
	line  draw.LineStyle
	glyph draw.GlyphStyle
	// shift moves it sideways a little, so that equal series can all be seen.
	shift vg.Length
}

// newTrace styles series i of n. The colours are Okabe and Ito's, and shapes and
// dashes tell the series apart without them.
func newTrace(s Series, i, n int) trace {
	colours := []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {40, 40, 40, 255}}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	dashes := [][]vg.Length{nil, {5, 2.5}, {1.5, 2}}
	colour := colours[i%len(colours)]
	return trace{
		Series: s,
		line:   draw.LineStyle{Color: colour, Width: 1.4, Dashes: dashes[i/len(colours)%len(dashes)]},
		glyph:  draw.GlyphStyle{Color: colour, Radius: 2.8, Shape: shapes[i%len(shapes)]},
		shift:  (vg.Length(i) - vg.Length(n-1)/2) * min(3, 15/vg.Length(n)),
	}
}

// Plot implements plot.Plotter.
func (t trace) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	faint := color.NRGBAModel.Convert(t.line.Color).(color.NRGBA)
	faint.A = 110
	for _, dot := range t.Dots {
		c.DrawGlyph(draw.GlyphStyle{Color: faint, Radius: 2, Shape: draw.CircleGlyph{}}, vg.Point{X: toX(dot.X), Y: toY(dot.Y)})
	}
	bar := draw.LineStyle{Color: faint, Width: 1}
	var path []vg.Point
	for _, point := range t.Points {
		x := toX(point.X) + t.shift
		path = append(path, vg.Point{X: x, Y: toY(point.Y)})
		if point.High > point.Low {
			c.StrokeLine2(bar, x, toY(point.Low), x, toY(point.High))
			c.StrokeLine2(bar, x-2, toY(point.Low), x+2, toY(point.Low))
			c.StrokeLine2(bar, x-2, toY(point.High), x+2, toY(point.High))
		}
	}
	c.StrokeLines(t.line, path)
	for _, at := range path {
		c.DrawGlyph(t.glyph, at)
	}
}

// legend names the traces in columns below the plot, where it hides no point.
type legend struct {
	traces      []trace
	columns     int
	columnWidth vg.Length
}

const swatch = 22

func newLegend(traces []trace) legend {
	l := legend{traces: traces}
	for _, t := range traces {
		l.columnWidth = max(l.columnWidth, label().Width(t.Name)+swatch+16)
	}
	l.columns = max(1, min(len(traces), int((width-2*padding)/max(l.columnWidth, 1))))
	return l
}

func (l legend) height() vg.Length {
	return vg.Length((len(l.traces)+l.columns-1)/l.columns)*legendRow + 6
}

func (l legend) draw(area draw.Canvas) {
	left := max(area.Min.X, area.Center().X-l.columnWidth*vg.Length(l.columns)/2+6)
	for i, t := range l.traces {
		x := left + vg.Length(i%l.columns)*l.columnWidth
		y := area.Min.Y + l.height() - vg.Length(i/l.columns+1)*legendRow
		area.StrokeLine2(t.line, x, y, x+swatch-4, y)
		area.DrawGlyph(t.glyph, vg.Point{X: x + (swatch-4)/2, Y: y})
		area.FillText(label(), vg.Point{X: x + swatch, Y: y}, t.Name)
	}
}
