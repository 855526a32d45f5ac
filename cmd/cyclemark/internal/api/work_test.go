package api

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/mailtest"
)

// receiver is a webhook's. It gives each event whose signature is right as its type and its ID.
type receiver struct {
	t      *testing.T
	url    string
	events chan string
}

// listen adds a webhook. refuse may answer a request itself, and then reports true.
func (s site) listen(refuse func(http.ResponseWriter, *http.Request) bool) receiver {
	hook := receiver{t: s.t, events: make(chan string, 100)}
	var secret atomic.Value
	var seen sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		key, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(fmt.Sprint(secret.Load()), "whsec_"))
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(r.Header.Get("webhook-id") + "." + r.Header.Get("webhook-timestamp") + "." + string(body)))
		var event struct {
			Type string
			Data struct{ ID string }
		}
		if json.Unmarshal(body, &event) != nil || len(key) != 32 || r.Header.Get("webhook-signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) {
			s.t.Errorf("%s %s came with %v", r.URL, body, r.Header)
		} else if refuse != nil && refuse(w, r) {
			return
		} else if _, repeat := seen.LoadOrStore(r.Header.Get("webhook-id"), true); !repeat { // a worker was stopped as it waited for the answer
			hook.events <- event.Type + " " + event.Data.ID
		}
	}))
	s.t.Cleanup(server.Close)
	hook.url = server.URL + "/hook"
	text, err := s.ledger.AddWebhook(s.t.Context(), hook.url)
	must(s.t, err)
	secret.Store(text)
	return hook
}

// gets wants an event next, about the last part of a path.
func (r receiver) gets(event, path string) {
	r.t.Helper()
	select {
	case got := <-r.events:
		equal(r.t, got, event+" "+path[strings.LastIndex(path, "/")+1:])
	case <-time.After(5 * time.Minute):
		r.t.Fatal("no " + event + " came")
	}
}

func form(t *testing.T, namesAndContents ...string) (body, header string) {
	var text bytes.Buffer
	writer := multipart.NewWriter(&text)
	for i := 0; i < len(namesAndContents); i += 2 {
		part, err := writer.CreateFormFile("file", namesAndContents[i])
		must(t, err)
		_, _ = io.WriteString(part, namesAndContents[i+1])
	}
	must(t, writer.Close())
	return text.String(), "Content-Type: " + writer.FormDataContentType()
}

func TestFromAnUploadToAName(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s site) {
		hook := s.listen(nil)
		title := s.addTitle("name=Speech", speech(t))
		equal(t, s.addTitle("name=Speech", speech(t)), title)
		s.give(title, `{"name":"Zoë","session":"tv","file":true}`)
		guilty := s.give(title, `{"name":"Zoë","session":"laptop","file":true}`)
		s.ask("GET "+title, "").want(http.StatusOK, `"state":"pending"`, `"progress":0,`)
		stop := s.work()
		hook.gets("title.ready", title)
		stop()
		leak := string(s.ask("GET "+guilty.Link+"/film.wav", "").want(http.StatusOK).body)

		trace := "traces/" + read[KeptTrace](s.ask("POST traces", leak, "Idempotency-Key: 1")).ID
		equal(t, "traces/"+read[KeptTrace](s.ask("POST traces", leak, "Idempotency-Key: 1")).ID, trace)
		s.ask("POST traces", "other bytes", "Idempotency-Key: 1").want(http.StatusUnprocessableEntity, "another request")
		s.ask("GET "+trace, "").want(http.StatusOK, `"state":"pending"`, `"recipients":[]`)
		s.ask("GET "+trace+"/report", "").want(http.StatusConflict)
		body, header := form(t, "a.txt", "just", "b.txt", "words")
		unread := "traces/" + read[KeptTrace](s.as("other", ScopeTraces).ask("POST traces", body, header, "Idempotency-Key: 1")).ID

		s.work()
		hook.gets("trace.done", trace)
		hook.gets("trace.failed", unread)
		named := read[KeptTrace](s.ask("GET "+trace, "").want(http.StatusOK, `"state":"done"`, `"file":"leak.wav"`)).Recipients
		if len(named) != 1 || named[0].Copy != guilty.Copy || named[0].Session != "laptop" {
			t.Errorf("it names %+v", named)
		}
		s.ask("GET "+trace+"/report", "").want(http.StatusOK, "<html", guilty.Copy)
		s.ask("GET "+trace+"/evidence", "").want(http.StatusOK, "PK\x03\x04", "report.html")
		s.ask("GET head", "").want(http.StatusOK, `{"head":"`)
		s.ask("GET "+unread, "").want(http.StatusOK, `"state":"failed"`, `"files":["a.txt","b.txt"]`, `"error":"`)
		equal(t, s.deeds("")[4:], []string{"token all traced " + trace[7:], "a program added token other", "token other traced " + unread[7:]})

		again := "traces/" + read[KeptTrace](s.ask("POST "+unread+"/again?title="+title[7:], "")).ID
		s.ask("DELETE "+unread, "").want(http.StatusNoContent)
		equal(t, describeAll(all[KeptTrace](s, "traces?limit=1"), func(t KeptTrace) string { return "traces/" + t.ID }), []string{again, trace})
	})
}

