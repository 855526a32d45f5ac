package table

import (
	"strings"
	"unicode"
)

// separators lists the rarer in plain text first, since a tie goes to it.
const separators = "\t;|,"

// maxCellLines is how far a closing quote is looked for. The notes of an exported
// contact may hold a whole message.
const maxCellLines = 1000

// Separator returns the separator that a line such as "sep=;" declares to Excel.
func (l Line) Separator() (separator byte, ok bool) {
	text := strings.TrimPrefix(l.Text, `"`)
	if len(text) < 5 || !strings.EqualFold(text[:4], "sep=") || text[4] > unicode.MaxASCII {
		return 0, false
	}
	return text[4], strings.Trim(text[5:], separators+`" `) == ""
}

// findSeparator returns the separator that gives the most rows one and the same
// number of cells.
func findSeparator(lines []Line) byte {
	sample := lines[:min(len(lines), 200)]
	best, most := separators[0], 0
	for _, separator := range []byte(separators) {
		rowsOfWidth := map[int]int{}
		for rest := sample; len(rest) > 0; {
			cells, used := splitCells(rest, separator)
			rest = rest[used:]
			if rowsOfWidth[len(cells)]++; len(cells) > 1 && rowsOfWidth[len(cells)] > most {
				best, most = separator, rowsOfWidth[len(cells)]
			}
		}
	}
	return best
}

// splitCells returns the cells of the row that begins at lines[0], and how many
// lines it takes. Quotes are those of RFC 4180. One that does not enclose a whole
// cell is text, as in `"Lee, Sam" <sam@example.org>`: there encoding/csv either
// fails, or silently takes all the rows below for one cell.
func splitCells(lines []Line, separator byte) (cells []string, used int) {
	rest, used := lines[0].Text, 1
	for {
		start := strings.TrimLeft(rest, " ")
		var skip int // what is not searched for a separator
		if strings.HasPrefix(start, `"`) {
			cell, after, more, closed := unquote(start[1:], lines[used:])
			tail := strings.TrimLeft(after, " ")
			switch {
			case closed && tail == "":
				return append(cells, cell), used + more
			case closed && tail[0] == separator:
				cells, rest, used = append(cells, cell), tail[1:], used+more
				continue
			case closed && more == 0:
				skip = len(rest) - len(after)
			}
		}
		end := strings.IndexByte(rest[skip:], separator)
		if end < 0 {
			return append(cells, rest), used
		}
		cells, rest = append(cells, rest[:skip+end]), rest[skip+end+1:]
	}
}

// unquote reads up to the closing quote, which may lie more lines below.
func unquote(text string, below []Line) (cell, after string, more int, closed bool) {
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(text, `"`)
		b.WriteString(before)
		switch {
		case found && strings.HasPrefix(rest, `"`):
			b.WriteByte('"')
			text = rest[1:]
		case found:
			return b.String(), rest, more, true
		case more == min(len(below), maxCellLines):
			return "", "", 0, false
		default:
			b.WriteByte('\n')
			text = below[more].Text
			more++
		}
	}
}

// clean takes from a cell what nobody sees around it, and the two ways of making a
// spreadsheet keep it as text: ="0012" and '=1+1.
func clean(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || unicode.Is(unicode.Bidi_Control, r)
	})
	switch {
	case len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`):
		return cell[2 : len(cell)-1]
	case len(cell) > 1 && cell[0] == '\'' && strings.IndexByte(formulaStarts, cell[1]) >= 0:
		return cell[1:]
	}
	return cell
}

const formulaStarts = "=+-@\t\r"

// Escape returns text as a cell that no spreadsheet runs as a formula, and that
// [Read] gives back as it was.
func Escape(text string) string {
	if text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0 {
		return "'" + text
	}
	return text
}
