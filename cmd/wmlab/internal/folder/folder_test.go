package folder

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func publish(dir string, files ...File) error {
	f, err := Open(dir, "job")
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Publish(files)
}

func content(dir, name string) string {
	data, _ := os.ReadFile(filepath.Join(dir, name))
	return string(data)
}

func TestReplacesOnlyItsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "theirs"), []byte("theirs"), 0o600))
	check(t, os.Symlink("nowhere", filepath.Join(dir, "link")))
	check(t, publish(dir, File{"a", []byte("1")}, File{"sub/stale", []byte("1")}, File{"edited", []byte("1")}))
	check(t, os.WriteFile(filepath.Join(dir, "edited"), []byte("edited"), 0o600))

	for _, name := range []string{"theirs", "link", "edited", "sub"} {
		if err := publish(dir, File{"a", []byte("2")}, File{name, []byte("2")}); !errors.Is(err, ErrForeign) || content(dir, "a") != "1" {
			t.Errorf("%s: got %v, and a is %q", name, err, content(dir, "a"))
		}
	}
	check(t, publish(dir, File{"a", []byte("3")}))
	for name, want := range map[string]string{"a": "3", "sub/stale": "", "edited": "edited", "theirs": "theirs"} {
		if got := content(dir, name); got != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
}

func TestOneJobAtATime(t *testing.T) {
	dir := t.TempDir()
	f, err := Open(dir, "job")
	check(t, err)
	defer f.Close()
	if err := publish(dir); err == nil || !strings.Contains(err.Error(), "another wmlab") {
		t.Errorf("got %v", err)
	}
}

func TestJournal(t *testing.T) {
	f, err := Open(t.TempDir(), "job")
	check(t, err)
	defer f.Close()
	open := func(seed string, fresh bool) (*Journal[string], error) {
		j, err := OpenJournal[string](f, Identity{{"the seed", seed}}, fresh)
		if err == nil {
			t.Cleanup(j.Close)
		}
		return j, err
	}
	_, err = open("with no results, this one binds nothing", false)
	check(t, err)
	j, err := open("1", false)
	check(t, errors.Join(err, j.Put(0, "kept"), j.Put(1, "torn")))
	info, err := os.Stat(j.path)
	check(t, errors.Join(err, os.Truncate(j.path, info.Size()-3)))

	j, err = open("1", false)
	check(t, errors.Join(err, j.Put(2, "later")))
	j, err = open("1", false)
	check(t, err)
	if later, _ := j.Get(2); j.Len() != 2 || later != "later" {
		t.Errorf("the journal holds %v", j.done)
	}
	if _, err := open("2", false); !errors.Is(err, ErrOtherWork) || !strings.Contains(err.Error(), "the seed changed") {
		t.Errorf("another seed: got %v", err)
	}
	if j, err = open("2", true); err != nil || j.Len() != 0 {
		t.Errorf("a fresh start: got %v", err)
	}
}