func TestAMasterIsPolledWhileItIsScreened(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	hook, first := s.listen(nil), s.addTitle("name=Speech", speech(t))
	given, stop := s.give(first, `{"name":"Zoë","file":true}`), s.work()
	hook.gets("title.ready", first)
	stop()
	marked := string(s.ask("GET "+given.Link+"/film.wav", "").want(http.StatusOK).body)

	clean, refused := s.addTitle("name=Noise", noise(t, 1)), s.addTitle("filename=Copy.wav", marked)
	s.ask("GET "+clean, "").want(http.StatusOK, `"name":"Noise"`, `"state":"pending"`, `"upload":"master.wav"`)
	s.ask("POST "+clean+"/copies", `{"name":"Sam"}`).want(http.StatusConflict, "still being read")
	equal(t, describeAll(all[Title](s, "titles?limit=2"), func(t Title) string { return t.Name }), []string{"Speech", "Noise", "Copy"})
	s.work()
	hook.gets("title.ready", clean)
	hook.gets("title.failed", refused)
	s.ask("GET "+clean, "").want(http.StatusOK, `"state":"ready"`)
	s.ask("GET "+refused, "").want(http.StatusOK, `"state":"failed"`, given.Copy)
	s.ask("POST "+refused+"/copies", `{"name":"Sam"}`).want(http.StatusConflict, "was refused")
	s.ask("DELETE "+refused+"/upload", "").want(http.StatusNoContent)
	s.ask("GET "+refused, "").want(http.StatusNotFound)

	s.ask("POST "+clean+"/cuts", marked).want(http.StatusAccepted)
	hook.gets("title.failed", clean)
	s.ask("GET "+clean, "").want(http.StatusOK, `"state":"failed"`, `"upload":"master.wav"`)
	s.ask("POST "+clean+"/cuts?filename=recut.wav", noise(t, 2)).want(http.StatusAccepted)
	hook.gets("title.ready", clean)
	s.ask("GET "+clean, "").want(http.StatusOK, `"state":"ready"`, `"cuts":[{"filename":"recut.wav"`)
}

func TestAWebhookIsTriedAgainAndNotRedirected(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	tried, release := make(chan string, 10), make(chan struct{})
	hook := s.listen(func(w http.ResponseWriter, r *http.Request) bool {
		if tried <- r.URL.Path + " " + r.Header.Get("webhook-id"); len(tried) == 1 {
			http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
			return true
		}
		<-release
		return false
	})
	trace := read[KeptTrace](s.ask("POST traces", "just words"))
	s.work()
	for len(tried) < 2 {
		time.Sleep(50 * time.Millisecond)
	}
	hooks, err := s.ledger.Webhooks(t.Context())
	close(release)
	if must(t, err); hooks[0].Waiting != 1 || !strings.HasSuffix(hooks[0].Problem, "answered 307") {
		t.Errorf("%+v", hooks)
	}
	hook.gets("trace.failed", trace.ID)
	if first, second := <-tried, <-tried; first != second || !strings.HasPrefix(first, "/hook msg_") {
		t.Errorf("the attempts were %q and %q", first, second)
	}
}

func TestARepeatedSendingMailsNobodyTwice(t *testing.T) {
	box := mailtest.Start(t)
	t.Setenv("CYCLEMARK_SMTP", box.URL)
	t.Setenv("CYCLEMARK_MAIL_FROM", "press@example.org")
	s := start(t, "")
	title := s.addTitle("name=Speech&stream=true", speech(t))
	zoe := s.give(title, `{"email":"zoe@example.org"}`)
	s.give(title, `{"email":"bounce@example.org"}`)
	s.give(title, `{"name":"Sam"}`)
	hook := s.listen(nil)
	s.work()
	hook.gets("title.ready", title)
	s.ask("PUT sender", `{"name":"Press Office"}`).want(http.StatusNoContent)
	s.ask("GET sender", "").want(http.StatusOK, `{"name":"Press Office"}`)

	order := `{"title":"` + title[7:] + `","rate":6000,"message":"Enjoy."`
	s.ask("POST mailings", order+`,"dry_run":true}`).want(http.StatusAccepted, `"mails":2`, `{"no address":1}`, "Enjoy.", zoe.URL)
	s.ask("POST mailings", order+`}`).want(http.StatusAccepted, `"mails":2`)
	hook.gets("mailing.done", title)
	s.ask("GET mailings?title="+title[7:], "").want(http.StatusOK, `"state":"done","waiting":0,"sent":1,"refused":[{"email":"bounce@example.org"`)

	again := order + `,"who":["zoe@example.org"],"again":true}`
	s.ask("POST mailings", again, "Idempotency-Key: 1").want(http.StatusAccepted, `"mails":1`)
	hook.gets("mailing.done", title)
	s.ask("POST mailings", again, "Idempotency-Key: 1").want(http.StatusAccepted, `"mails":0`, `{"mailed before":1}`)
	equal(t, len(box.To(t, "zoe@example.org")), 2)
}
