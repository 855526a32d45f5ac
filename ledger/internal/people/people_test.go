package people

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/ledger/internal/people/workbook"
)

func saved(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "people.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t testing.TB, content string) (list []Person, warnings []string, err error) {
	t.Helper()
	entries, warnings, err := LoadEntries(saved(t, content))
	for _, entry := range entries {
		list = append(list, entry.Person)
	}
	return list, warnings, err
}

func encode(e encoding.Encoding, text string) string {
	text, _ = e.NewEncoder().String(text) // a failure shows as a wrong list
	return text
}

// excelBook has a note on its first sheet, and rows that begin at B2 of the second.
func excelBook(t testing.TB, rows ...[]string) string {
	t.Helper()
	book := excelize.NewFile()
	_, err := book.NewSheet("Guests")
	err = errors.Join(err, book.SetCellStr("Sheet1", "A1", "Exported on Monday"))
	for i := 0; err == nil && i < len(rows); i++ {
		err = book.SetSheetRow("Guests", fmt.Sprint("B", i+2), &rows[i])
	}
	var data bytes.Buffer
	if err != nil || book.Write(&data) != nil {
		t.Fatal("no workbook:", err)
	}
	return data.String()
}

const plain = "name,email\nZoë Åkesson,zoe@example.org\nSam Lee,sam@example.org\n"

