// Package report writes a trace as one HTML page, with its pictures inside it.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/internal/version"
	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

//go:embed report.html
var pageText string

// mostMarks bounds the rows of one recipient's table.
const mostMarks = 12

type page struct {
	*trace.Trace
	Written    time.Time
	Version    string
	Leak       string
	Recipients []recipient
	Plots      []plot
	Hashes     []hashed
	Command    string
}

type recipient struct {
	trace.Named
	Person    people.Person
	Odds      int // the false alarm is at most one in ten to this power
	Shown     []extract.Mark
	Omitted   int
	Identical bool // the leak is the very file that was issued
	Pictures  *comparison
}

type hashed struct {
	Role, Path, SHA256 string
	Size               int64
}

// Write reads the leak and the master again, for their hashes and pictures.
func Write(ctx context.Context, w io.Writer, t *trace.Trace) error {
	p := page{Trace: t, Written: time.Now(), Version: version.String(), Leak: filepath.Base(t.Files[0]), Command: command(t)}
	if len(t.Files) > 1 {
		p.Leak += fmt.Sprintf(" and %d more", len(t.Files)-1)
	}
	for _, path := range t.Files {
		h, err := hashLeak(ctx, path)
		if err != nil {
			return err
		}
		p.addHash(h)
	}
	for _, test := range t.Tests {
		if len(t.Named) == 0 || slices.ContainsFunc(t.Named, func(n trace.Named) bool { return n.Title.ID == test.Title.ID }) {
			p.Plots = append(p.Plots, newPlot(test, t.Named))
			p.addHash(hashed{"Master, when it was issued", test.Title.Path, test.Title.SHA256, test.Title.Size})
		}
	}
	for _, n := range t.Named {
		if err := p.addRecipient(ctx, n); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	layout, err := template.New("").Funcs(template.FuncMap{
		"clock": timecode.Format, "size": disk.Size, "base": filepath.Base, "stream": streamName, "sourceEnd": sourceEnd,
		"when": func(t time.Time) string { return t.UTC().Format("2 January 2006, 15:04 UTC") },
		"next": func(i int) int { return i + 1 },
	}).Parse(pageText)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

func (p *page) addHash(h hashed) {
	if !slices.Contains(p.Hashes, h) {
		p.Hashes = append(p.Hashes, h)
	}
}

func (p *page) addRecipient(ctx context.Context, n trace.Named) error {
	r := recipient{
		Named: n, Person: people.Person{Name: n.Copy.Name, Email: n.Copy.Email},
		Odds:  int(min(math.Floor(-n.LogFalseAlarm/math.Ln10), 300)),
		Shown: n.Marks[:min(len(n.Marks), mostMarks)], Omitted: max(len(n.Marks)-mostMarks, 0),
	}
	files, err := p.Store.FilesOfCopy(ctx, n.Copy.ID)
	for _, f := range files {
		if f.State == store.Made {
			r.Identical = r.Identical || slices.ContainsFunc(p.Hashes, func(h hashed) bool { return h.Role == "Leak" && h.SHA256 == f.SHA256 })
			p.addHash(hashed{"Copy for " + cmp.Or(n.Copy.Name, n.Copy.Email), f.Path(), f.SHA256, f.Size})
		}
	}
	master := n.Title.Path
	if p.Masters.QuickCheck(ctx, n.Title) != nil {
		master = ""
	}
	r.Pictures = compare(ctx, p.Files[0], master, n.Marks)
	p.Recipients = append(p.Recipients, r)
	return err
}

// streamName puts a name such as "audio:1" in plain words.
func streamName(name string) string {
	kind, number, _ := strings.Cut(name, ":")
	words := map[string]string{"video": "Picture", "audio": "Sound"}[kind]
	if n, _ := strconv.Atoi(number); n > 0 {
		words += fmt.Sprintf(", track %d", n+1)
	}
	return words
}

func absolute(path string) string {
	whole, _ := filepath.Abs(path)
	return cmp.Or(whole, path)
}

// command repeats the trace, in a POSIX shell.
func command(t *trace.Trace) string {
	words := []string{"cyclemark", "--ledger", t.Folder, "trace"}
	if len(t.Titles) == 1 {
		words = append(words, "--title="+t.Titles[0].Name)
	}
	if len(t.Files) > 1 {
		words = append(words, "--together")
	}
	for _, path := range t.Files {
		words = append(words, absolute(path))
	}
	plain := regexp.MustCompile(`^[\w./=,:+@-]+$`)
	for i, word := range words {
		if !plain.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
