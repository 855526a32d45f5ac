package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io/fs"
	"strings"
)

// document is an OpenDocument spreadsheet.
type document struct {
	archive *zip.Reader
	// The styles that hide a sheet, and that strike a cell through.
	hiding, striking map[string]bool
}

func openDocument(archive *zip.Reader) (*Book, error) {
	doc := &document{archive, map[string]bool{}, map[string]bool{}}
	book := &Book{read: doc.read}
	var open, style string
	err := walk(archive, "settings.xml", func(d *xml.Decoder, e element) error {
		if e.attr("name") == "ActiveTable" {
			return d.DecodeElement(&open, &e.StartElement)
		}
		return nil
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	spreadsheet := false
	err = walk(archive, "content.xml", func(d *xml.Decoder, e element) error {
		switch e.Name.Local {
		case "spreadsheet":
			spreadsheet = true
		case "style":
			style = e.attr("name")
		case "table-properties":
			doc.hiding[style] = e.attr("display") == "false"
		case "text-properties":
			doc.striking[style] = cmp.Or(e.attr("text-line-through-style"), "none") != "none"
		case "table":
			book.addSheet(e.attr("name"), !doc.hiding[e.attr("style-name")], e.attr("name") == open)
			return d.Skip()
		}
		return nil
	})
	if err == nil && (!spreadsheet || book.Sheets == 0) {
		err = errors.New("it has no sheets")
	}
	return book, err
}

func (doc *document) read(s *Sheet) error {
	var styles []string // each column's default
	line, inside, seen := 1, false, false
	return walk(doc.archive, "content.xml", func(d *xml.Decoder, e element) error {
		switch name := e.Name.Local; {
		case name == "table":
			if inside = !seen && e.attr("name") == s.Name; !inside {
				return d.Skip()
			}
			seen = true
		case !inside:
		case name == "table-column":
			for range min(repeats(e, "number-columns-repeated"), maxColumns-len(styles)) {
				s.hidden[len(styles)] = isHidden(e)
				styles = append(styles, e.attr("default-cell-style-name"))
			}
		case name == "table-row":
			cells, struck, err := doc.readRow(d, styles)
			times := repeats(e, "number-rows-repeated")
			for n := 0; err == nil && len(cells) > 0 && n < times; n++ {
				if len(struck) > 0 {
					s.Struck[line+n] = struck
				}
				err = s.addRow(line+n, cells, isHidden(e))
			}
			if line += times; err == nil && line > 16*maxRows+1 { // LibreOffice's "very large" sheets
				return errTooLong
			}
			return err
		}
		return nil
	})
}

func repeats(e element, name string) int { return min(max(number(e.attr(name), 1), 1), 16*maxRows) }

func isHidden(e element) bool { return cmp.Or(e.attr("visibility"), "visible") != "visible" }

// readRow reads to the end of a row. The last of the cells is not empty.
func (doc *document) readRow(d *xml.Decoder, styles []string) (cells []string, struck []int, err error) {
	filled := 0
	for {
		token, err := d.Token()
		if err != nil {
			return nil, nil, err
		}
		switch token := token.(type) {
		case xml.EndElement:
			return cells[:filled], struck, nil
		case xml.StartElement:
			e := element{token}
			text, err := cellText(d)
			switch {
			case err != nil:
				return nil, nil, err
			case e.Name.Local == "covered-table-cell": // under a merged cell
				text = ""
			case text == "":
				text = cmp.Or(e.attr("string-value"), e.attr("value"), e.attr("date-value"))
			}
			if text == "" && e.attr("formula") != "" && e.attr("value-type") == "" && e.Name.Local == "table-cell" {
				text = NoValue
			}
			for range min(repeats(e, "number-columns-repeated"), maxColumns-len(cells)) {
				style := e.attr("style-name")
				if style == "" && len(cells) < len(styles) {
					style = styles[len(cells)]
				}
				if doc.striking[style] {
					struck = append(struck, len(cells))
				}
				if cells = append(cells, text); text != "" {
					filled = len(cells)
				}
			}
		}
	}
}

// cellText reads to the end of a cell, and returns its paragraphs. Notes and drawings
// are no part of them.
func cellText(d *xml.Decoder) (string, error) {
	var text strings.Builder
	for depth := 0; depth >= 0; {
		token, err := d.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch name := token.Name.Local; {
			case depth == 0 && name != "p", name == "annotation":
				if err := d.Skip(); err != nil {
					return "", err
				}
				continue
			case name == "s", name == "tab":
				text.WriteByte(' ')
			case name == "line-break", name == "p" && text.Len() > 0:
				text.WriteByte('\n')
			}
			depth++
		case xml.EndElement:
			depth--
		case xml.CharData:
			if depth > 0 {
				text.Write(token)
			}
		}
	}
	return text.String(), nil
}
