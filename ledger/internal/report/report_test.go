package report

import (
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/storetest"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

func TestAStoredReportFollowsTheRecords(t *testing.T) {
	l, leak := storetest.New(t), storetest.Sample("music.mp3")
	cut := l.AddTitle(storetest.Sample("speech.wav"), 10)
	ana, file := l.AddCopy(cut, "<i>ana", "")
	bo, _ := l.AddCopy(cut, "bo", "")
	l.Make(file, leak)
	result := trace.Result{
		Named:     []trace.Named{{Cut: cut.ID, Copy: ana.ID, LogFalseAlarm: -100, Marks: []extract.Mark{{Stream: "audio:0", Start: 1, End: 3, SourceStart: 5}}}},
		Inherited: []trace.Inherited{{Copy: bo.ID, Cut: cut.ID}},
		Tests:     []trace.Test{{Cut: cut.ID, IDs: []string{ana.ID, bo.ID}, Evidence: []float64{120, -3}, Threshold: 22}},
	}
	gathered, err := Gather(t.Context(), trace.Tracer{Store: l.Store, Blobs: l.Blobs, Key: l.Key}, []string{leak}, result, Repeat{Show: func(string) string { return "it's.mp3" }})
	l.Must(err)
	exhibits, err := ParseExhibits(gathered.JSON())
	l.Must(err)
	write := func(has ...string) string {
		var page strings.Builder
		l.Must(Write(t.Context(), &page, l.Store.Queries, l.Key, result, exhibits))
		for _, text := range has {
			if !strings.Contains(page.String(), text) {
				t.Errorf("the report lacks %q", text)
			}
		}
		return page.String()
	}
	page := write("&lt;i&gt;ana", "1 in 10^43 (a 1 with 43 zeros)", "byte for byte", "0:05.00 to 0:07.00", "no evidence against them", `trace &#39;it&#39;\&#39;&#39;s.mp3&#39;`, "No fetching")
	if strings.Contains(page, "<i>") || strings.Count(page, "data:image/jpeg") != 2 {
		t.Errorf("the report is:\n%.3000s", page)
	}
	result.Named[0].Marks[0].PlaceUnknown = true
	if page := write("0:01.00 to 0:03.00<td>Not known"); strings.Contains(page, "0:05.00 to") || strings.Contains(page, "None found") {
		t.Error("the report gives a place or edits that are not known")
	}
	l.Update(func(q store.Queries) error { return q.ErasePerson(t.Context(), ana.Person.ID) })
	if page := write(store.ErasedName); strings.Contains(page, "ana@") || strings.Contains(page, "ana.wav") {
		t.Error("the report still names an erased person")
	}
}

func TestWhetherTheLeakedPartWasFetched(t *testing.T) {
	n := trace.Named{Cut: 1, Marks: []extract.Mark{{Start: 0, End: 10, SourceStart: 60}}}
	viewing := func(cut int64, day int, from, to float64) store.Viewing {
		at := time.Date(2030, 1, day, 20, 0, 0, 0, time.UTC)
		v := store.Viewing{Cut: cut, Began: at, Ended: at}
		v.Seconds.Add(from, to)
		return v
	}
	for want, viewings := range map[string][]store.Viewing{
		"No fetching": {viewing(1, 1, 0, 50), viewing(2, 2, 0, 100)},
		"4 of its 10 seconds were fetched through the link, on 2 January 2030":             {viewing(1, 1, 0, 50), viewing(1, 2, 50, 64)},
		"It was fetched through the link, between 2 January 2030, 20:00 UTC and 3 January": {viewing(1, 2, 50, 64), viewing(1, 3, 64, 80), viewing(1, 4, 80, 99)},
	} {
		if got := fetched(n, viewings); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
