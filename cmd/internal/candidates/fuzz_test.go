package candidates_test

import (
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/mark"
)

// A list is refused by its file's name, or has distinct payloads and names only for those.
func FuzzLoad(f *testing.F) {
	f.Add(one + "\n0XC0FFEE42\nalice\n123E4567-E89B-12D3-A456-426614174000")
	f.Add("\ufeffsep=;\r\nScreeners;;\r\nID;Name;Payload\r\n1;\"Lee; Sam\";c0ffee42\r\n")
	f.Add("payload,text,name\n,alice,Ann\n'c0ffee42,,\n1.2E+15,,Total")
	f.Fuzz(func(t *testing.T, text string) {
		list, err := load(t, text)
		if err != nil {
			if !strings.Contains(err.Error(), "ids.csv: ") {
				t.Errorf("%q names no file", err)
			}
			return
		}
		seen := map[mark.Payload]bool{}
		for _, p := range list.Payloads {
			seen[p] = true
		}
		if len(seen) == 0 || len(seen) != len(list.Payloads) || seen[mark.Payload{}] {
			t.Errorf("it lists %v", list.Payloads)
		}
		for p, name := range list.Names {
			if !seen[p] {
				t.Errorf("%q has %v, which is not listed", name, p)
			}
		}
	})
}
