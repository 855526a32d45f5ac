package mail

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"net"
	netmail "net/mail"
	"regexp"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

const (
	// patience bounds the connecting, and again the naming of sender and recipient.
	patience = 30 * time.Second
	// handOverPatience is longer, since giving up at that step may deliver a mail twice.
	handOverPatience = 2 * time.Minute
)

var messageID = regexp.MustCompile(`^[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*$`)

// Send hands a letter to the server, and returns nil once the server has taken it on.
// The mail's Message-ID is id at the sender's domain, so give the same id to each try of
// one mail: many mailboxes then drop a double. An id has letters, digits, "-", "_" and
// single dots. Once the mail itself is on its way, ctx no longer stops it.
func (s *Server) Send(ctx context.Context, id string, l Letter) error {
	if !messageID.MatchString(id) {
		return s.errorf(Settings, "%q cannot be part of a Message-ID", id)
	}
	to, err := asciiDomain(l.To.Email)
	if parsed, bad := netmail.ParseAddress(to); err != nil || bad != nil || parsed.Address != to {
		return s.errorf(Refused, "%.80q is not an e-mail address", l.To.Email)
	}
	content, err := s.encode(id, to, l)
	if err != nil {
		return s.errorf(Settings, "the mail cannot be written: %v", err)
	}
	return s.converse(ctx, func(c *smtp.Client, uninterrupted func()) *Error {
		if international, _ := c.Extension("SMTPUTF8"); !international && !isASCII(to) {
			return s.errorf(Refused, "%s takes no address with letters beyond ASCII before its @", s)
		}
		c.SkipSMTPUTF8(isASCII(to + s.from.Address))
		if err := c.Mail(envelope(s.from.Address)); err != nil {
			return s.failure(namingSender, err)
		}
		if err := c.Rcpt(envelope(to)); err != nil {
			return s.failure(namingRecipient, err)
		}
		w, err := c.Data()
		if err == nil {
			uninterrupted()
			err = c.UpdateDeadline(handOverPatience)
		}
		if err == nil {
			_, err = w.Write(content)
		}
		if err != nil {
			return s.failure(handingOver, err)
		}
		if err := w.Close(); err != nil {
			return s.failure(awaitingReceipt, err)
		}
		return nil
	})
}

// Check connects, logs in and names the sender, but sends nothing.
func (s *Server) Check(ctx context.Context) error {
	return s.converse(ctx, func(c *smtp.Client, _ func()) *Error {
		if err := c.Mail(envelope(s.from.Address)); err != nil {
			return s.failure(namingSender, err)
		}
		return nil
	})
}

func envelope(address string) string { return (&netmail.Address{Address: address}).String() }

func (s *Server) encode(id, to string, l Letter) ([]byte, error) {
	m := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	m.FromMailAddress(&netmail.Address{Name: headerText(s.from.Name), Address: s.from.Address})
	m.ToMailAddress(&netmail.Address{Name: headerText(l.To.Name), Address: to})
	m.Subject(headerText(l.Subject))
	m.SetMessageIDWithValue(id + s.from.Address[strings.LastIndexByte(s.from.Address, '@'):])
	m.SetGenHeader("Auto-Submitted", "auto-generated") // RFC 3834: no out-of-office replies
	m.SetBodyString(gomail.TypeTextPlain, l.Text)
	m.AddAlternativeString(gomail.TypeTextHTML, l.html)
	if l.logo != nil {
		err := m.EmbedReader("logo."+l.logo.format, bytes.NewReader(l.logo.data),
			gomail.WithFileContentID("<"+logoID+">"), gomail.WithFileContentType(gomail.ContentType("image/"+l.logo.format)))
		if err != nil {
			return nil, err
		}
	}
	var content bytes.Buffer
	_, err := m.WriteTo(&content)
	return content.Bytes(), err
}

// headerText keeps text from being read as more than text. A name that looks like an
// encoded word of RFC 2047 gets an unseen word joiner, and so is itself encoded. Go
// leaves a backslash bare in an encoded name, where it is not allowed.
func headerText(text string) string {
	text = strings.ReplaceAll(shorten(oneLine(text), 200), "=?", "=\u2060?")
	if !isASCII(text) {
		return strings.ReplaceAll(text, `\`, "⧵")
	}
	return text
}

// converse connects, logs in, and calls talk. The end of ctx breaks the connection,
// until talk calls uninterrupted.
func (s *Server) converse(ctx context.Context, talk func(c *smtp.Client, uninterrupted func()) *Error) error {
	var connection net.Conn
	detach := func() bool { return false }
	defer func() {
		if detach(); connection != nil {
			_ = connection.Close() // QUIT may have closed it
		}
	}()
	secure := &tls.Config{ServerName: s.host, RootCAs: s.roots, MinVersion: tls.VersionTLS12}
	dial := func(dialing context.Context, network, _ string) (net.Conn, error) {
		plain, err := new(net.Dialer).DialContext(dialing, network, s.String())
		if err != nil {
			return nil, err
		}
		connection, detach = plain, context.AfterFunc(ctx, func() { _ = plain.Close() })
		if peer, ok := plain.RemoteAddr().(*net.TCPAddr); s.loopback && (!ok || !peer.IP.IsLoopback()) {
			return nil, errors.New("it is not on this machine")
		}
		if s.implicitTLS {
			return tls.Client(plain, secure), nil
		}
		return plain, nil
	}
	client, err := gomail.NewClient(s.host, s.options(dial, secure)...)
	var c *smtp.Client
	if err == nil {
		c, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err == nil {
		err = c.UpdateDeadline(patience)
	}
	var failed *Error
	if err != nil {
		failed = s.failure(connecting, err)
	} else {
		failed = talk(c, func() { detach() })
	}
	switch {
	case failed == nil:
		if c.UpdateDeadline(time.Second) == nil {
			_ = c.Quit() // the mail is sent, whatever becomes of this
		}
		return nil
	case failed.Kind == Passing && !failed.Unsure && ctx.Err() != nil:
		return &Error{Kind: Passing, text: "sending was stopped: " + ctx.Err().Error(), cause: ctx.Err()}
	}
	return failed
}

func (s *Server) options(dial gomail.DialContextFunc, secure *tls.Config) []gomail.Option {
	policy := gomail.TLSMandatory
	if s.implicitTLS {
		policy = gomail.NoTLS // no STARTTLS inside TLS
	} else if s.loopback {
		// A server here may go without TLS, and so may have a certificate of its own making.
		policy, secure.InsecureSkipVerify = gomail.TLSOpportunistic, true
	}
	options := []gomail.Option{gomail.WithDialContextFunc(dial), gomail.WithTimeout(patience), gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(secure)}
	if s.user == "" {
		return options
	}
	// By the time of the login the line has TLS, or is loopback.
	return append(options, gomail.WithUsername(s.user), gomail.WithPassword(s.password),
		gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc))
}
