package pages

import (
	"cmp"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

// crowd returns what shows a page of a title with so many people. Each has a stream and a
// file that wait, since the counting of work is what could grow with them.
func crowd(b *testing.B, size int) func(query string, rows int) time.Duration {
	b.Helper()
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	l, err := ledger.Init(b.Context(), b.TempDir(), ledger.InitOptions{})
	check(err)
	b.Cleanup(func() { _ = l.Close() })
	list := make([]ledger.Entry, size)
	for i := range list {
		// A given name is shared by a tenth of them, and a family name by five.
		given := strings.Fields("Ann Bo Cy Dee Eli Flo Gus Hal Ivy Jo")[i%10]
		list[i].Person = ledger.Person{Name: fmt.Sprintf("%s Family%dx", given, i/5), Email: fmt.Sprintf("viewer%dx@example.org", i)}
	}
	speech, err := os.ReadFile(samples + "speech.wav")
	master := filepath.Join(b.TempDir(), "short.wav") // so that the disk has room for so many files
	check(cmp.Or(err, os.WriteFile(master, speech[:min(len(speech), 8000)], 0o600)))
	title, err := l.AddTitle(b.Context(), master, "")
	check(err)
	_, err = l.IssueTitles(b.Context(), []string{title.Name}, list, ledger.IssueOptions{Stream: true, Files: true, Detach: true})
	check(err)
	s, err := New(l, Options{Log: slog.New(slog.DiscardHandler)})
	check(err)
	handler, login := s.routes(), httptest.NewRecorder()
	handler.ServeHTTP(login, httptest.NewRequest("GET", s.LoginLink("localhost"), nil))
	return func(query string, rows int) time.Duration {
		query = strings.ReplaceAll(query, "LAST", fmt.Sprint(size/rowsInPage))
		w, r := httptest.NewRecorder(), httptest.NewRequest("GET", "http://localhost/titles/"+title.ID+"?"+query, nil)
		for _, cookie := range login.Result().Cookies() { //nolint:bodyclose // it is a recorder's
			r.AddCookie(cookie)
		}
		began := time.Now()
		handler.ServeHTTP(w, r)
		took := time.Since(began)
		if got := strings.Count(w.Body.String(), `<tr id="copy-`); w.Code != http.StatusOK || got != rows {
			b.Fatalf("%s has the status %d and %d rows, want %d", query, w.Code, got, rows)
		}
		return took
	}
}

// BenchmarkATitleWithManyPeople reports how many times as long a page takes with 100,000 people
// as with 1,000. It takes turns between the two, and compares the medians.
func BenchmarkATitleWithManyPeople(b *testing.B) {
	few, many := crowd(b, 1000), crowd(b, 100_000)
	search := func(text string) string { return "q=" + url.QueryEscape(text) }
	for _, c := range []struct {
		name, query string
		rows        int
	}{
		{"first page", "", 100}, {"last page", "page=LAST", 100}, {"family name", search("family77x"), 5}, {"whole name", search("ann family76x"), 1},
		{"address", search("viewer777x@example.org"), 1}, {"common name", search("ann"), 100}, {"nobody", search("zed"), 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			var small, large []time.Duration
			for b.Loop() {
				small, large = append(small, few(c.query, c.rows)), append(large, many(c.query, c.rows))
			}
			slices.Sort(small)
			slices.Sort(large)
			b.ReportMetric(large[len(large)/2].Seconds()*1000, "ms")
			b.ReportMetric(float64(large[len(large)/2])/float64(small[len(small)/2]), "ratio")
		})
	}
}
