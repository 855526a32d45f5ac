package candidates_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/internal/candidates"
)

const (
	one   = "9f2c41d07be35a18"
	two   = "00000000c0ffee42"
	alice = "616c696365000000"
	uuid  = "123e4567e89b12d3a456426614174000"
)

func load(t *testing.T, text string) (candidates.List, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ids.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return candidates.Load(path)
}

func TestAcceptedForms(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{one + "\n0XC0FFEE42\nalice\n123E4567-E89B-12D3-A456-426614174000", one + " " + two + " " + alice + " " + uuid, ""},
		{"c0ffee42\n1001\n", two + " 0000000000001001", ""},
		{one + ", " + two, one + " " + two, ""},
		{one + ",Ann\nBo," + two, one + "=Ann " + two + "=Bo", ""},
		{"Festival screeners, sent in May\n\n" + one, one, "above line 3"},
		{"\ufeffsep=;\r\nScreeners;;\r\n;;\r\nID;Name;Payload\r\n1;\"Lee; Sam\";c0ffee42\r\n;;\r\n", two + "=Lee; Sam", ""},
		{"text\n1001\nLee, Sam\n1.0", "3130303100000000 4c65652c2053616d 312e300000000000", ""},
		{"payload,text,name\n,alice,Ann\n'c0ffee42,,\n,,Total", alice + "=Ann " + two, "first on line 4"},
		{"id,email\nalice,a@example.org", alice + "=a@example.org", ""},
		{"payload,name\n0xc0ffee42,\n" + one + ",\n" + two + ",Bo", two + "=Bo " + one, "1 of its 3 entries"},
		{"payload\n1234567890123450", "1234567890123450", "rounded"},
		{"text\nZo\xeb", "5a6fc3ab00000000", "Windows-1252"},
	} {
		list, err := load(t, c.text)
		var got []string
		for _, p := range list.Payloads {
			got = append(got, strings.TrimSuffix(p.String()+"="+list.Names[p], "="))
		}
		warnings := strings.Join(list.Warnings, "\n")
		if err != nil || strings.Join(got, " ") != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q gave %v, %q, %v; want %s, %q", c.text, got, warnings, err, c.want, c.warning)
		}
	}
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        "ids.csv: it lists no payloads",
		"payload,name\n":                          "it lists no payloads",
		"alice\n\nabe":                            `line 3: "abe" may be hexadecimal or text`,
		"1001\n1002":                              `line 1: "1001" may be hexadecimal or text`,
		one + "\n1.2E+15":                         "line 2: a spreadsheet turned this payload into the number 1.2E+15",
		one + "\n1,2E+15":                         "line 2: a spreadsheet turned",
		"payload,name\n1,2E+15,Ann":               "line 2: a spreadsheet turned",
		"payload\n1E-05":                          "line 2: a spreadsheet turned",
		"text;name\n1,23457E+11;Ann":              "line 2: a spreadsheet turned",
		"payload\n\"1,234,567\"":                  "line 2: a spreadsheet turned",
		"text\n#REF!":                             "line 2: #REF! is a spreadsheet's error",
		"9f2c41d07be35a1O":                        "line 1: \"9f2c41d07be35a1O\" is nearly",
		one + " Ann\n" + two:                      "line 1: \"" + one + " Ann\" is nearly",
		"payload\nalice":                          "column named text",
		"alice,Ann":                               "line 1: \"alice,Ann\" has several cells",
		one + "\npayload\n" + two:                 "line 1: a payload stands above the header",
		one + ",Ann\n0x" + one + ",Bo":            `line 2: "0x` + one + `" belongs to "Bo" here and to "Ann" on line 1`,
		"payload,name\n" + one + ",Lee, Sam":      "line 2: it has 3 cells",
		"text\n" + strings.Repeat("x", 33):        "line 2: payload text",
		strings.Repeat("x\n", candidates.Limit+1): "more than 1000000 entries",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gave %v, want %q", text, err, want)
		}
	}
}
