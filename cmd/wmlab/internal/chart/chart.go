// Package chart draws the lab's plots as SVG, with gonum/plot.
package chart

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sizes, in points.
const (
	width, height = 400, 250
	padding       = 8
	legendRow     = 14
)

// Chart plots shares, from 0 to 1, against a number.
type Chart struct {
	Title, X, Y string
	// LogX spaces X by ratios, and marks it at the points. ShareX makes it a
	// share too, and adds the line on which both are equal.
	LogX, ShareX bool
	Series       []Series
}

// Series is a line through points in the order of X, and loose dots in its colour.
type Series struct {
	Name   string
	Points []Point
	Dots   []Point
}

// Point is a value and its confidence interval.
type Point struct{ X, Y, Low, High float64 }

// SVG draws the chart.
func (c Chart) SVG() []byte {
	p := newPlot(c.Title, c.X, c.Y)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	if c.ShareX {
		equal := plotter.NewFunction(func(x float64) float64 { return x })
		equal.XMax, equal.Color, equal.Dashes = 1, color.Gray{150}, []vg.Length{2, 2}
		p.Add(equal)
	}
	traces := make([]trace, len(c.Series))
	for i, s := range c.Series {
		traces[i] = newTrace(s, i, len(c.Series))
		p.Add(traces[i])
	}
	c.scale(p)

	legend := newLegend(traces)
	canvas, area := newCanvas(width, height+legend.height())
	legend.draw(area)
	p.Draw(draw.Crop(area, 0, 0, legend.height(), 0))
	return encode(canvas)
}

func (c Chart) scale(p *plot.Plot) {
	const slack = 0.04
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = -slack, 1+slack, percentTicks()
	if c.ShareX {
		p.X.Min, p.X.Max, p.X.Tick.Marker = -slack, 1+slack, percentTicks()
		return
	}
	var xs []float64
	for _, s := range c.Series {
		for _, point := range slices.Concat(s.Points, s.Dots) {
			xs = append(xs, point.X)
		}
	}
	if len(xs) == 0 {
		return
	}
	slices.Sort(xs)
	least, most := xs[0], xs[len(xs)-1]
	if c.LogX {
		p.X.Min, p.X.Max, p.X.Scale, p.X.Tick.Marker = least/1.15, most*1.15, plot.LogScale{}, ticksAt(xs)
		return
	}
	room := max((most-least)*0.06, 0.25)
	p.X.Min, p.X.Max, p.X.Tick.Marker = least-room, most+room, plot.TickerFunc(roundTicks)
}

func percentTicks() (ticks plot.ConstantTicks) {
	for percent := 0; percent <= 100; percent += 25 {
		ticks = append(ticks, plot.Tick{Value: float64(percent) / 100, Label: strconv.Itoa(percent) + "%"})
	}
	return ticks
}

// ticksAt marks sorted values on a logarithmic axis, except where labels would touch.
func ticksAt(xs []float64) (ticks plot.ConstantTicks) {
	nearest := math.Pow(xs[len(xs)-1]/xs[0], 1.0/20) * 1.001
	for _, x := range xs {
		if len(ticks) == 0 || x > ticks[len(ticks)-1].Value*nearest {
			ticks = append(ticks, tick(x))
		}
	}
	return ticks
}

// roundTicks marks at most eight multiples of 1, 2 or 5 times a power of ten.
func roundTicks(least, most float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((most-least)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (most-least)/step > 8 {
			step *= factor
		}
	}
	for n := math.Ceil(least / step); n*step <= most; n++ {
		ticks = append(ticks, tick(n*step))
	}
	return ticks
}

func tick(x float64) plot.Tick {
	return plot.Tick{Value: x, Label: strconv.FormatFloat(math.Round(x*100)/100+0, 'f', -1, 64)}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Title.Padding = sans(12), 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 0, 4
		axis.Color, axis.Tick.Color = color.Gray{110}, color.Gray{110}
	}
	return p
}

func label() text.Style {
	return text.Style{Color: color.Black, Font: sans(9.5), Handler: plot.DefaultTextHandler, YAlign: text.YCenter}
}

// newCanvas returns a white canvas, which stays readable on a dark page, and
// the area inside its padding.
func newCanvas(w, h vg.Length) (*vgsvg.Canvas, draw.Canvas) {
	canvas := vgsvg.New(w, h)
	area := draw.New(canvas)
	area.SetColor(color.White)
	area.Fill(area.Path())
	return canvas, draw.Crop(area, padding, -padding, padding, -padding)
}

func encode(canvas *vgsvg.Canvas) []byte {
	var file bytes.Buffer
	_, _ = canvas.WriteTo(&file) // a buffer does not fail
	// Few readers have Liberation Sans, and Arial has the same widths.
	return bytes.ReplaceAll(file.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif"))
}
