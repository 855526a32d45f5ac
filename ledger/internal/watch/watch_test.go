package watch

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/storetest"
)

// site has one copy, whose file of 100 s is 4 MiB of anything.
type site struct {
	storetest.Ledger
	*Links
	copy    store.Copy
	content []byte
}

func newSite(t *testing.T) *site {
	t.Parallel()
	s := &site{Ledger: storetest.New(t), content: bytes.Repeat([]byte("0123456789abcdef"), 1<<18)}
	var f store.File
	s.copy, f = s.AddCopy(s.AddTitle(storetest.Sample("speech.wav"), 100), "ana", s.Folder)
	s.Must(os.WriteFile(f.Path(), s.content, 0o600))
	s.Make(f, f.Path())
	s.Links = New(s.Store, s.Blobs, s.Key)
	t.Cleanup(s.Close)
	return s
}

func (s *site) ask(w http.ResponseWriter, method, name, part string, v Visitor) error {
	r := httptest.NewRequest(method, "/", nil)
	if part != "" {
		r.Header.Set("Range", "bytes="+part)
	}
	return s.Serve(w, r, v, s.Of(s.copy.ID), name)
}

func (s *site) get(name string, secrets ...string) error {
	return s.ask(httptest.NewRecorder(), http.MethodGet, name, "0-9", Visitor{Secrets: secrets})
}

func (s *site) change(apply func(*store.Copy)) {
	apply(&s.copy)
	s.Update(func(q store.Queries) error { return q.ChangeCopy(s.Context(), s.copy) })
	s.Forget()
}

func (s *site) link() *Link {
	link, err := s.LookUp(s.Context(), s.copy.ID)
	s.Must(err)
	return link
}

func (s *site) wants(got, want error) {
	s.Helper()
	if !errors.Is(got, want) {
		s.Errorf("got %v, want %v", got, want)
	}
}

func TestTokens(t *testing.T) {
	s := newSite(t)
	token := s.Of(s.copy.ID)
	if id, ok := s.ID(token); !ok || id != s.copy.ID || len(token) != TokenLength {
		t.Errorf("%s gives %s", token, id)
	}
	for _, wrong := range []string{"", token[1:], token + "a", strings.ToUpper(token), s.Collections.Of(s.copy.ID), s.Of("0123456789abcdef")} {
		_, err := s.Find(t.Context(), wrong)
		s.wants(err, ErrUnknown)
	}
	_, err := s.FindCollection(t.Context(), token)
	s.wants(err, ErrUnknown)
}

func TestPolicy(t *testing.T) {
	s := newSite(t)
	s.wants(s.get("film.wav"), nil)
	s.change(func(c *store.Copy) { c.Policy.Download = new(false) })
	s.wants(s.get("film.wav"), ErrNoDownload)
	s.wants(s.get("speech-wav.wav"), ErrNoDownload) // the title's own name
	s.wants(s.get("play.wav"), nil)

	// A link expires with no change to the ledger, and looks revoked to a program that knows no better.
	s.change(func(c *store.Copy) { c.Policy.Expires = new(time.Now().Add(time.Hour)) })
	link := *s.link()
	s.wants(s.Usable(&link, nil), nil)
	link.Copy.Policy.Expires = new(time.Now())
	s.wants(s.Usable(&link, nil), store.ErrExpired)
	s.wants(s.Usable(&link, nil), store.ErrRevoked)
}

// slowly is a client that takes a while over each piece.
type slowly struct {
	*httptest.ResponseRecorder
	each func()
}

func (s slowly) Write(p []byte) (int, error) {
	s.each()
	return s.ResponseRecorder.Write(p)
}

func TestARevocationEndsADownload(t *testing.T) {
	s := newSite(t)
	w := slowly{httptest.NewRecorder(), func() {
		s.change(func(c *store.Copy) { c.Revoked = store.Now() })
		time.Sleep(2 * staleAfter)
	}}
	if s.Must(s.ask(w, http.MethodGet, "film.wav", "", Visitor{})); w.Body.Len() != len(copyBuffer{}) {
		t.Errorf("%d bytes were sent", w.Body.Len())
	}
}

