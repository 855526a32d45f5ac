package people

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// zipped takes each file's name and content.
func zipped(t testing.TB, files ...string) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for file := range slices.Chunk(files, 2) {
		w, err := archive.Create(file[0])
		if err == nil {
			_, err = io.WriteString(w, file[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

// sheetOf returns a workbook of one sheet, whose XML is given.
func sheetOf(t testing.TB, rows string) string {
	const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	related := func(kind, target string) string {
		return fmt.Sprintf(`<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type="%s/%s" Target="%s"/></Relationships>`, office, kind, target)
	}
	return zipped(t, "[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", related("officeDocument", "xl/workbook.xml"), "xl/_rels/workbook.xml.rels", related("worksheet", "/xl/worksheets/sheet1.xml"),
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+office+`"><sheets><sheet name="Press" sheetId="1" r:id="r"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/worksheets/sheet1.xml", `<worksheet `+main+`><sheetData><row>`+cell("Name")+cell("Email")+`</row>`+rows+`</sheetData></worksheet>`)
}

func cell(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

func openDocument(t testing.TB, tables string) string {
	return zipped(t, "mimetype", "application/vnd.oasis.opendocument.spreadsheet", "content.xml", `<document-content><automatic-styles>
		<style name="unseen"><table-properties display="false"/></style><style name="struck"><text-properties text-line-through-style="solid"/></style>
		</automatic-styles><body><spreadsheet>`+tables+`</spreadsheet></body></document-content>`)
}

// The files are one workbook as LibreOffice saves it in both formats. Its first sheet is
// hidden. The second has a hidden column of old addresses, a filter, a struck row, a
// formula and a note.
func TestAWorkbookIsReadAsItIsShown(t *testing.T) {
	want := []Entry{
		{Person{"Zoë Åkesson", "zoe@example.org"}, []Column{{"Outlet", "Sight & Sound"}, {"Invited", "yes"}}},
		{Person{"Sam Lee", "sam@example.org"}, []Column{{"Outlet", "Variety"}, {"Invited", "yes"}}},
	}
	said := []string{
		`of its 2 sheets, only "Press" was read`,
		`hidden columns were left out: B ("Email")`,
		`line 3 is hidden or filtered out, and was left out: "Bo Ray, bo@example.org, Empire, no"`,
		`line 4 is struck through, and was left out: "Cy Twombly, cy@example.org, Empire, yes"`,
	}
	for _, file := range []string{"workbook/testdata/press.xlsx", "workbook/testdata/press.ods"} {
		if got, warnings, err := LoadEntries(file); !reflect.DeepEqual(got, want) || !slices.Equal(warnings, said) {
			t.Errorf("%s: got %#v, %q, %v", file, got, warnings, err)
		}
	}
}

func TestAFilterThatHidesEveryoneLeadsToNoOtherSheet(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Old")
	var data bytes.Buffer
	if err := errors.Join(err, book.SetCellStr("Sheet1", "A2", "ana@example.org"), book.SetRowVisible("Sheet1", 2, false),
		book.SetCellStr("Old", "A1", "bo@example.org"), book.Write(&data)); err != nil {
		t.Fatal(err)
	}
	if got, _, err := load(t, data.String()); err == nil || !strings.Contains(err.Error(), "filtered out") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFormulasWithValuesAreRead(t *testing.T) {
	got, _, err := load(t, sheetOf(t, `<row>`+cell("Ana")+`<c t="str"><f>X</f><v>ana@example.org</v></c><c><f>X</f></c></row>`+
		`<row>`+cell("Bo")+`<c t="str"><f>X</f><v></v></c></row>`))
	if !slices.Equal(got, []Person{{"Ana", "ana@example.org"}, {"Bo", ""}}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestDamagedAndOtherFilesAreRefused(t *testing.T) {
	row := func(inner string) string { return "<row>" + inner + "</row>" }
	good := row(cell("Ana") + cell("ana@example.org"))
	const formula = "line 2: cell B2 has a formula that was saved without its value"
	for _, c := range [][2]string{
		{sheetOf(t, good+row(cell("Bo & Co"))+good), "XML syntax error"},
		{sheetOf(t, good+"<row>"), "XML syntax error"},
		{sheetOf(t, row(cell("Ana")+`<c t="str"><f>X</f></c>`)), formula},
		{sheetOf(t, row(cell("Ana")+`<c><f>X</f><v/></c>`)), formula},     // as openpyxl saves it
		{sheetOf(t, row(cell("Ana")+`<c><f>X</f><v>0</v></c>`)), formula}, // as XlsxWriter does
		{openDocument(t, `<table name="A"><table-row/><table-row><table-cell><p>Ana</p></table-cell><table-cell formula="X"/></table-row></table>`), formula},
		{openDocument(t, `<table name="A"><table-row><table-cell><p>Bo & Co</p></table-cell></table-row></table>`), "XML syntax error"},
		{openDocument(t, `<table name="A" style-name="unseen"/>`), "all its sheets are hidden"},
		{openDocument(t, `<table name="A"><table-row number-rows-repeated="999999999"><table-cell><p>Ana</p></table-cell></table-row></table>`), "more than 100000"},
		{zipped(t, "a.csv", plain, "b.csv", plain), `2 lists, such as "a.csv" and "b.csv"`},
		{zipped(t, "a.png", plain), "a zip with no .csv"},
		{zipped(t, "a.csv", zipped(t, "a.csv", plain)), "a zip within a zip"},
		{zipped(t, "a.csv", plain+"Lou,lou@gmail"), `"a.csv" in it: line 4: `},
		{"\xd0\xcf\x11\xe0", "old .xls workbook"},
		{`{\rtf1\ansi` + "\nAna\\par\n}", "no plain list"},
		{"[\n{\"name\": \"Ana\"}]", "no plain list"},
		{"BEGIN:VCARD\nFN:Ana\nEMAIL:ana@example.org\nEND:VCARD\nBEGIN:VCARD\nFN:Bo\nEMAIL:bo@example.co", "line 5: this card has no END"},
		{"BEGIN:VCARD\nFN:Lou\nEMAIL:lou@gmail\nEND:VCARD\n", `the card on line 1: "lou@gmail" is not`},
	} {
		if got, _, err := load(t, c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %q, %v; want %s", got, err, c[1])
		}
	}
}

// FuzzSheets puts its input inside the archive, where changing the archive's bytes would seldom reach.
func FuzzSheets(f *testing.F) {
	f.Add(`<row r="2" hidden="1">` + cell("Ana") + `<c r="B2" s="1"><f>X</f><v>0</v></c></row>`)
	f.Add(`<table name="A"><table-column number-columns-repeated="2" visibility="collapse"/><table-row number-rows-repeated="2"><table-cell style-name="struck"><p>A<s/>B</p></table-cell></table-row></table>`)
	f.Fuzz(func(t *testing.T, inner string) {
		for _, content := range []string{sheetOf(t, inner), openDocument(t, inner)} {
			checkLoad(t, content)
		}
	})
}