func TestEveryFormGivesTheSamePeople(t *testing.T) {
	want := []Person{{"Zoë Åkesson", "zoe@example.org"}, {"Sam Lee", "sam@example.org"}}
	for name, content := range map[string]string{
		"plain":             plain,
		"Excel in Europe":   "\ufeffScreening;\r\n\r\nName;E-Mail\r\nZoë Åkesson;zoe@example.org\r\n;\r\nSam Lee;sam@example.org\r\n",
		"Excel's Unicode":   encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
		"Windows-1252":      encode(charmap.Windows1252, plain),
		"decomposed":        "name,email\nZoe\u0308 A\u030akesson,zoe@example.org\nSam\u00a0 Lee , sam@example.org",
		"split names":       "Email Address,Seat,Last Name,First Name\nzoe@example.org,4,Åkesson,Zoë\nsam@example.org,5,Lee,Sam\n",
		"a total":           plain + "Total: 2,\n",
		"colours":           strings.Replace(plain, "Sam", "\x1b[32mSam\x1b[0m", 1),
		"German":            "Name;Vorname;E-Mail-Adresse\nÅkesson;Zoë;zoe@example.org\nLee;Sam;sam@example.org\n",
		"unknown column":    "Name,Where to write\nZoë Åkesson,zoe@example.org\nSam Lee,mailto:sam@example.org\n",
		"no header":         "1,Zoë,Åkesson,zoe@example.org\n2,Sam,Lee,sam@example.org\n",
		"address first":     "zoe@example.org\tZoë Åkesson\nsam@example.org\tSam Lee\n",
		"lines of mail":     "Zoë Åkesson <zoe@example.org>\n\"Sam Lee\" <sam@example.org>\n",
		"Outlook's To":      "=?utf-8?q?Zo=C3=AB_=C3=85kesson?= <zoe@example.org>; Sam Lee <sam@example.org>",
		"address in braces": "Zoë Åkesson (zoe@example.org)\nSam Lee - sam@example.org\n",
		"workbook":          excelBook(t, []string{"Guests"}, nil, []string{"E-mail", "Name"}, []string{"zoe@example.org", "Zoë Åkesson"}, []string{"sam@example.org", "Sam Lee"}),
	} {
		if got, _, err := load(t, content); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestPartsMayBeMissing(t *testing.T) {
	for content, want := range map[string][]Person{
		"a@example.org\nb@example.org":                 {{"", "a@example.org"}, {"", "b@example.org"}},
		"a@example.org, b@example.org":                 {{"", "a@example.org"}, {"", "b@example.org"}},
		"Sam Lee\nLee, Kim\n":                          {{"Sam Lee", ""}, {"Lee, Kim", ""}},
		"Name\nSam Lee\n":                              {{"Sam Lee", ""}},
		"name,email\nSam,n/a\n,b@example.org\n=1+1,\n": {{"Sam", ""}, {"", "b@example.org"}, {"=1+1", ""}},
	} {
		if got, _, err := load(t, content); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func TestRefusalsNameTheFileAndTheCause(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", UncompressedSize64: 2 * workbook.MaxUnzipped}); err != nil || archive.Close() != nil {
		t.Fatal("no archive:", err)
	}
	for _, c := range [][2]string{
		{"", "it lists nobody"},
		{"name,email\n", "it lists nobody"},
		{plain + "Kim,kim@\n", `line 4: "kim@" is not an e-mail address`},
		{plain + "Kim,kim.example.org\n", `line 4: "kim.example.org" is not an e-mail address`},
		{plain + "Kim,a@example.org b@example.org\n", "line 4: .* several addresses"},
		{plain + "Lee, Kim,kim@example.org\n", "line 4: "},
		{plain + "#REF!,kim@example.org\n", "line 4: #REF! is a spreadsheet's error"},
		{plain + strings.Repeat("x", 201) + ",kim@example.org\n", "line 4: .* longer than 200"},
		{strings.Repeat("Kim\n", Limit+1), "more than 100000"},
		{excelBook(t, []string{"Kim"})[:900], "cannot be read as an .xlsx or .ods workbook"},
		{bomb.String(), "exceeds"},
	} {
		if _, _, err := load(t, c[0]); err == nil || !regexp.MustCompile(`people\.csv: .*`+c[1]).MatchString(err.Error()) {
			t.Errorf("%.90q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestWhoIsOnePerson(t *testing.T) {
	got, warnings, err := Recipients([]Person{
		{"", "Sam@Example.org"}, {"Sam Lee", "sam@example.org"}, {"Sam Lee", "other@example.org"}, {"Kim", ""}, {"KIM", ""},
	})
	want := []Recipient{
		{Person{"Sam Lee", "Sam@Example.org"}, "sam@example.org", 0}, {Person{"Sam Lee", "other@example.org"}, "other@example.org", 2},
		{Person{"Kim", ""}, "name:kim", 3}, {Person{"KIM", ""}, "name:kim\n2", 4},
	}
	if !slices.Equal(got, want) || len(warnings) != 2 {
		t.Errorf("got %#v, %q, %v", got, warnings, err)
	}
}

func TestFileNames(t *testing.T) {
	list := []Recipient{
		{Person: Person{"Zoë Åkesson", "z@example.org"}}, {Person: Person{"../../etc", ""}}, {Person: Person{"李 明", ""}},
		{Person: Person{"Sam", "a@example.org"}}, {Person: Person{"sam", "b@example.org"}}, {Person: Person{"?", ""}}, {Person: Person{"*", ""}},
	}
	namer := NewNamer("The Film", ".mp4", list)
	for i, want := range strings.Fields("zoe-akesson etc 李-明 sam-a-example-org sam-b-example-org recipient recipient-2") {
		if got := namer.Name(list[i].Person); got != "the-film-"+want+".mp4" {
			t.Errorf("%s: got %s", list[i].Person, got)
		}
	}
}

func TestFolderNames(t *testing.T) {
	list := []Recipient{
		{Person: Person{"Zoë Åkesson", "z@example.org"}}, {Person: Person{"Con", "c@example.org"}}, {Person: Person{"Nul", ""}},
		{Person: Person{"..", ""}}, {Person: Person{"", "a@example.org"}},
	}
	namer := NewFolderNamer(list)
	for i, want := range strings.Fields("zoe-akesson con-c-example-org nul-2 recipient a-example-org") {
		if got := namer.Name(list[i].Person); got != want {
			t.Errorf("%s: got %s", list[i].Person, got)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[aA./\\ -]{0,3}`), rapid.StringMatching(`李{90}`))
	rapid.Check(t, func(t *rapid.T) {
		list := rapid.SliceOf(rapid.Custom(func(t *rapid.T) Recipient {
			return Recipient{Person: Person{text.Draw(t, "name"), text.Draw(t, "email")}}
		})).Draw(t, "list")
		namer, seen := NewNamer(text.Draw(t, "title"), ".mp4", list), map[string]bool{}
		for _, r := range list {
			name := namer.Name(r.Person)
			if seen[strings.ToLower(name)] || len(name) > 255 || !utf8.ValidString(name) || name[0] == '-' ||
				strings.ContainsAny(strings.TrimSuffix(name, ".mp4"), "./\\:*?\"'<>|$ \x00\n") {
				t.Fatalf("%q", name)
			}
			seen[strings.ToLower(name)] = true
		}
	})
}

func FuzzLoad(f *testing.F) {
	f.Add(plain)
	f.Add("A <a@example.org>; \"B, C\" <b@example.org>\nfirst;last\n")
	f.Add("BEGIN:VCARD\nN;ENCODING=QUOTED-PRINTABLE:=49=\n;A\nEMAIL;PREF=1:a@exam\n ple.org\nEND:VCARD\n")
	f.Fuzz(checkLoad)
}

func checkLoad(t *testing.T, content string) {
	if list, _, err := load(t, content); err == nil {
		if _, _, err := Recipients(list); err != nil {
			t.Errorf("a list that was read is refused later: %v", err)
		}
	}
}
