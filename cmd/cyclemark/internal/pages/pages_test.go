package pages

import (
	"encoding/csv"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// hostile would be markup, a quote's end or a formula, if it did not stay text.
const hostile = `=1+1 "'><img src=x onerror=alert(1)>`

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	page := s.addSpeech(hostile)
	c := s.give(page, "name\temail\n"+hostile+"\tann@example.org")[0]
	download := s.ask("GET", c.Link+"/film.wav", nil).want(http.StatusOK)
	trace, verdict := s.traced(field{"leak", download.text, "../" + hostile + ".wav"})
	search := "?q=" + strings.ReplaceAll(hostile, " ", "%20")
	for _, a := range []answer{
		s.get("/"), s.get(page), s.get(page + search), s.get(c.Link), s.get("/traces"), verdict, s.get(trace + "/report"),
	} {
		if a.want(http.StatusOK); strings.Contains(a.text, "<img src=x") || !strings.Contains(html.UnescapeString(a.text), hostile) {
			t.Errorf("%s is:\n%.3000s", a.Request.URL.Path, a.text)
		}
	}
	export := s.get(page + "/links.csv")
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(export.text, "\ufeff"))).ReadAll()
	must(t, err)
	if len(rows) != 2 || rows[1][0] != "'"+hostile || rows[1][1] != "'"+hostile || !slices.Contains(rows[1], "http://"+s.host+c.Link) {
		t.Errorf("the export is %q", rows)
	}
	for _, a := range []answer{download, export} {
		if name := a.Header.Get("Content-Disposition"); strings.ContainsAny(name, `<>\`) {
			t.Errorf("a download is %s", name)
		}
	}
}

func TestALinksLife(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	page := s.addSpeech("Speech")
	s.shown(s.post(page, field{name: "people", content: "Ann <ann@example.org>\nBo <bo@example.org>"}, field{name: "how", content: "files"})).
		want(http.StatusOK, "2 people were added", "Preparing the copies", "only on this machine")
	copies, err := s.ledger.Copies(t.Context(), "")
	must(t, err)
	ann := copies[0]
	s.ask("GET", ann.Link, nil).want(http.StatusServiceUnavailable, `http-equiv="refresh"`)

	// A second server of the same folder does the work, and honours the first's login.
	other := start(t, setup{folder: s.ledger.Folder()})
	other.cookie = s.cookie
	other.give(page, "ann@example.org")
	s.get(page).want(http.StatusOK, "0 opened")
	eventually(t, "the link works", func() bool { return s.ask("GET", ann.Link, nil).StatusCode == http.StatusOK })
	if shown := s.ask("GET", ann.Link+"/", nil).want(http.StatusOK, "<audio", "Ann"); regexp.MustCompile(`\bBo\b|bo@`).MatchString(shown.text) {
		t.Errorf("Ann's page is:\n%s", shown.text)
	}
	whole := s.ask("GET", ann.Link+"/film.wav", nil).want(http.StatusOK).text
	if part := s.ask("GET", ann.Link+"/film.wav", nil, "Range: bytes=1000-200999").want(http.StatusPartialContent); part.text != whole[1000:201000] {
		t.Error("a range differs from the whole")
	}
	other.get(page).want(http.StatusOK, "1 opened")
	other.get("/people/"+ann.ID).want(http.StatusOK, "First opened <time")

	other.post(page+"/revoke", field{name: "revoke", content: ann.ID}).next()
	time.Sleep(time.Second) // which is what revoke promises
	s.ask("GET", ann.Link, nil).want(http.StatusGone)
	s.ask("GET", ann.Link+"/film.wav", nil).want(http.StatusGone)
	s.ask("GET", copies[1].Link, nil).want(http.StatusOK)
	trace, _ := s.traced(field{"leak", whole, "leak.wav"})
	other.get(trace).want(http.StatusOK, "Ann &lt;ann@example.org&gt;", page+"?q="+ann.ID)

	other.post(page+"/revoke", field{name: "restore", content: ann.ID}).next()
	time.Sleep(time.Second)
	s.ask("GET", ann.Link, nil).want(http.StatusOK)
	s.post("/logout").want(http.StatusOK)
	other.get("/").want(http.StatusForbidden)
}

func TestListsOfPeople(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	page := s.addSpeech("")
	s.get(page).want(http.StatusOK, "Nobody has this title yet")
	s.post(page, field{name: "people", content: " \r\n"}).want(http.StatusUnprocessableEntity, "Paste a list")
	s.post(page, field{name: "people", content: "typed@example.org"}, field{"list", "", "empty.csv"}).
		want(http.StatusUnprocessableEntity, "empty.csv: ", "typed@example.org</textarea>")

	list := "E-mail;Name\r\nzoe@example.org;Zo\xeb \xc5kesson\r\n" // as Excel saves it in much of Europe
	for n := range 2 * rowsInPage {
		list += fmt.Sprintf("v%d@example.org;Viewer %d\r\n", n, n)
	}
	s.shown(s.post(page, field{"list", list, "people.csv"}, field{name: "people", content: "zoe@example.org\r\nsam@example.org"})).
		want(http.StatusOK, "202 people were added", "is listed again", "1 to 100 of 202")
	s.shown(s.post(page, field{"list", list, "people.csv"})).want(http.StatusOK, "has a link already")
	copies, err := s.ledger.Copies(t.Context(), "")
	must(t, err)
	for query, rows := range map[string]int{
		"page=2": 100, "page=3": 2, "page=99": 2, "page=-1": 100, "q=zoe+AKESSON": 1, "q=viewer+19": 11, "q=nobody": 0,
		"q=0x" + copies[7].ID: 1, "q=http://" + s.host + copies[7].Link: 1,
	} {
		if got := strings.Count(s.get(page+"?"+query).want(http.StatusOK).text, `<tr id="copy-`); got != rows {
			t.Errorf("%s shows %d rows, want %d", query, got, rows)
		}
	}
}

