package people

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/table"
)

// maxUnzipped holds a sheet of [Limit] rows and some thirty columns.
const maxUnzipped = 256 << 20

// loadWorkbook reads the first sheet that has a header or an address, or else the first
// that is not empty. The one that was open when the workbook was saved counts as first.
func loadWorkbook(path string) (t table.Table, err error) {
	defer crash.Catch(func(cause error) { err = unreadable(cause) })
	book, err := excelize.OpenFile(path, excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return t, unreadable(err)
	}
	defer book.Close() //nolint:errcheck // it was only read
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return t, unreadable(errors.New("it has no sheets"))
	}
	active := book.GetSheetName(book.GetActiveSheetIndex())
	for _, sheet := range slices.Concat([]string{active}, sheets) {
		next := table.Table{}
		if next.Rows, err = readSheet(book, sheet); err != nil {
			return t, err
		}
		if len(sheets) > 1 {
			next.Warnings = []string{fmt.Sprintf("of its %d sheets, only %q was read", len(sheets), sheet)}
		}
		if _, headed := next.FindHeader(role); headed || slices.ContainsFunc(next.Rows, hasAddress) {
			return next, nil
		} else if len(t.Rows) == 0 {
			t = next
		}
	}
	return t, nil
}

func readSheet(book *excelize.File, sheet string) (all []table.Row, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, unreadable(err)
	}
	defer rows.Close() //nolint:errcheck // it was only read
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, unreadable(err)
		}
		// Every column of a sheet exists, with a name or without.
		cells = slices.Clone(cells[:min(len(cells), maxColumns)])
		if row, ok := table.NewRow(line, strings.Join(cells, "\t")+strings.Repeat("\t", maxColumns-len(cells)), cells); ok {
			all = append(all, row)
		}
		if table.Exceeds(len(all), Limit) {
			return nil, table.TooLong(Limit)
		}
	}
	if err := rows.Error(); err != nil {
		return nil, unreadable(err)
	}
	return all, nil
}

// maxColumns bounds the memory of a sheet with a stray cell far to the right.
const maxColumns = 128

func unreadable(cause error) error {
	return fmt.Errorf("it cannot be read as an .xlsx workbook without a password (%w); save it as .xlsx, or as CSV in UTF-8", cause)
}
