package mail

import (
	"bytes"
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"mime"
	"net"
	"net/http/httptest"
	netmail "net/mail"
	"net/textproto"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/mailtest"
)

const from = "North Light, Inc. <press@example.org>"

func server(t testing.TB, url string) *Server {
	t.Helper()
	s, err := New(url, from)
	must(t, err)
	return s
}

func wantError(t *testing.T, err error, kind Kind, text string) {
	t.Helper()
	if e, ok := errors.AsType[*Error](err); !ok || e.Kind != kind || !strings.Contains(e.Error(), text) || strings.Contains(e.Error(), "s3cret") {
		t.Errorf("got %#v, want kind %d and %q", err, kind, text)
	}
}

func TestAnInvitationArrivesWhole(t *testing.T) {
	t.Parallel()
	box, l := mailtest.Start(t), compose(t, invitation(t))
	s := server(t, box.URL)
	must(t, s.Check(t.Context()))
	must(t, s.Send(t.Context(), "invitation.7", l))
	got := box.Messages(t)
	if len(got) != 1 {
		t.Fatalf("%d messages", len(got))
	}
	m := got[0]
	if m.MessageID != "invitation.7@example.org" || m.Subject != l.Subject || m.Text != l.Text || m.HTML != l.html ||
		m.From != (netmail.Address{Name: "North Light, Inc.", Address: "press@example.org"}) ||
		!slices.Equal(m.To, []netmail.Address{{Name: "Zoë Åkesson", Address: "zoe@example.org"}}) ||
		len(m.Inline) != 1 || m.Inline[0].ContentType != "image/png" || !strings.Contains(m.HTML, `src="cid:`+m.Inline[0].ContentID+`"`) {
		t.Errorf("%+v", m)
	}
}

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	const hostile = `"Sam" <x@example.net>, <img src=x onerror=alert(1)>` + "\r\nBcc: y@example.net"
	box, i := mailtest.Start(t), invitation(t)
	i.From.Name, i.To, i.Collection, i.Titles, i.Message = hostile, Person{hostile, "sam@bücher.example"}, hostile, []string{hostile}, hostile
	must(t, server(t, box.URL).Send(t.Context(), "1", compose(t, i)))
	m := box.Messages(t)[0]
	if !slices.Equal(m.To, []netmail.Address{{Name: oneLine(hostile), Address: "sam@xn--bcher-kva.example"}}) || len(m.Bcc) > 0 || strings.Contains(m.HTML, "<img src=x") {
		t.Errorf("%+v", m)
	}
}

