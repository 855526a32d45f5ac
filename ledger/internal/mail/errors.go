package mail

import (
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/textproto"
	"regexp"
	"strings"
)

// Kind says what to do about a mail that was not sent.
type Kind int

const (
	// Passing is a failure that may be over at the next try.
	Passing Kind = iota
	// Refused means that this address is refused for good. Other people's mail may go.
	Refused
	// Settings means that no mail will go until the owner mends something.
	Settings
)

// Error is the type of every error of [New] and of a [Server]. Its text is for the
// owner. It may quote the recipient's address, and never has the password.
type Error struct {
	Kind Kind
	// Unsure means that the line broke after the whole mail was handed over. It may have
	// arrived, and another try may then deliver it twice. The kind is [Passing].
	Unsure bool

	text  string
	cause error
}

func (e *Error) Error() string { return e.text }

// Unwrap returns the context's error or [ErrNoServer], where that was the cause.
func (e *Error) Unwrap() error { return e.cause }

// step is how far sending had come.
type step int

const (
	connecting step = iota // up to the login
	namingSender
	namingRecipient
	handingOver
	awaitingReceipt
)

var (
	// aboutUs is a reply that blames the sender. Postfix and Exim give it only once they
	// have heard the recipient. The numbers are the status codes of RFC 3463.
	aboutUs = regexp.MustCompile(`(?i)^5\.1\.[78]\b|relay(ing)? (access )?(denied|not)|(unable|not permitted) to relay|authenticat|sender|client host|helo|not verified`)
	// aboutThem is a reply that blames the address or its mailbox.
	aboutThem = regexp.MustCompile(`^5\.(1\.([0-46]|10)|2\.[12])\b`)
	// overQuota is a limit on sending, which some providers give as permanent though it lifts.
	overQuota = regexp.MustCompile(`(?i)^5\.4\.5\b|(sending|daily|rate) (limit|quota)`)
	// quotedAddress is left out of a reply before its words are read.
	quotedAddress = regexp.MustCompile(`\S+@\S+`)
)

// failure sorts an error of the connection, or a reply of the server.
func (s *Server) failure(at step, err error) *Error {
	reply, replied := errors.AsType[*textproto.Error](err)
	if !replied {
		return s.lineFailure(at, err)
	}
	said, words := fmt.Sprint(reply.Code, " ", reply.Msg), quotedAddress.ReplaceAllString(reply.Msg, "")
	switch {
	case reply.Code < 500 || overQuota.MatchString(words):
		return s.errorf(Passing, "%s takes no mail for now: %s", s, said)
	case reply.Code == 530 || reply.Code == 534 || reply.Code == 535 || reply.Code == 538:
		return s.errorf(Settings, "%s wants another login: %s; check the user and the password in CYCLEMARK_SMTP", s, said)
	case at == connecting:
		return s.errorf(Settings, "%s refused the connection: %s; check CYCLEMARK_SMTP", s, said)
	case at > namingSender && aboutThem.MatchString(words) && !strings.Contains(strings.ToLower(words), "sender"),
		at == namingRecipient && !aboutUs.MatchString(words):
		return s.errorf(Refused, "the address was refused: %s", said)
	case at == namingSender || aboutUs.MatchString(words):
		return s.errorf(Settings, "%s will not send for %s: %s; check CYCLEMARK_MAIL_FROM, and the login in CYCLEMARK_SMTP", s, s.from.Address, said)
	}
	return s.errorf(Settings, "%s refused the mail itself: %s; check the message and the logo", s, said)
}

func (s *Server) lineFailure(at step, err error) *Error {
	lookup, _ := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	_, broken := errors.AsType[net.Error](err)
	switch {
	case at == awaitingReceipt:
		e := s.errorf(Passing, "%s did not confirm the mail, which may or may not arrive: %v", s, err)
		e.Unsure = true
		return e
	case lookup != nil && lookup.IsNotFound:
		return s.errorf(Settings, "no host is called %s; check CYCLEMARK_SMTP", s.host)
	case untrusted:
		return s.errorf(Settings, "the certificate of %s is not trusted: %v; check the host in CYCLEMARK_SMTP, or add the certificate's authority to this system's", s, err)
	case notTLS && s.implicitTLS:
		return s.errorf(Settings, "%s does not begin with TLS; begin CYCLEMARK_SMTP with smtp://, or use port 465", s)
	case at > connecting || broken || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return s.errorf(Passing, "the mail server %s does not answer: %v; if this lasts, check CYCLEMARK_SMTP", s, err)
	case strings.Contains(err.Error(), "does not support STARTTLS"): // go-mail has no type for it
		return s.errorf(Settings, "%s offers no TLS, which only a server on this machine may go without; check the port in CYCLEMARK_SMTP", s)
	}
	return s.errorf(Settings, "%s cannot be used: %v; check CYCLEMARK_SMTP", s, err)
}

// errorf also takes out the password, which a server may echo.
func (s *Server) errorf(kind Kind, format string, args ...any) *Error {
	text := fmt.Sprintf(format, args...)
	if s.password != "" {
		encoded := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }
		text = strings.NewReplacer(encoded("\x00"+s.user+"\x00"+s.password), "…", encoded(s.password), "…", s.password, "…").Replace(text)
	}
	return &Error{Kind: kind, text: shorten(oneLine(text), 600)}
}
