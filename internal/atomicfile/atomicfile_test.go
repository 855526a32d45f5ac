package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFileIsWholeOrUntouched(t *testing.T) {
	folder, failed := t.TempDir(), errors.New("it broke off")
	path := filepath.Join(folder, "a.txt")
	for _, c := range []struct {
		text, then string
		replace    bool
		fill, want error
	}{
		{"half", "", false, failed, failed},
		{"first", "first", false, nil, nil},
		{"second", "first", false, nil, fs.ErrExist},
		{"half", "first", true, failed, failed},
		{"third", "third", true, nil, nil},
	} {
		err := Write(path, 0o600, c.replace, func(w io.Writer) error {
			_, _ = io.WriteString(w, c.text)
			return c.fill
		})
		if !errors.Is(err, c.want) || err != nil && (!strings.HasPrefix(err.Error(), path+": ") || strings.Contains(err.Error(), ".cyclemark-")) {
			t.Errorf("%+v gave %v", c, err)
		}
		entries, _ := os.ReadDir(folder)
		if text, _ := os.ReadFile(path); string(text) != c.then || len(entries) != min(len(c.then), 1) {
			t.Errorf("%+v left %q, in %v", c, text, entries)
		}
	}
}
