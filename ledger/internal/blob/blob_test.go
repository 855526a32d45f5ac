package blob

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// index is the simplest catalog.
type index map[string]Blob

func (x index) Blob(_ context.Context, sha256 string) (Blob, error) { return x[sha256], nil }

func (x index) SetSums(_ context.Context, b Blob) error {
	known := x[b.SHA256]
	known.Sums = b.Sums
	x[b.SHA256] = known
	return nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(t *testing.T, size int) (path string, content []byte) {
	path, content = filepath.Join(t.TempDir(), "film.mp4"), make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	must(t, os.WriteFile(path, content, 0o600))
	return path, content
}

func TestTheFormatOfARecord(t *testing.T) {
	path := filepath.Join(t.TempDir(), "digits")
	must(t, os.WriteFile(path, []byte("123456789"), 0o600))
	b, err := Hash(t.Context(), path)
	if must(t, err); b.SHA256[:16] != "15e2b0d3c33891eb" || b.Size != 9 || string(b.Sums) != "\xe3\x06\x92\x83" { // CRC-32C's check value
		t.Errorf("got %+v", b)
	}
}

func TestARangeIsRightOrRefused(t *testing.T) {
	const size, damaged = 5*blockSize + 1234, 3*blockSize + 7
	path, content := noise(t, size)
	catalog := index{}
	s := NewStore(Folder(t.TempDir()), catalog)
	b, err := s.Put(t.Context(), path)
	must(t, err)
	catalog[b.SHA256] = b
	whole, err := io.ReadAll(s.Reader(t.Context(), b.SHA256, b.Size))
	if must(t, err); !bytes.Equal(whole, content) {
		t.Fatal("the whole differs")
	}
	must(t, s.Check(t.Context(), b.SHA256, Whole))

	// One bit rots, and the file's size and time stay.
	stored := Folder(s.Backend.String()).path(Name(b.SHA256))
	before, err := os.Stat(stored)
	must(t, err)
	whole[damaged] ^= 1
	must(t, errors.Join(os.WriteFile(stored, whole, 0o600), os.Chtimes(stored, before.ModTime(), before.ModTime())))
	rapid.Check(t, func(r *rapid.T) {
		edge := rapid.Custom(func(r *rapid.T) int {
			return min(max(rapid.IntRange(0, 6).Draw(r, "block")*blockSize+rapid.IntRange(-2000, 2000).Draw(r, "off"), 0), size)
		})
		a, z := edge.Draw(r, "a"), edge.Draw(r, "z")
		a, z = min(a, z), max(a, z)
		got := make([]byte, z-a)
		err := s.ReadAt(t.Context(), b.SHA256, got, int64(a))
		if touches := a < z && a < 4*blockSize && z > 3*blockSize; touches != errors.Is(err, ErrChanged) || !touches && !bytes.Equal(got, content[a:z]) {
			r.Fatalf("bytes %d to %d give %v", a, z, err)
		}
	})
	if err := s.Check(t.Context(), b.SHA256, Afresh); !errors.Is(err, ErrChanged) || !strings.Contains(err.Error(), stored) {
		t.Errorf("the check gives %v", err)
	}
	if err := s.ReadAt(t.Context(), b.SHA256, make([]byte, 2), size-1); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("reading past the end gives %v", err)
	}

	// Putting it again mends it.
	path, _ = noise(t, size)
	_, err = s.Put(t.Context(), path)
	must(t, errors.Join(err, s.Check(t.Context(), b.SHA256, Afresh), s.Delete(t.Context(), []Blob{b, b})))
	if err := s.Check(t.Context(), b.SHA256, Sampled); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a deleted blob gives %v", err)
	}
}

func TestAPlaceIsOnlyAHint(t *testing.T) {
	path, content := noise(t, 40*blockSize)
	b, err := Hash(t.Context(), path)
	must(t, err)
	other, moved := filepath.Join(t.TempDir(), "other"), filepath.Join(t.TempDir(), "moved")
	must(t, os.WriteFile(other, make([]byte, len(content)), 0o600))
	catalog := index{b.SHA256: {SHA256: b.SHA256, Size: b.Size, Places: []string{other, path}}} // as the first format has it
	s := NewStore(Folder(t.TempDir()), catalog)
	f, err := s.Local(t.Context(), b.SHA256, "", Whole)
	if must(t, err); f.Path != path || !bytes.Equal(catalog[b.SHA256].Sums, b.Sums) {
		t.Fatalf("it chose %s", f.Path)
	}
	must(t, errors.Join(f.Check(t.Context()), os.Rename(path, moved)))
	if f.Check(t.Context()) == nil {
		t.Error("a file that has gone passes")
	}
	b.Places = []string{moved}
	catalog[b.SHA256] = b
	if f, err = s.Local(t.Context(), b.SHA256, "", Sampled); err != nil || f.Path != moved {
		t.Errorf("after a move it gives %s, %v", f.Path, err)
	}
}