func TestAnyNameReadsBackFromItsHeader(t *testing.T) {
	s, plain := server(t, "smtp://localhost"), strings.NewReplacer("\u2060", "", "⧵", `\`)
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.OneOf(rapid.StringN(0, 200, -1), rapid.StringMatching(`(=\?utf-8\?q\?a\?=|[a"\\<>,é \n]){0,12}`)).Draw(t, "name")
		content, err := s.encode("1", "a@example.org", Letter{To: Person{Name: name}, Subject: name})
		if err != nil {
			t.Fatal(err)
		}
		m, err := netmail.ReadMessage(bytes.NewReader(content))
		if err != nil {
			t.Fatal(err)
		}
		to, err := m.Header.AddressList("To")
		subject, _ := new(mime.WordDecoder).DecodeHeader(m.Header.Get("Subject"))
		if want := plain.Replace(oneLine(name)); err != nil || len(to) != 1 || plain.Replace(to[0].Name) != want || plain.Replace(subject) != want {
			t.Fatalf("%v\n%s", err, content)
		}
	})
}

func TestFailuresAreToldApart(t *testing.T) {
	t.Parallel()
	box, l := mailtest.Start(t), compose(t, invitation(t))
	s := server(t, box.URL)
	for _, address := range []string{"bounce@example.org", "", "a@example.org>\r\nRCPT TO:<b@example.org"} {
		bad := l
		bad.To.Email = address
		wantError(t, s.Send(t.Context(), "1", bad), Refused, "address")
	}
	box.Fail(t, mailtest.Recipient, 451)
	wantError(t, s.Send(t.Context(), "1", l), Passing, "451")
	box.Fail(t, mailtest.Sender, 553)
	wantError(t, s.Send(t.Context(), "1", l), Settings, "CYCLEMARK_MAIL_FROM")
	wantError(t, s.Check(t.Context()), Settings, "CYCLEMARK_MAIL_FROM")
	box.Recover(t)
	wantError(t, server(t, strings.Replace(box.URL, "smtp", "smtps", 1)).Check(t.Context()), Settings, "does not begin with TLS")
	remote := server(t, box.URL)
	remote.loopback = false
	wantError(t, remote.Send(t.Context(), "1", l), Settings, "offers no TLS")
	box.Kill()
	wantError(t, s.Send(t.Context(), "1", l), Passing, "does not answer")
	box.Resume(t)
	must(t, s.Send(t.Context(), "1", l))
	if got := box.Messages(t); len(got) != 1 {
		t.Errorf("%d messages", len(got))
	}
}

// The replies are in the words of Postfix, Exim, Gmail and Amazon SES.
func TestRepliesAreSortedByWhoIsBlamed(t *testing.T) {
	s := server(t, "smtp://ana:s3cret@localhost")
	for _, c := range []struct {
		at    step
		code  int
		reply string
		want  Kind
	}{
		{namingRecipient, 550, "5.1.1 <a@example.org>: Recipient address rejected: User unknown in relay recipient table", Refused},
		{namingRecipient, 550, "<sender@example.org> no such user", Refused},
		{namingRecipient, 554, "5.7.1 <a@example.org>: Relay access denied", Settings},
		{namingRecipient, 550, "relay not permitted", Settings},
		{namingRecipient, 553, "5.7.1 <press@example.org>: Sender address rejected: not owned by user", Settings},
		{namingRecipient, 550, "5.1.0 <press@example.org>: Sender address rejected: User unknown", Settings},
		{namingRecipient, 450, "4.2.0 Greylisted", Passing},
		{handingOver, 550, "5.4.5 Daily user sending limit exceeded", Passing},
		{awaitingReceipt, 554, "Message rejected: Email address is not verified", Settings},
		{awaitingReceipt, 552, "5.3.4 Message too big", Settings},
		{connecting, 535, "no such login: s3cret", Settings},
	} {
		wantError(t, s.failure(c.at, &textproto.Error{Code: c.code, Msg: c.reply}), c.want, c.reply[:10])
	}
}

func TestTLSAndLogin(t *testing.T) {
	t.Parallel()
	site := httptest.NewTLSServer(nil) // for its certificate, which holds for 127.0.0.1
	site.Close()
	key, err := x509.MarshalPKCS8PrivateKey(site.TLS.Certificates[0].PrivateKey)
	must(t, err)
	both, users, roots := filepath.Join(t.TempDir(), "tls.pem"), filepath.Join(t.TempDir(), "users"), x509.NewCertPool()
	roots.AddCert(site.Certificate())
	must(t, os.WriteFile(both, append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: site.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600))
	must(t, os.WriteFile(users, []byte("ana@example.org:s3cret/#\n"), 0o600))
	l := compose(t, invitation(t))
	for scheme, flag := range map[string]string{"smtp://": "--smtp-require-starttls", "smtps://": "--smtp-require-tls"} {
		box := mailtest.Start(t, flag, "--smtp-tls-cert", both, "--smtp-tls-key", both, "--smtp-auth-file", users)
		send := func(login string, roots *x509.CertPool) error {
			s := server(t, scheme+login+strings.TrimPrefix(box.URL, "smtp://"))
			s.loopback, s.roots = false, roots
			return s.Send(t.Context(), "1", l)
		}
		wantError(t, send("ana@example.org:s3cret%2F%23@", nil), Settings, "not trusted")
		wantError(t, send("ana@example.org:s3cret@", roots), Settings, "the password in CYCLEMARK_SMTP")
		wantError(t, send("", roots), Settings, "the password in CYCLEMARK_SMTP")
		must(t, send("ana@example.org:s3cret%2F%23@", roots))
		if got := box.Messages(t); len(got) != 1 {
			t.Errorf("%s: %d messages", scheme, len(got))
		}
	}
}

// cutAt passes one connection on to a server, and calls cut once the server has said
// reply, which the client never hears.
func cutAt(t *testing.T, box *mailtest.Server, reply string, cut func(net.Conn)) *Server {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	behind, err := net.Dial("tcp", strings.TrimPrefix(box.URL, "smtp://"))
	must(t, err)
	t.Cleanup(func() { _, _ = listener.Close(), behind.Close() })
	go func() {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		go io.Copy(behind, client) //nolint:errcheck // it ends with the connection
		for replies := textproto.NewConn(behind); err == nil; {
			var line string
			if line, err = replies.ReadLine(); strings.Contains(line, reply) {
				cut(client)
				return
			}
			_, _ = io.WriteString(client, line+"\r\n")
		}
	}()
	return server(t, "smtp://"+listener.Addr().String())
}

func TestABrokenLine(t *testing.T) {
	t.Parallel()
	box, l := mailtest.Start(t), compose(t, invitation(t))
	hangUp := func(c net.Conn) { _ = c.Close() }
	ctx, cancel := context.WithCancel(t.Context())
	if err := cutAt(t, box, "220 ", func(net.Conn) { cancel() }).Send(ctx, "1", l); !errors.Is(err, context.Canceled) {
		t.Errorf("a silent server, and then a stop: %v", err)
	}
	for reply, unsure := range map[string]bool{"354 ": false, "queued": true} { //nolint:gocritic // a reply's code ends in a space
		if e, ok := errors.AsType[*Error](cutAt(t, box, reply, hangUp).Send(t.Context(), "1", l)); !ok || e.Kind != Passing || e.Unsure != unsure {
			t.Errorf("at %s: %#v", reply, e)
		}
	}
	must(t, cutAt(t, box, "221 ", hangUp).Send(t.Context(), "2", l))
	if got := box.Messages(t); len(got) != 2 {
		t.Errorf("%d messages", len(got))
	}
}

func TestSettings(t *testing.T) {
	for url, want := range map[string]string{
		"smtp://ana:s3cret@mail.example.org": "mail.example.org:587", " smtps://mail.example.org/\n": "mail.example.org:465", "smtp://[::1]": "[::1]:25", //nolint:gocritic // as it may be pasted
	} {
		if s := server(t, url); s.String() != want || s.loopback != strings.Contains(url, "::1") {
			t.Errorf("%s: %s", url, s)
		}
	}
	for url, want := range map[string]string{
		"": "is not set", "ana:s3cret@example.org": "must be smtp://", "https://ana:s3cret@example.org": "must be smtp://",
		"smtp://ana:s3cret/x@example.org": "%2F", "smtp://ana:12#s3cret@example.org": "%23", "smtp://ana:s3cret%@example.org": "%25",
		"smtp://ana:s3cret@example.org:465": "smtps://", "smtp://example.org:99999": "port", "smtp://s3cret@example.org": "both a user and a password",
	} {
		_, err := New(url, from)
		if wantError(t, err, Settings, want); errors.Is(err, ErrNoServer) != (url == "") {
			t.Errorf("%q: %v", url, err)
		}
	}
	for _, sender := range []string{"", "Press", "a@example.org, b@example.org", "A <a@example.org>, B <b@example.org>"} {
		_, err := New("smtp://localhost", sender)
		wantError(t, err, Settings, "CYCLEMARK_MAIL_FROM")
	}
}
