// Package report writes a trace as one HTML page, with its pictures inside it. What
// needs the leak is gathered once, as [Exhibits]. Names are looked up at each writing,
// so a report follows a correction or an erasure.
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
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/odds"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/internal/version"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
	"github.com/cyclemark/cyclemark/mark"
)

//go:embed report.html
var pageText string

// mostMarks bounds the rows of one recipient's table.
const mostMarks = 12

type page struct {
	Exhibits
	trace.Result
	Finding, Advice string
	Written         time.Time
	Version         string
	Key             mark.Key
	Recipients      []recipient
	Withheld        []withheld
	Titles          map[int64]string // by cut
}

type recipient struct {
	trace.Named
	Record    store.Copy
	Person    string
	Duration  float64 // of the cut
	Shown     []extract.Mark
	Omitted   int
	Identical bool // the leak is the very file that was issued
	Fetched   string
	Pictures  *comparison
}

type withheld struct {
	trace.Inherited
	Person string
}

// Write needs neither the leak nor a master.
func Write(ctx context.Context, w io.Writer, q store.Queries, key mark.Key, result trace.Result, e Exhibits) error {
	if e.Page != "" {
		_, err := io.WriteString(w, e.Page)
		return err
	}
	p := page{Exhibits: e, Result: result, Written: time.Now(), Version: version.String(), Key: key, Titles: map[int64]string{}}
	p.Hashes = slices.Clone(e.Hashes)
	var err error
	if _, p.Finding, p.Advice, err = result.Explain(ctx, q); err != nil {
		return err
	}
	for _, plot := range e.Plots {
		if _, err := p.addCut(ctx, q, plot.Cut); err != nil {
			return err
		}
	}
	for _, n := range result.Named {
		if err := p.addRecipient(ctx, q, n); err != nil {
			return err
		}
	}
	for _, in := range result.Inherited {
		c, _, err := q.Copy(ctx, in.Copy)
		_, cutErr := p.addCut(ctx, q, in.Cut)
		if err := cmp.Or(err, cutErr); err != nil {
			return err
		}
		p.Withheld = append(p.Withheld, withheld{in, c.Person.String()})
	}
	layout, err := template.New("").Funcs(template.FuncMap{
		"clock": timecode.Format, "base": filepath.Base, "stream": streamName, "sourceEnd": sourceEnd, "when": when, "quoted": quoted, "odds": odds.Words,
		"size": func(bytes int64) string { return humanize.Bytes(uint64(bytes)) },
		"next": func(i int) int { return i + 1 },
		"who":  func(number int) string { return p.Recipients[number-1].Person },
	}).Parse(pageText)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

func when(t time.Time) string { return t.UTC().Format("2 January 2006, 15:04 UTC") }

func (p *page) addCut(ctx context.Context, q store.Queries, id int64) (store.Cut, error) {
	cut, err := q.Cut(ctx, id)
	if err != nil {
		return cut, err
	}
	title, err := q.Title(ctx, cut.Title)
	p.Titles[id] = title.Name
	p.addHash(hashed{"Master, when it was issued", cut.FileName, cut.SHA256, cut.Size})
	return cut, err
}

func (p *page) addRecipient(ctx context.Context, q store.Queries, n trace.Named) error {
	c, _, err := q.Copy(ctx, n.Copy)
	cut, cutErr := p.addCut(ctx, q, n.Cut)
	files, filesErr := q.FilesOfCopies(ctx, n.Copy)
	viewings, viewingsErr := q.Viewings(ctx, n.Copy)
	r := recipient{
		Named: n, Record: c, Person: c.Person.String(), Duration: cut.Duration, Pictures: p.Pictures[n.Copy],
		Shown: n.Marks[:min(len(n.Marks), mostMarks)], Omitted: max(len(n.Marks)-mostMarks, 0), Fetched: fetched(n, viewings),
	}
	for _, f := range files {
		if f.SHA256 != "" && f.Cut == n.Cut {
			r.Identical = r.Identical || slices.ContainsFunc(p.Hashes, func(h hashed) bool { return h.Role == "Leak" && h.SHA256 == f.SHA256 })
			p.addHash(hashed{"Copy for " + r.Person, f.Name, f.SHA256, f.Size})
		}
	}
	p.Recipients = append(p.Recipients, r)
	return cmp.Or(err, cutErr, filesErr, viewingsErr)
}

// fetched says whether the recipient's link had been used for the leaked part, and when.
func fetched(n trace.Named, viewings []store.Viewing) string {
	var leaked, got store.Seconds
	for _, m := range n.Marks {
		if Placed(m) {
			from, to := min(m.SourceStart, sourceEnd(m)), max(m.SourceStart, sourceEnd(m))
			leaked.Add(math.Floor(from), max(to, math.Floor(from)+1))
		}
	}
	var first, last time.Time
	for _, v := range viewings {
		if v.Cut == n.Cut && v.Seconds.Common(leaked) > 0 {
			got.Merge(v.Seconds)
			if first = cmp.Or(first, v.Began); v.Ended.After(last) {
				last = v.Ended
			}
		}
	}
	between := fmt.Sprintf("through the link, between %s and %s", when(first), when(last))
	if when(first) == when(last) {
		between = "through the link, on " + when(first)
	}
	switch common, all := got.Common(leaked), leaked.Common(leaked); {
	case all == 0:
		return ""
	case common == 0:
		return "No fetching of it through the link is on record. A file may have been handed over in another way"
	case common < all-2: // its ends are known to about a second
		return fmt.Sprintf("%d of its %d seconds were fetched %s", common, all, between)
	}
	return "It was fetched " + between
}

// Placed reports whether a mark's place in its title is known.
func Placed(m extract.Mark) bool { return !m.PlaceUnknown && m.SourceStart >= 0 }

// streamName puts a name such as "audio:1" in plain words.
func streamName(name string) string {
	kind, number, _ := strings.Cut(name, ":")
	words := map[string]string{"video": "Picture", "audio": "Sound"}[kind]
	if n, _ := strconv.Atoi(number); n > 0 {
		words += fmt.Sprintf(", track %d", n+1)
	}
	return words
}
