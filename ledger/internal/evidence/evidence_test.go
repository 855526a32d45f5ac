package evidence

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// chain has three entries, of which the second is named. It returns the heads after each.
func chain(key mark.Key, second string) (s Statement, heads []Head) {
	var hash string
	for i, name := range []string{"Ana", second, "Cy"} {
		e := store.Entry{Number: int64(i + 1), Copy: fmt.Sprintf("%016x", i), Title: "33847a96afac5fe9", Issued: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), Name: name, Salt: "salt"}
		if i == 1 {
			s = Statement{Before: hash, First: 2, Named: []Named{{Copy: e.Copy, Entries: []store.Entry{e}}}}
		}
		hash, s.Leaves = Link(hash, Leaf(e)), append(s.Leaves, Leaf(e))
		heads = append(heads, NewHead(key, e.Number, hash))
	}
	s.Head = heads[2].String()
	return s, heads
}

func pack(t testing.TB, key mark.Key, s Statement) fstest.MapFS {
	var data bytes.Buffer
	if err := Write(&data, key, s, map[string]func(io.Writer) error{ReportName: func(w io.Writer) error { _, err := fmt.Fprint(w, "Bo"); return err }}); err != nil {
		t.Fatal(err)
	}
	archive, _ := zip.NewReader(bytes.NewReader(data.Bytes()), int64(data.Len()))
	files := fstest.MapFS{}
	for _, f := range archive.File {
		content, _ := fs.ReadFile(archive, f.Name)
		files[f.Name] = &fstest.MapFile{Data: content}
	}
	return files
}

// This is in docs/evidence.md, and was worked out apart from this code.
func TestVectors(t *testing.T) {
	_, heads := chain(mark.KeyFromSecret([32]byte{1}), "Bo")
	if want := "34a27b6bdf99139e3b70badba845477bddac9119e703dc593e77388202b45c35"; heads[0].Hash != want {
		t.Errorf("got %s", heads[0].Hash)
	}
}

func TestNoChangeGoesUnseen(t *testing.T) {
	key, other := mark.KeyFromSecret([32]byte{1}), mark.KeyFromSecret([32]byte{2})
	honest, heads := chain(key, "Bo")
	check := func(files fstest.MapFS, earlier Head) error {
		s, own, err := Check(files)
		if err != nil {
			return err
		}
		return s.Extends(own, earlier)
	}
	for _, earlier := range heads[1:] {
		if err := check(pack(t, key, honest), earlier); err != nil {
			t.Fatal(err)
		}
	}
	edited := func(name string) fstest.MapFS {
		files := pack(t, key, honest)
		files[name].Data = bytes.Replace(files[name].Data, []byte("Bo"), []byte("Di"), 1)
		return files
	}
	renamed, _ := chain(key, "Bo")
	renamed.Named[0].Entries[0].Name = "Di"
	rewritten, _ := chain(key, "Di")
	foreign, _ := chain(other, "Bo")
	for name, files := range map[string]fstest.MapFS{
		"a stranger edits the report":       edited(ReportName),
		"a stranger edits the statement":    edited(statementName),
		"a stranger signs it anew":          pack(t, other, foreign),
		"the owner changes the name":        pack(t, key, renamed),
		"the owner writes the chain afresh": pack(t, key, rewritten),
	} {
		if err := check(files, heads[1]); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAHeadAsMailLeavesIt(t *testing.T) {
	_, heads := chain(mark.KeyFromSecret([32]byte{1}), "Bo")
	line := heads[0].String()
	if got, err := ParseHead("Dear counsel,\r\n> " + line[:70] + "=\r\n> " + line[70:150] + "\r\n> " + line[150:] + "\r\nRegards"); err != nil || got != heads[0] {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := ParseHead(strings.Replace(line, ":1:", ":2:", 1)); err == nil {
		t.Error("a changed head passes")
	}
}
