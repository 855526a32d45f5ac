// Package workbook reads the sheets of an .xlsx or .ods file as a spreadsheet
// program shows them.
package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/table"
)

const (
	// MaxUnzipped holds a sheet of 100,000 rows and some thirty columns.
	MaxUnzipped = 256 << 20
	// maxColumns bounds the memory of a sheet with a stray cell far to the right.
	maxColumns = 128
)

// NoValue is the text of a cell whose formula was saved without its result, as
// programs other than spreadsheets do.
const NoValue = "(a formula)"

// ErrOther means that an archive is no workbook.
var ErrOther = errors.New("it is no workbook")

// Sheet is a visible sheet. A row's line is its number.
type Sheet struct {
	Name string
	// Rows and Comments are those that can be seen, with the cells of hidden columns empty.
	table.Table
	// Hidden holds the rows that are hidden or filtered out.
	Hidden []table.Row
	// HiddenColumns names the hidden columns that have text, as in `C ("Notes")`.
	HiddenColumns []string
	// Struck lists the columns that are struck through, for each line.
	Struck map[int][]int

	hidden, named [maxColumns]bool
	limit         int
}

// Book is an open workbook.
type Book struct {
	// Visible names the sheets that can be seen, the one that was open first.
	Visible []string
	// Sheets counts the hidden ones too.
	Sheets int

	read func(*Sheet) error
}

// Open reads a workbook's list of sheets.
func Open(archive *zip.Reader, data []byte) (b *Book, err error) {
	defer crash.Catch(func(cause error) { err = unreadable(cause) })
	var size uint64
	for _, file := range archive.File {
		if size += min(file.UncompressedSize64, MaxUnzipped+1); size > MaxUnzipped {
			return nil, fmt.Errorf("unzipped, it exceeds the limit of %d MiB; save the list alone, as CSV in UTF-8", MaxUnzipped>>20)
		}
	}
	switch {
	case has(archive, "[Content_Types].xml"):
		b, err = openExcel(archive, data)
	case has(archive, "META-INF/manifest.xml"), has(archive, "content.xml"):
		b, err = openDocument(archive)
	default:
		return nil, ErrOther
	}
	if err != nil {
		return nil, unreadable(err)
	}
	return b, nil
}

// Read reads one of the visible sheets. It stops as [table.Read] does at the limit.
func (b *Book) Read(name string, limit int) (s *Sheet, err error) {
	defer crash.Catch(func(cause error) { err = unreadable(cause) })
	s = &Sheet{Name: name, Struck: map[int][]int{}, limit: limit}
	if err := b.read(s); errors.Is(err, errTooLong) {
		return nil, table.TooLong(limit)
	} else if err != nil {
		return nil, unreadable(fmt.Errorf("sheet %q: %w", name, err))
	}
	return s, nil
}

func (b *Book) addSheet(name string, visible, open bool) {
	switch b.Sheets++; {
	case visible && open:
		b.Visible = slices.Insert(b.Visible, 0, name)
	case visible:
		b.Visible = append(b.Visible, name)
	}
}

var errTooLong = errors.New("too many rows")

// maxRows is the height of a sheet in Excel and LibreOffice.
const maxRows = 1 << 20

func (s *Sheet) addRow(line int, cells []string, hidden bool) error {
	cells = slices.Clone(cells[:min(len(cells), maxColumns)])
	for column, cell := range cells {
		if s.hidden[column] && cell != "" {
			if !s.named[column] {
				s.named[column] = true
				s.HiddenColumns = append(s.HiddenColumns, fmt.Sprintf("%s (%.40q)", ColumnName(column), cell))
			}
			cells[column] = ""
		}
	}
	// Every column of a sheet exists, with a name or without.
	text := strings.Join(cells, "\t") + strings.Repeat("\t", maxColumns-len(cells))
	if !hidden {
		s.Add(line, text, cells)
	} else if row, ok := table.NewRow(line, text, cells); ok {
		s.Hidden = append(s.Hidden, row)
	}
	if table.Exceeds(len(s.Rows), s.limit) || len(s.Hidden)+len(s.Comments) > maxRows {
		return errTooLong
	}
	return nil
}

// ColumnName returns the letters of a column, counted from 0.
func ColumnName(column int) string {
	name, _ := excelize.ColumnNumberToName(column + 1) // empty beyond Excel's last column
	return name
}

func unreadable(cause error) error {
	return fmt.Errorf("it cannot be read as an .xlsx or .ods workbook without a password (%w); open it and save it again, or as CSV in UTF-8", cause)
}

// find ignores letter case and the slant of slashes, as Excel does.
func find(archive *zip.Reader, name string) *zip.File {
	for _, file := range archive.File {
		if strings.EqualFold(strings.ReplaceAll(file.Name, `\`, "/"), name) {
			return file
		}
	}
	return nil
}

func has(archive *zip.Reader, name string) bool { return find(archive, name) != nil }

// walk calls visit at the start of each element of a part, to the part's end. visit may
// consume the element.
func walk(archive *zip.Reader, name string, visit func(*xml.Decoder, element) error) error {
	file := find(archive, name)
	if file == nil {
		return fmt.Errorf("%s: %w", name, fs.ErrNotExist)
	}
	part, err := file.Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it was only read
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = charset.NewReaderLabel
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, element{start})
		}
		if err != nil {
			return err
		}
	}
}

// element is known by local names, since programs choose their own prefixes.
type element struct{ xml.StartElement }

func (e element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) flag(name string) bool { return e.attr(name) == "1" || e.attr(name) == "true" }