func TestAnotherFileUnderTheNameIsNotServed(t *testing.T) {
	s := newSite(t)
	s.Must(os.WriteFile(s.Path("ana.wav"), bytes.ToUpper(s.content), 0o600))
	w := httptest.NewRecorder()
	if err := s.ask(w, http.MethodGet, "film.wav", "", Visitor{}); !errors.Is(err, ErrNotReady) || !strings.Contains(err.Error(), s.Path("ana.wav")) || w.Body.Len()+len(w.Header()) > 0 {
		t.Errorf("got %v, with %v", err, w.Header())
	}
	s.notes.write(true)
	if f, _, err := s.Store.File(t.Context(), 1); err != nil || f.State != store.Failed {
		t.Errorf("the record is %+v, %v", f, err)
	}
}

func TestAFileThatIsAwayForAWhile(t *testing.T) {
	s := newSite(t)
	s.Must(os.Rename(s.Path("ana.wav"), s.Path("unmounted")))
	s.wants(s.Usable(s.link(), nil), ErrNotReady)
	s.Must(os.Rename(s.Path("unmounted"), s.Path("ana.wav")))
	s.wants(s.get("film.wav"), nil)
}

func TestWhatCountsAsWatched(t *testing.T) {
	s := newSite(t)
	for _, step := range []struct {
		method, part, agent string
		watched             float64
		devices             int
	}{
		{http.MethodHead, "", "scanner", 0, 0},
		{http.MethodGet, "0-65535", "a browser that wants the length", 0, 0},
		{http.MethodGet, "0-1048575", "laptop", 0.25, 1},
		{http.MethodGet, "0-2097151", "laptop", 0.5, 1},
		{http.MethodGet, "3145728-", "phone", 0.75, 2},
	} {
		s.Must(s.ask(httptest.NewRecorder(), step.method, "film.wav", step.part, Visitor{Address: "192.0.2.1", Agent: step.agent}))
		s.notes.write(true)
		c, _, err := s.Store.Copy(t.Context(), s.copy.ID)
		viewings, viewingsErr := s.Store.Viewings(t.Context(), c.ID)
		if s.Must(errors.Join(err, viewingsErr)); c.Watched != step.watched || len(viewings) != step.devices || c.FirstOpened.IsZero() != (step.method == http.MethodHead) {
			t.Errorf("after %+v: %+v, on %d devices", step, c, len(viewings))
		}
	}
}

// code asks for one, as if the last had been asked for a while ago.
func (s *site) code(ago string) (string, error) {
	s.Must(s.Store.Driver().GetExecutor().Exec(s.Context(), `UPDATE cm_mails SET added = strftime('%Y-%m-%dT%H:%M:%SZ', added, $1)`, ago))
	job, err := s.AskForCode(s.Context(), s.link())
	m, _, _ := s.Store.Mail(s.Context(), job.ID)
	return Code(s.Key, m), err
}

func TestVerifying(t *testing.T) {
	s := newSite(t)
	verify := func(code string, want error) string {
		t.Helper()
		secret, err := s.Verify(t.Context(), s.link(), code)
		s.wants(err, want)
		return secret
	}
	ask := func(ago string, want error) string {
		t.Helper()
		code, err := s.code(ago)
		s.wants(err, want)
		return code
	}
	ask("0 minutes", ErrUnknown)
	s.change(func(c *store.Copy) { c.Policy = store.Policy{Verify: new(true), Devices: new(2)} })
	s.wants(s.get("film.wav", "", "a guess"), ErrUnverified)
	verify("000000", ErrCodeSpent)

	first := ask("0 minutes", nil)
	ask("0 minutes", ErrCodeJustSent)
	for range triesACode {
		verify("", ErrWrongCode)
	}
	verify(first, ErrCodeSpent)

	second := ask("-1 minutes", nil)
	laptop := verify(" "+second[:3]+"-"+second[3:]+"\n", nil)
	verify(second, ErrCodeSpent)
	s.wants(s.get("film.wav", "another person's", laptop), nil)

	late := ask("-1 minutes", nil)
	s.Must(s.Store.Driver().GetExecutor().Exec(t.Context(), `UPDATE cm_mails SET added = strftime('%Y-%m-%dT%H:%M:%SZ', added, '-16 minutes')`))
	verify(late, ErrCodeSpent)

	phone := verify(ask("-1 minutes", nil), nil)
	ask("-1 minutes", ErrTooManyDevices)
	s.change(func(c *store.Copy) { c.Policy.Devices = new(1) })
	s.wants(s.get("film.wav", laptop), nil)
	s.wants(s.get("film.wav", phone), ErrUnverified)

	s.change(func(c *store.Copy) { c.Policy.Devices = nil })
	for range codesADay - 4 {
		ask("-1 minutes", nil)
	}
	ask("-1 minutes", ErrTooManyCodes)
	ask("-1 days", nil)
}
