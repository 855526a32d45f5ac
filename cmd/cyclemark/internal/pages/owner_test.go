package pages

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

// shown returns the page to which a form has led, as a browser gets it.
func (s *running) shown(a answer) answer {
	s.t.Helper()
	cookie := "Cookie: " + s.cookie
	for _, c := range a.want(http.StatusSeeOther).Cookies() {
		cookie += "; " + c.Name + "=" + c.Value
	}
	return s.ask("GET", a.Header.Get("Location"), nil, cookie)
}

// texts makes fields of "name=value".
func texts(pairs ...string) (fields []field) {
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		fields = append(fields, field{name: name, content: value})
	}
	return fields
}

func (s *running) copies(title string) []ledger.Copy {
	s.t.Helper()
	copies, err := s.ledger.Copies(s.t.Context(), title)
	must(s.t, err)
	return copies
}

func TestRemarksShowNoFolders(t *testing.T) {
	for given, want := range map[string]string{
		`the master of "A": /srv/my films/a.mp4: it is gone`:  `The master of "A": a.mp4: it is gone.`,
		"/tmp/x/a.srt: it has the language of /tmp/x/b.srt":   "a.srt: it has the language of b.srt.",
		`C:\Users\Ann B\a.mp4: it is empty`:                   "a.mp4: it is empty.",
		"rip/1.ts: see https://example.org/a/b, and/or 1 / 2": "rip/1.ts: see https://example.org/a/b, and/or 1 / 2.",
		"kim@example was refused":                             "kim@example was refused.",
	} {
		if got := remark(given); got != want {
			t.Errorf("%q gives %q, want %q", given, got, want)
		}
	}
}

func TestTheBarJoinsWhatLiesClose(t *testing.T) {
	r := row{Activity: ledger.Activity{Duration: 2000, Parts: []ledger.Part{{Start: 0, End: 1}, {Start: 4, End: 500}, {Start: 1000, End: 1500}, {Start: 1999, End: 2000}}}}
	if got := r.Seen(); !slices.Equal(got, []stretch{{0, 250}, {500, 250}, {995, 5}}) {
		t.Errorf("the bar is %v", got)
	}
}

func TestALongListIsCheckedPageByPage(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	page, people := s.addSpeech(""), ""
	for n := range draftRowsInPage + 2 {
		people += fmt.Sprintf("v%d@example.org\n", n)
	}
	list := s.post(page+"/lists", texts("people="+people)...).next()
	s.get(list).want(http.StatusOK, "502 people were read", `data-elsewhere="2"`)
	s.shown(s.post(list, texts("keep=3", "turn=2")...)).want(http.StatusOK, "501 to 502", `data-elsewhere="1"`)
	for fields, refusal := range map[string]string{
		"ends=day day=2001-01-01 zone=UTC": "is past", "ends=day day=2999-01-01 zone=Mars/Base": "no time zone", "ends=day zone=UTC": "Choose the last day",
		"strength=9": "at most 8", "strength=NaN": "must be a number", "hold=1.5": "whole number", "devices=-1": "below 0",
	} {
		s.post(list+"?page=2", texts(strings.Fields("keep=501 how=files "+fields)...)...).want(http.StatusUnprocessableEntity, refusal)
	}
	if len(s.copies("")) > 0 {
		t.Fatal("a list was issued before it was accepted")
	}
	issued := texts("keep=501", "how=files", "download=files", "ends=day", "day=2999-07-01", "time=18:00", "zone=Europe/Paris")
	s.shown(s.post(list+"?page=2", issued...)).want(http.StatusOK, "2 people were added")
	s.post(list+"?page=2", issued...).want(http.StatusUnprocessableEntity, "no longer waiting")
	got := s.copies("")
	if len(got) != 2 || got[0].Email != "v3@example.org" || got[1].Email != "v501@example.org" || !got[0].Download || got[0].Expires.Format("15:04") != "18:00" {
		t.Errorf("the copies are %+v", got)
	}
}

func TestANewEpisodeGoesToThePeopleOfTheLast(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	first, second := s.addSpeech("One"), s.post("/titles", field{"master", sample(t, "music.mp3"), "Two.mp3"}).next()
	s.post(first, texts("people=ann@example.org\nbo@example.org\ncy@example.org", "how=files")...).next()
	s.post(first+"/revoke", texts("revoke="+s.copies("One")[1].ID)...).next()
	s.post("/people/" + s.copies("One")[2].ID + "/erase").next()
	s.post(second+"/policy", texts("ends=never", "verify=yes")...).next()
	s.get(second+"/policy").want(http.StatusOK, "Leave as it is: never", "Leave as it is: yes")
	s.get(first).want(http.StatusOK, "History erased")
	s.shown(s.post(first+"/replace", field{"master", sample(t, "speech.wav"), "again.wav"})).want(http.StatusOK, "the current cut already")
	s.get(second+"/add").want(http.StatusOK, `<option value="One">`)
	s.shown(s.post(second+"/lists", texts("from=One")...)).want(http.StatusOK,
		"2 people were read", `value="0" checked>`, `value="1" data-by-hand>`, "As the title: never", "As the title: yes", "A file, but not a stream")
}

