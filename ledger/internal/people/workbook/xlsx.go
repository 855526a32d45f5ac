package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// excel leaves values and their formats to excelize. Its reader of rows takes an error
// in the XML for the sheet's end, and tells nothing of formulas, styles and hidden
// columns, so each sheet is first walked for those.
type excel struct {
	archive *zip.Reader
	file    *excelize.File
	parts   map[string]string // by the sheet's name
	// stale means that the program which saved it computed nothing. XlsxWriter then stores 0.
	stale  bool
	struck map[int]bool // by style
}

func openExcel(archive *zip.Reader, data []byte) (*Book, error) {
	x := &excel{archive: archive, parts: map[string]string{}, struck: map[int]bool{}}
	book := &Book{read: x.read}
	main := "xl/workbook.xml"
	err := walk(archive, "_rels/.rels", func(_ *xml.Decoder, e element) error {
		if strings.HasSuffix(e.attr("Type"), "/officeDocument") {
			main = resolve(".", e.attr("Target"))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	targets := map[string]string{}
	err = walk(archive, path.Join(path.Dir(main), "_rels", path.Base(main)+".rels"), func(_ *xml.Decoder, e element) error {
		targets[e.attr("Id")] = resolve(path.Dir(main), e.attr("Target"))
		return nil
	})
	if err != nil {
		return nil, err
	}
	open := 0
	err = walk(archive, main, func(_ *xml.Decoder, e element) error {
		switch e.Name.Local {
		case "workbookView":
			open = number(e.attr("activeTab"), 0)
		case "calcPr":
			x.stale = e.flag("fullCalcOnLoad")
		case "sheet":
			x.parts[e.attr("name")] = targets[e.attr("id")]
			book.addSheet(e.attr("name"), cmp.Or(e.attr("state"), "visible") == "visible", book.Sheets == open)
		}
		return nil
	})
	if err == nil && book.Sheets == 0 {
		err = errors.New("it has no sheets")
	}
	if err == nil { // with these limits it makes no temporary file, and needs no closing
		x.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnzipped, UnzipXMLSizeLimit: MaxUnzipped})
	}
	return book, err
}

func resolve(folder, target string) string {
	if target = strings.ReplaceAll(target, `\`, "/"); path.IsAbs(target) {
		return path.Clean(target)[1:]
	}
	return path.Join(folder, target)
}

func number(text string, otherwise int) int {
	if n, err := strconv.Atoi(text); err == nil {
		return n
	}
	return otherwise
}

func (x *excel) read(s *Sheet) error {
	layout, err := x.survey(s)
	if err != nil {
		return err
	}
	rows, err := x.file.Rows(s.Name)
	if err != nil {
		return err
	}
	defer rows.Close() //nolint:errcheck // it was only read
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return err
		}
		for _, column := range layout.noValue[line] {
			if column < len(cells) {
				cells[column] = NoValue
			}
		}
		if len(cells) > 0 {
			if err := s.addRow(line, cells, layout.hidden[line]); err != nil {
				return err
			}
		}
	}
	return rows.Error()
}

// layout is what excelize does not tell of a sheet, by line.
type layout struct {
	hidden  map[int]bool
	noValue map[int][]int
}

// survey fails on any error in the sheet's XML. It also fills in the sheet's hidden
// columns and struck cells.
func (x *excel) survey(s *Sheet) (layout, error) {
	l := layout{map[int]bool{}, map[int][]int{}}
	var line, column int
	var kind string // of the current cell
	var pending bool
	err := walk(x.archive, x.parts[s.Name], func(d *xml.Decoder, e element) error {
		switch e.Name.Local {
		case "col":
			for n := max(number(e.attr("min"), 1), 1); n <= min(number(e.attr("max"), 0), maxColumns); n++ {
				s.hidden[n-1] = e.flag("hidden") || e.attr("width") == "0"
			}
		case "row":
			if line, column = number(e.attr("r"), line+1), -1; e.flag("hidden") || e.attr("ht") == "0" {
				l.hidden[line] = true
			}
		case "c":
			column, kind, pending = column+1, e.attr("t"), false
			if n, _, err := excelize.CellNameToCoordinates(e.attr("r")); err == nil {
				column = n - 1
			}
			if x.isStruck(number(e.attr("s"), 0)) {
				s.Struck[line] = append(s.Struck[line], column)
			}
		case "f":
			if pending = column >= 0; pending {
				l.noValue[line] = append(l.noValue[line], column)
			}
		case "v", "is":
			if !pending {
				return nil
			}
			var value string
			if err := d.DecodeElement(&value, &e.StartElement); err != nil {
				return err
			}
			if pending = false; kind == "str" || kind == "inlineStr" || value != "" && (value != "0" || !x.stale) {
				l.noValue[line] = l.noValue[line][:len(l.noValue[line])-1]
			}
		case "extLst":
			return d.Skip() // it has formulas of no cell
		}
		return nil
	})
	return l, err
}

func (x *excel) isStruck(id int) bool {
	struck, known := x.struck[id]
	if !known && id != 0 {
		style, err := x.file.GetStyle(id)
		struck = err == nil && style.Font != nil && style.Font.Strike
		x.struck[id] = struck
	}
	return struck
}
