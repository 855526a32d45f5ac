package mailtest

import (
	"net/smtp"
	"strings"
	"testing"
)

func TestMailOutlastsACrash(t *testing.T) {
	s := Start(t)
	send := func(to string) error {
		return smtp.SendMail(strings.TrimPrefix(s.URL, "smtp://"), nil, "a@example.org", []string{to}, []byte("To: "+to+"\r\nSubject: Hello\r\n\r\nText\r\n"))
	}
	must(t, send("bo@example.org"))
	if send("bounce@example.org") == nil {
		t.Error("a bounce was taken")
	}
	s.Kill()
	s.Resume(t)
	if got := s.To(t, "bo@example.org"); len(got) != 1 || got[0].Subject != "Hello" || got[0].Text != "Text\n" {
		t.Errorf("got %+v", got)
	}
}