func TestNoRowMeansNobody(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	page := s.addSpeech("")
	s.post(page, texts("people=ann@example.org\nbo@example.org", "how=files")...).next()
	for _, action := range []string{"/revoke", "/policy", "/mail", "/links.csv"} {
		s.get(page+action+"?rows=ticked").want(http.StatusUnprocessableEntity, "No row is ticked")
		s.get(page + action + "?copy=unknown").want(http.StatusNotFound)
	}
	s.post(page + "/revoke").want(http.StatusUnprocessableEntity)
	s.post(page+"/revoke?rows=ticked", texts("sure=yes")...).want(http.StatusUnprocessableEntity)
	if slices.ContainsFunc(s.copies(""), func(c ledger.Copy) bool { return c.Status == ledger.Revoked }) {
		t.Error("a link was revoked")
	}
	s.get(page+"/revoke").want(http.StatusOK, "Revoke 2 links?", "everyone who has")
	s.shown(s.post(page+"/revoke?q=ann", texts("sure=yes")...)).want(http.StatusOK, "2 links are revoked", `value="ann"`)
	s.get(page+"/links.csv").want(http.StatusOK, ",revoked,")
}

func TestAWarningOfShortnessStays(t *testing.T) {
	t.Parallel()
	s := start(t, setup{noWorker: true})
	page := s.post("/titles", field{"master", sample(t, "speech.wav")[:100_000], "short.wav"}).next()
	const warning = "give each a file instead"
	if shown := s.shown(s.post(page, texts("people=ann@example.org")...)).text; strings.Count(shown, warning) != 1 {
		t.Errorf("it is to warn once:\n%s", shown)
	}
	s.get(page).want(http.StatusOK, warning, "</span> Stream")
}

func TestAFailedTitleLooksSoAndIsTriedAgain(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	silence := []byte(sample(t, "speech.wav"))
	clear(silence[1000:])
	page := s.post("/titles", field{"master", string(silence), "silence.wav"}).next()
	s.give(page, "ann@example.org")
	s.get("/").want(http.StatusOK, `class="tag failed"`)
	if shown := s.get(page).want(http.StatusOK, "Not every copy could be made", "Try again"); strings.Contains(shown.text, os.TempDir()) {
		t.Errorf("the page shows a folder of the server's:\n%s", shown.text)
	}
	s.stop()
	idle := start(t, setup{folder: s.ledger.Folder(), noWorker: true})
	idle.shown(idle.post(page+"/retry")).want(http.StatusOK, "Preparing the copies")
}

func TestAnUploadResumesOnAnotherServer(t *testing.T) {
	t.Parallel()
	s, speech := start(t, setup{noWorker: true}), sample(t, "speech.wav")
	tus := func(on *running, method, path, body string, headers ...string) answer {
		t.Helper()
		return on.ask(method, path, strings.NewReader(body), append(headers, "Cookie: "+s.cookie, "Tus-Resumable: 1.0.0")...)
	}
	const bytes = "Content-Type: application/offset+octet-stream"
	tus(s, "POST", "/uploads", "", "Upload-Length: 1000000001").want(http.StatusRequestEntityTooLarge)
	upload := tus(s, "POST", "/uploads", "", fmt.Sprint("Upload-Length: ", len(speech))).want(http.StatusCreated).Header.Get("Location")
	tus(s, "PATCH", upload, speech[:1000], bytes, "Upload-Offset: 0").want(http.StatusNoContent)
	uploaded := "uploaded=" + path.Base(upload) + "/speech.wav"
	s.post("/titles", texts(uploaded)...).want(http.StatusUnprocessableEntity, "speech.wav: its upload is not complete")
	s.post("/titles", texts("uploaded=../../key")...).want(http.StatusUnprocessableEntity)
	tus(s, "HEAD", "/uploads/..%2f..%2fkey", "").want(http.StatusNotFound)

	other := start(t, setup{folder: s.ledger.Folder(), noWorker: true})
	if offset := tus(other, "HEAD", upload, "").want(http.StatusOK).Header.Get("Upload-Offset"); offset != "1000" {
		t.Fatalf("it is to go on from %s", offset)
	}
	tus(other, "PATCH", upload, speech[1000:], bytes, "Upload-Offset: 1000").want(http.StatusNoContent)
	s.post("/titles", texts(uploaded, "name="+strings.Repeat("x", 201))...).want(http.StatusUnprocessableEntity, "longer than")
	if page := s.post("/titles", texts(uploaded)...).next(); page != s.addSpeech("") { // the same bytes are the same title
		t.Error("the upload was changed")
	}

	left := tus(s, "POST", "/uploads", "", "Upload-Length: 9").want(http.StatusCreated).Header.Get("Location")
	s.get("/")
	tus(s, "HEAD", left, "").want(http.StatusOK)
	long := time.Now().Add(-resumeTime - time.Minute)
	must(t, os.Chtimes(filepath.Join(s.ledger.ResumableFolder(), path.Base(left)), long, long))
	s.get("/")
	if entries, err := os.ReadDir(s.ledger.ResumableFolder()); len(entries) > 0 || err != nil {
		t.Errorf("%v is left: %v", entries, err)
	}
}

