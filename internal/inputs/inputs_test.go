package inputs

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFilesAreInNaturalOrder(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"e10.mp4", "e2.MKV", ".hidden.mp4", "cover.jpg", "disc 2/1.flac", ".git/a.mp4"} {
		path := filepath.Join(folder, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, nil, 0o600) != nil {
			t.Fatal("cannot make", path)
		}
	}
	var got []string
	for input, err := range Files(folder) {
		name, _ := filepath.Rel(folder, input.Path)
		got = append(got, fmt.Sprint(filepath.ToSlash(name), " ", input.Optional, IsPicture(name), err))
	}
	want := []string{"cover.jpg true true <nil>", "disc 2/1.flac false false <nil>", "e2.MKV false false <nil>", "e10.mp4 false false <nil>"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
