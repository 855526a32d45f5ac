package simulate

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/chart"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
)

// The files of a simulation. Figures go in a folder beside them.
const (
	CSV      = "simulation.csv"
	Page     = "simulation.html"
	Markdown = "simulation.md"
)

// Lines returns a head, and the fields of each point.
func Lines(points []Point) [][]string {
	lines := [][]string{{"code", "symbols", "decoder", "z", "symbol_errors", "trials", "recovered", "missed", "wrong"}}
	for _, p := range points {
		lines = append(lines, []string{p.Code, strconv.Itoa(p.Symbols), string(p.Decoder), fmt.Sprint(p.Z), fmt.Sprintf("%.4f", p.SymbolErrors),
			strconv.Itoa(p.Trials), strconv.Itoa(p.Recovered), strconv.Itoa(p.Missed), strconv.Itoa(p.Wrong)})
	}
	return lines
}

// Files returns what is to be written of the points that Run gave.
func (s Simulation) Files(points []Point, command, version string) ([]folder.File, error) {
	d := document.Document{Title: "The codes on noisy symbols"}
	for curves := range slices.Chunk(points, len(s.Symbols)*len(s.Decoders)*len(s.Z)) {
		d.Sections = append(d.Sections, s.section(curves, len(d.Sections)+1))
	}
	d.Sections = append(d.Sections, document.Section{Title: "How it was measured", Blocks: []document.Block{
		{Code: command},
		{Text: fmt.Sprintf("Seed %d, %d trials a point, Cyclemark %s. z is the score of the value sent, in standard deviations of the noise. "+
			"The hard and soft decoders name any word that they find; the verdict names one only beyond doubt.", s.Seed, s.Trials, version)},
	}})
	page, err := d.HTML()
	files := []folder.File{{Name: CSV, Data: result.EncodeCSV(Lines(points))}, {Name: Page, Data: page}, {Name: Markdown, Data: d.Markdown()}}
	for _, f := range d.Figures() {
		files = append(files, folder.File{Name: f.Name, Data: f.Data})
	}
	return files, err
}

// section shows one code's points.
func (s Simulation) section(points []Point, number int) document.Section {
	table := &document.Table{Head: []string{"Symbols", "Decoder"}, RowHeads: 2}
	for _, z := range s.Z {
		table.Head = append(table.Head, fmt.Sprint("z = ", z))
	}
	var figures []document.Figure
	for curves := range slices.Chunk(points, len(s.Decoders)*len(s.Z)) {
		title := fmt.Sprintf("%s, %d symbols", curves[0].Code, curves[0].Symbols)
		c := chart.Chart{Title: title, X: "z, standard deviations", Y: "Messages recovered"}
		for curve := range slices.Chunk(curves, len(s.Z)) {
			c.Series, table.Rows = append(c.Series, series(curve)), append(table.Rows, row(curve))
		}
		figures = append(figures, document.Figure{
			Name: fmt.Sprintf("figures/simulation-%d-%d.svg", number, len(figures)+1), Data: c.SVG(), Caption: "Recovery against z: " + title + ".",
		})
	}
	return document.Section{Title: points[0].Code, Blocks: []document.Block{{Table: table, Figures: figures}}}
}

func (p Point) recovery() result.Share { return result.Share{Count: p.Recovered, Total: p.Trials} }

func series(curve []Point) chart.Series {
	s := chart.Series{Name: string(curve[0].Decoder)}
	for _, p := range curve {
		low, high := p.recovery().Interval()
		s.Points = append(s.Points, chart.Point{X: p.Z, Y: p.recovery().Value(), Low: low, High: high})
	}
	slices.SortFunc(s.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return s
}

func row(curve []Point) []document.Cell {
	cells := document.Texts(strconv.Itoa(curve[0].Symbols), string(curve[0].Decoder))
	for _, p := range curve {
		cell := document.Cell{Text: document.Percent(p.recovery().Value()), Shaded: true, Share: p.recovery().Value()}
		if p.Wrong > 0 {
			cell.Alarm = fmt.Sprintf("%d wrong", p.Wrong)
		}
		cells = append(cells, cell)
	}
	return cells
}