func TestTracesArePagedSearchedAndQueued(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	link := s.give(s.addSpeech("Oration"), "Søren <soren@example.org>")[0].Link
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{"rip/leak.wav": s.get(link + "/film.wav").text, "rip/notes.txt": "hello"} {
		entry, err := archive.Create(name)
		must(t, err)
		_, _ = entry.Write([]byte(content))
	}
	must(t, archive.Close())
	first, verdict := s.traced(field{"leak", packed.String(), "rip.zip"})
	verdict.want(http.StatusOK, "soren@example.org")
	evidence := filepath.Join(t.TempDir(), "evidence.zip")
	must(t, os.WriteFile(evidence, []byte(s.get(first+"/evidence").want(http.StatusOK).text), 0o600))
	_, err := ledger.CheckEvidence(t.Context(), evidence, ledger.EvidenceOptions{})
	must(t, err)
	for n := range tracesInPage {
		s.post("/traces", field{"leak", "x", fmt.Sprintf("clip%d.mp4", n)})
	}
	again := s.post(first+"/again", texts("title=Oration")...).next()
	eventually(t, "the trace ends", func() bool { return !strings.Contains(s.get("/traces").text, "refresh-seconds") })
	s.get(again).want(http.StatusOK, "soren@example.org", "read against <bdi>Oration")
	for query, rows := range map[string]int{"": tracesInPage, "page=2": 2, "q=SOREN": 2, "q=orat+rip": 2, "q=clip1": 11, "q=clip&page=2": 0, "q=nobody": 0} {
		if got := strings.Count(s.get("/traces?"+query).want(http.StatusOK).text, `<td class="who">`); got != rows {
			t.Errorf("%s shows %d rows, want %d", query, got, rows)
		}
	}
	for want, trace := range map[string]ledger.KeptTrace{
		"a, b: Being read, or about to be":                      {Files: []string{"a", "b"}},
		"rip/, c (3 files): In the queue, behind 1 other trace": {Files: []string{"rip/a", "rip/b", "c"}, Ahead: 1},
		"a, b, c, … (5 files): Being read":                      {Files: strings.Fields("a b c d e"), Ahead: 1, Progress: 0.1},
	} {
		if got := (traceRow{trace}).Name() + ": " + (traceRow{trace}).Place(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEveryPageKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	s := start(t, setup{})
	page := s.post("/titles", append(texts("name="+hostile, "collection="+hostile), field{"master", sample(t, "speech.wav"), "speech.wav"})...).next()
	people := "name\temail\toutlet\n" + hostile + "\tann@example.org\t" + hostile
	person, collection := "/people/"+s.give(page, people)[0].ID, "/collections/"+path.Base(page)
	s.post("/settings", texts("name="+hostile)...).next()
	for _, address := range []string{
		page + "/settings", page + "/add", page + "/mail", page + "/mail/preview", page + "/policy", page + "/archive", collection, collection + "/revoke",
		"/people", person, person + "/erase", "/settings", "/titles/new", s.post(collection+"/lists", texts("people="+people)...).next(),
	} {
		if a := s.get(address).want(http.StatusOK); strings.Contains(a.text, "<img src=x") || !strings.Contains(html.UnescapeString(a.text), hostile) {
			t.Errorf("%s is:\n%.3000s", address, a.text)
		}
	}
	if preview := s.get(page + "/mail/preview").text; strings.Contains(preview, " href=") {
		t.Errorf("a click in the preview would open the link:\n%s", preview)
	}
}
