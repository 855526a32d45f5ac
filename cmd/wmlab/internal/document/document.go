// Package document writes one report both as a self-contained page and as
// Markdown. Every string in a document is plain text, and is escaped in each.
package document

import (
	"fmt"
	"math"
)

// Document is a report.
type Document struct {
	Title    string
	Cards    []Card
	Sections []Section
}

// Card is a headline figure.
type Card struct {
	Name, Value, Detail string
	Alarm               bool
}

// Section is a run of blocks under a heading.
type Section struct {
	Title  string
	Blocks []Block
}

// Block shows whichever of its parts are set, in this order.
type Block struct {
	Heading string
	Text    string
	List    []string
	Code    string
	Table   *Table
	Figures []Figure
}

// Table has as many cells in each row as in its head. The first RowHeads columns
// are words, and the rest figures.
type Table struct {
	Head     []string
	RowHeads int
	Rows     [][]Cell
}

// Cell is one entry of a table.
type Cell struct {
	Text, Detail string
	// Alarm is shown so that it cannot be overlooked.
	Alarm string
	// Shaded colours the cell by Share, from 0 (bad) to 1 (good).
	Shaded bool
	Share  float64
}

// Texts returns a plain cell for each text.
func Texts(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// Percent writes a share from 0 to 1. Only none is 0%, and only all is 100%.
func Percent(share float64) string {
	switch percent := 100 * share; {
	case percent > 0 && percent < 1:
		return fmt.Sprintf("%.1f%%", math.Ceil(percent*10)/10)
	case percent > 99 && percent < 100:
		return fmt.Sprintf("%.1f%%", math.Floor(percent*10)/10)
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

// Figure is an SVG or PNG file. Its name is a plain relative path with that ending.
type Figure struct {
	Name    string
	Data    []byte
	Caption string
}

// Figures returns all of the document's, which its Markdown links to.
func (d Document) Figures() (figures []Figure) {
	for _, s := range d.Sections {
		for _, b := range s.Blocks {
			figures = append(figures, b.Figures...)
		}
	}
	return figures
}
