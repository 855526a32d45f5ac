// Package layers checks that imports point down the project's layout.
package layers

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const module = "github.com/cyclemark/cyclemark/"

// layout lists the layers from the top. Each name stands for a folder and all
// beneath it, and may import only itself and the lines below its own.
const layout = `
	scripts samples
	cmd/cyclemark cmd/wmlab cmd/wmembed cmd/wmextract cmd/wmcode
	cmd/cyclemark/internal/pages cmd/cyclemark/internal/api
	cmd/cyclemark/internal
	cmd/internal
	ledger cvmat
	ledger/internal/folder ledger/internal/work
	ledger/internal/issue ledger/internal/watch ledger/internal/report
	ledger/internal/trace
	ledger/internal/stream ledger/internal/layer ledger/internal/storetest
	ledger/internal/evidence ledger/internal/index ledger/internal/people ledger/internal/mail
	ledger/internal/store
	ledger/internal/blob
	embed
	internal/earlier
	extract
	sync
	internal/shape
	internal/verdict
	internal/carrier
	internal/format
	internal/keystream
	internal/inputs
	cpc media mark
	internal/mailtest internal/s3test
	internal/atomicfile internal/version internal/timecode internal/odds internal/dsp internal/ffmpeg internal/download internal/crash internal/table internal/pgtest internal/testserver`

// place returns the longest name in the layout that holds a package, and its line; or "". The
// ledger's own packages must each be named.
func place(pkg string) (name string, line int) {
	for at, names := range strings.Split(layout, "\n") {
		for folder := range strings.FieldsSeq(names) {
			if len(folder) > len(name) && (pkg == folder || folder != "ledger" && strings.HasPrefix(pkg, folder+"/")) {
				name, line = folder, at
			}
		}
	}
	return name, line
}

// faults reads every Go file but the tests, whatever its build tags.
func faults(t *testing.T, tree fs.FS) (list []string) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && file != "." && (strings.ContainsAny(entry.Name()[:1], "._") || entry.Name() == "testdata"):
			return fs.SkipDir
		case !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go"):
			return nil
		}
		own, ownLine := place(path.Dir(file))
		if own == "" {
			list = append(list, path.Dir(file)+" is in no layer: add it to the layout in scripts/layers/layers_test.go")
			return nil
		}
		source, err := fs.ReadFile(tree, file)
		if err != nil {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range parsed.Imports {
			pkg, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, "\"`"), module)
			if other, line := place(pkg); ours && other != "" && other != own && line <= ownLine {
				list = append(list, fmt.Sprintf("%s imports %s, which is not below %s", file, pkg, own))
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return slices.Compact(list)
}

func TestImportsPointDown(t *testing.T) {
	for _, fault := range faults(t, os.DirFS("../..")) {
		t.Error(fault)
	}
}

func TestFaultsAreFound(t *testing.T) {
	importing := func(pkg string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte("//go:build rare\n\npackage p\nimport _ \"" + module + pkg + "\"")}
	}
	got := faults(t, fstest.MapFS{
		"embed/down.go":              importing("extract"),
		"extract/up.go":              importing("embed"),
		"extract/up_test.go":         importing("embed"),
		"internal/format/up.go":      importing("sync"),
		"internal/new/new.go":        importing("mark"),
		"ledger/internal/watch/w.go": importing("ledger/internal/work"),
		"mark/beside.go":             importing("media"),
		"media/own.go":               importing("media/internal/plan"),
		"sync/internal/video/v.go":   importing("ledger/internal/store"),
	})
	want := []string{
		"extract/up.go imports embed, which is not below extract",
		"internal/format/up.go imports sync, which is not below internal/format",
		"internal/new is in no layer: add it to the layout in scripts/layers/layers_test.go",
		"ledger/internal/watch/w.go imports ledger/internal/work, which is not below ledger/internal/watch",
		"mark/beside.go imports media, which is not below mark",
		"sync/internal/video/v.go imports ledger/internal/store, which is not below sync",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}