func TestAMasterIsKeptOnce(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	s.get("/").want(http.StatusOK, "no titles yet")
	s.get("/traces").want(http.StatusOK, "Add a title")
	if first, again := s.addSpeech(""), s.addSpeech("Another name"); first != again {
		t.Errorf("one master has the pages %s and %s", first, again)
	}
	s.shown(s.post("/titles", field{"master", sample(t, "speech.wav"), "a.wav"}, field{name: "name", content: "A third"})).want(http.StatusOK, "keeps that name")
	s.post("/titles", field{"master", sample(t, "music.mp3"), "speech.mp3"}).want(http.StatusUnprocessableEntity, "a name of its own")
	titles, err := s.ledger.Titles(t.Context())
	must(t, err)
	if _, err := os.Stat(titles[0].Master); err != nil || len(titles) != 1 || !slices.Equal(s.kept(), []string{"blobs"}) {
		t.Errorf("the titles are %v, and the files %v: %v", titles, s.kept(), err)
	}

	must(t, os.Remove(titles[0].Master)) // a master that was lost comes back by upload
	s.give(start(t, setup{folder: s.ledger.Folder()}).addSpeech(""), "ann@example.org")
}

func TestTracesThatNameNobody(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	s.give(s.addSpeech(""), "ann@example.org")
	trace, page := s.traced(field{"leak", sample(t, "speech.wav"), "piece.wav"}, field{"leak", sample(t, "speech.wav"), "Piece.wav"})
	page.want(http.StatusOK, "Nobody can be named", "“speech”", "piece.wav, 2-Piece.wav")
	if report := s.get(trace + "/report?download").want(http.StatusOK); !strings.HasPrefix(report.Header.Get("Content-Disposition"), "attachment") {
		t.Errorf("the report has the headers %v", report.Header)
	}
	s.post(trace + "/delete").next()
	s.get(trace).want(http.StatusNotFound)
	s.post("/traces/..%2fmasters/delete").want(http.StatusNotFound)
	if kept := s.kept(); !slices.Equal(kept, []string{"blobs", "blobs"}) { // the master and Ann's copy
		t.Errorf("%v is left", kept)
	}

	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a playlist was followed") }))
	defer elsewhere.Close()
	playlist := "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n" + elsewhere.URL + "/a.ts\n#EXT-X-ENDLIST\n"
	if _, page = s.traced(field{"leak", playlist, "leak.m3u8"}); !strings.Contains(page.text, `role="alert">leak.m3u8: `) || strings.Contains(page.text, "Nobody can be named") {
		t.Errorf("a file that was not read gave:\n%s", page.text)
	}
}

func TestATraceOutlivesItsServer(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	link := s.give(s.addSpeech(""), "ann@example.org")[0].Link
	trace := s.post("/traces", field{"leak", s.get(link + "/film.wav").text, "leak.wav"}).next()
	s.stop()
	next := start(t, setup{folder: s.ledger.Folder()})
	eventually(t, "the trace ends", func() bool { return strings.Contains(next.get(trace).text, "ann@example.org") })
}

func TestALostDatabase(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	s.ask("GET", healthPath, nil).want(http.StatusOK)
	must(t, s.ledger.Close())
	s.ask("GET", healthPath, nil).want(http.StatusServiceUnavailable)
	s.get("/").want(http.StatusServiceUnavailable, "does not answer")
}
