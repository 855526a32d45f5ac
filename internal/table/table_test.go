package table_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/table"
)

func show(rows []table.Row) string {
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Join(row.Cells, "¦"))
	}
	return strings.Join(lines, " / ")
}

func TestSeparatorsQuotesAndLineEndings(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\nc,d":                               "a¦b / c¦d",
		"\ufeffa;b\r\n;\r\n\r\nc;d;;\r\n\x1a":    "a¦b / c¦d",
		"a\tb\rc\td\r":                           "a¦b / c¦d",
		"```\n# remark\n a | b\u00a0\n\u200bc|d": "a¦b / c¦d",
		"sep=:\na:b,c":                           "a¦b,c",
		"A title, long\nx;y\nLee, Sam;1":         "A title, long / x¦y / Lee, Sam¦1",
		"x,y\n1,a;b\n2,c;d":                      "x¦y / 1¦a;b / 2¦c;d",
		`"a,""b""", "c` + "\r\n" + `d"`:          "a,\"b\"¦c\nd",
		`"Lee, Sam" <s@x>` + "\n" + `"B" <b@x>`:  `"Lee, Sam" <s@x> / "B" <b@x>`,
		"\"open,1\nb,2\n\"c\",3":                 "\"open¦1 / b¦2 / c¦3",
		`="0012",'=1+1,'t Hart`:                  "0012¦=1+1¦'t Hart",
	} {
		got, err := table.Read(iotest.OneByteReader(strings.NewReader(text)), 10)
		if err != nil || show(got.Rows) != want || got.Warnings != nil {
			t.Errorf("%q gave %q, %v, %v; want %q", text, show(got.Rows), got.Warnings, err, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		name     string
		encoding encoding.Encoding
		guessed  bool
	}{
		{"Zoë 😀", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), false},
		{"Zoë", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), false},
		{"Zoë", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), false},
		{"Zoë", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), false},
		{"Zoë", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), false},
		{"Zoë Åkesson-O’Neil", charmap.Windows1252, true},
		{"Þórður Guðjónsson", charmap.Windows1252, true},
		{"Zoë Müller", charmap.Macintosh, true},
		{"Jürgen Köhler", charmap.CodePage850, true},
		{"Łukasz Wąsik", charmap.Windows1250, true},
		{"Jiří Dvořák", charmap.Windows1250, true},
		{"Ayşe Yılmaz Öztürk Çağlar", charmap.Windows1254, true},
		{"Иван Петров", charmap.Windows1251, true},
		{"山田 太郎", japanese.ShiftJIS, true},
		{"김민준", korean.EUCKR, true},
		{"张伟明", simplifiedchinese.GBK, true},
		{"陳大文", traditionalchinese.Big5, true},
	} {
		saved, err := c.encoding.NewEncoder().String("name;n\r\n" + c.name + ";1\r\n")
		if err != nil {
			t.Fatal(err)
		}
		got, err := table.Read(strings.NewReader(saved), 10)
		if err != nil || show(got.Rows) != "name¦n / "+c.name+"¦1" || (got.Warnings != nil) != c.guessed {
			t.Errorf("%s in %v gave %q, %v, %v", c.name, c.encoding, show(got.Rows), got.Warnings, err)
		}
	}
}

type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestRefusals(t *testing.T) {
	for want, r := range map[string]io.Reader{
		"more than 1000 entries":   endless("a\n"),
		"line 1: it is longer":     endless(strings.Repeat("a", 1<<20)),
		"line 2: this is not text": strings.NewReader("a\nb\x00\x00c"),
		"workbook":                 strings.NewReader("PK\x03\x04"),
		"cable":                    io.MultiReader(strings.NewReader(strings.Repeat("a\n", 400)), iotest.ErrReader(errors.New("cable"))),
	} {
		if _, err := table.Read(r, 1000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHeader(t *testing.T) {
	read, err := table.Read(strings.NewReader("Name\n\nNo.,E-Mail (work),NAME\n1,a,b\nNo.,E-Mail (work),NAME\n2,c,Lee, Sam\n"), 10)
	if err != nil {
		t.Fatal(err)
	}
	h, found := read.FindHeader(func(key string) string { return map[string]string{"name": "name", "email": "email"}[key] })
	got := fmt.Sprintln(found, h.Line, h.Column("email"), h.Column("name"), h.Column("age"), show(h.Above), len(h.Below))
	if want := "true 3 1 2 -1 Name 2\n"; got != want {
		t.Fatalf("got %q, want %q", got, want)
	}
	if _, err := h.Align(h.Below[1]); err == nil || !strings.Contains(err.Error(), "4 cells, and the header on line 3 has 3") {
		t.Errorf("a row with a cell too many gave %v", err)
	}
}

func TestWhatEncodingCSVWritesIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringMatching(`[=+@a"é]([a,;"|\t ]{0,4}(\na)?a)?`).Filter(func(s string) bool { return !strings.HasPrefix(s, `="`) })
		rows := rapid.SliceOfN(rapid.SliceOfN(cell, 3, 3), 1, 6).Draw(t, "rows")
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "separator")
		fmt.Fprintf(&text, "sep=%c\n", w.Comma)
		for _, row := range rows {
			_ = w.Write([]string{table.Escape(row[0]), table.Escape(row[1]), table.Escape(row[2])})
		}
		w.Flush()
		got, err := table.Read(strings.NewReader(text.String()), 100)
		if err != nil || !slices.EqualFunc(got.Rows, rows, func(a table.Row, b []string) bool { return slices.Equal(a.Cells, b) }) {
			t.Fatalf("%q gave %q, %v", text.String(), show(got.Rows), err)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add("sep=;\n\"a\n\"\"b\";Zo\xeb\n")
	f.Fuzz(func(t *testing.T, text string) {
		got, _ := table.Read(strings.NewReader(text), 100)
		for _, row := range got.Rows {
			if row.Line < 1 || row.Cell(len(row.Cells)-1) == "" {
				t.Errorf("%q gave %+v", text, row)
			}
		}
	})
}
