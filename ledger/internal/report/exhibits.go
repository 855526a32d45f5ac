package report

import (
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// Exhibits is all that a report needs of a leak and its masters. It names nobody, though
// the name of a leaked file may.
type Exhibits struct {
	// Leak is the name of its first file, and Others counts the rest.
	Leak     string
	Others   int
	Hashes   []hashed
	Plots    []plot
	Pictures map[string]*comparison // by copy
	Command  []string
	// Page is a whole report, as the first release wrote it. It stands in for the rest.
	Page string `json:",omitempty"`
}

type hashed struct {
	Role, Path, SHA256 string
	Size               int64
}

// Repeat says how the trace can be run again.
type Repeat struct {
	// Ledger is the ledger's folder, if the command may show it.
	Ledger, Title string
	// Show returns the path of a leaked file as the report is to give it.
	Show func(path string) string
}

// Gather reads the leak and the masters again, for their hashes and pictures.
func Gather(ctx context.Context, tracer trace.Tracer, files []string, result trace.Result, r Repeat) (Exhibits, error) {
	e := Exhibits{Leak: filepath.Base(files[0]), Others: len(files) - 1, Pictures: map[string]*comparison{}, Command: r.command(files)}
	for _, path := range files {
		h, err := hashLeak(ctx, path)
		if err != nil {
			return e, err
		}
		h.Path = r.Show(path)
		e.addHash(h)
	}
	for _, test := range result.Tests {
		if len(result.Named)+len(result.Inherited) == 0 || slices.ContainsFunc(result.Named, func(n trace.Named) bool { return n.Cut == test.Cut }) {
			e.Plots = append(e.Plots, newPlot(test, result.Named))
		}
	}
	for _, n := range result.Named {
		cut, err := tracer.Store.Cut(ctx, n.Cut)
		if err != nil {
			return e, err
		}
		master, err := tracer.Master(ctx, cut, blob.Sampled)
		if err != nil {
			master = blob.File{Release: func() {}}
		}
		e.Pictures[n.Copy] = compare(ctx, files[0], master.Path, n.Marks)
		master.Release()
	}
	return e, ctx.Err()
}

func (e *Exhibits) addHash(h hashed) {
	if !slices.Contains(e.Hashes, h) {
		e.Hashes = append(e.Hashes, h)
	}
}

// Reword changes each text that names a leaked file.
func (e *Exhibits) Reword(change func(string) string) {
	e.Leak = change(e.Leak)
	for i, h := range e.Hashes {
		e.Hashes[i].Path = change(h.Path)
	}
	for i, word := range e.Command {
		e.Command[i] = change(word)
	}
}

// Anonymous takes the owner's folders out, for a report that goes to others.
func (e *Exhibits) Anonymous() {
	if at := slices.Index(e.Command, "--ledger"); at >= 0 {
		e.Command = slices.Delete(e.Command, at, at+2)
	}
	e.Reword(func(text string) string {
		if filepath.IsAbs(text) {
			return filepath.Base(text)
		}
		return text
	})
}

// JSON returns the form in which exhibits are stored.
func (e Exhibits) JSON() []byte {
	text, _ := json.Marshal(e) // every number in it is finite
	return text
}

// ParseExhibits reads what JSON wrote.
func ParseExhibits(text []byte) (e Exhibits, err error) {
	if json.Unmarshal(text, &e) != nil {
		return e, errors.New("the record of the report is damaged")
	}
	return e, nil
}

func (r Repeat) command(files []string) []string {
	words := []string{"cyclemark"}
	if r.Ledger != "" {
		words = append(words, "--ledger", r.Ledger)
	}
	if words = append(words, "trace"); r.Title != "" {
		words = append(words, "--title="+r.Title)
	}
	if len(files) > 1 {
		words = append(words, "--together")
	}
	for _, path := range files {
		words = append(words, r.Show(path))
	}
	return words
}

// quoted is for a POSIX shell.
func quoted(words []string) string {
	words = slices.Clone(words)
	plain := regexp.MustCompile(`^[\w./=,:+@-]+$`)
	for i, word := range words {
		if !plain.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
