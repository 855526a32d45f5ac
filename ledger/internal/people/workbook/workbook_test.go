package workbook

import (
	"archive/zip"
	"bytes"
	"os"
	"reflect"
	"slices"
	"testing"
)

// LibreOffice 7.4 saved both files from one workbook.
func TestBothFormatsShowTheSame(t *testing.T) {
	want := map[int][]string{
		1: {"Name", "", "E-mail address", "Outlet", "Invited"},
		2: {"Zoë Åkesson", "", "zoe@example.org", "Sight & Sound", "yes"},
		4: {"Cy Twombly", "", "cy@example.org", "Empire", "yes"},
		5: {"Sam  Lee", "", "sam@example.org", "Variety", "yes"},
	}
	for _, file := range []string{"testdata/press.xlsx", "testdata/press.ods"} {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatal(err)
		}
		book, err := Open(archive, data)
		if err != nil || book.Sheets != 2 || !slices.Equal(book.Visible, []string{"Press"}) {
			t.Fatalf("%s: %+v, %v", file, book, err)
		}
		sheet, err := book.Read("Press", 10)
		if err != nil {
			t.Fatal(err)
		}
		got := map[int][]string{}
		for _, row := range sheet.Rows {
			got[row.Line] = row.Cells
		}
		if !reflect.DeepEqual(got, want) || len(sheet.Hidden) != 1 || sheet.Hidden[0].Line != 3 || !reflect.DeepEqual(sheet.Struck, map[int][]int{4: {0}}) {
			t.Errorf("%s: rows %v, hidden %v, struck %v", file, got, sheet.Hidden, sheet.Struck)
		}
	}
}
