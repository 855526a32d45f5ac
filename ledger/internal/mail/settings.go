// Package mail composes the mail to a screening's people, and sends it through an
// SMTP server.
package mail

import (
	"cmp"
	"crypto/x509"
	"errors"
	"net"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"

	"golang.org/x/net/idna"
)

// ErrNoServer means that the owner has named no SMTP server. It comes inside an [Error].
var ErrNoServer = errors.New("CYCLEMARK_SMTP is not set; set it to smtp://USER:PASSWORD@HOST:PORT, and CYCLEMARK_MAIL_FROM to the sender")

// Server is an SMTP server, and the sender in whose name it is used. It keeps no
// connection, and is safe for concurrent use.
type Server struct {
	from           netmail.Address
	host           string
	port           int
	user, password string
	implicitTLS    bool
	loopback       bool
	roots          *x509.CertPool // nil for the system's
}

// FromEnv is [New] with CYCLEMARK_SMTP and CYCLEMARK_MAIL_FROM.
func FromEnv() (*Server, error) {
	return New(os.Getenv("CYCLEMARK_SMTP"), os.Getenv("CYCLEMARK_MAIL_FROM"))
}

// New checks the settings, and connects to nothing. With smtp:// any server but one on
// loopback must offer STARTTLS; smtps:// is TLS from the start. from is an address, or
// "Name <address>". Errors are of the kind [Settings], and never quote smtpURL.
func New(smtpURL, from string) (*Server, error) {
	s := &Server{}
	err := s.parseURL(strings.TrimSpace(smtpURL))
	if err == nil {
		s.from, err = parseFrom(strings.TrimSpace(from))
	}
	if err != nil {
		return nil, &Error{Kind: Settings, text: err.Error(), cause: err}
	}
	return s, nil
}

func (s *Server) parseURL(text string) error {
	if text == "" {
		return ErrNoServer
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || u.Hostname() == "" || len(u.Path) > 1 || strings.ContainsAny(text, "?#") {
		return errors.New("CYCLEMARK_SMTP must be smtp://USER:PASSWORD@HOST:PORT or smtps://…; in the user and the password, write / as %2F, ? as %3F, # as %23, % as %25 and a space as %20")
	}
	s.host, s.implicitTLS, s.user = u.Hostname(), u.Scheme == "smtps", u.User.Username()
	s.password, _ = u.User.Password()
	ip, _ := netip.ParseAddr(s.host)
	s.loopback = ip.IsLoopback() || strings.EqualFold(s.host, "localhost")
	usual := "587"
	if s.implicitTLS {
		usual = "465"
	} else if s.loopback {
		usual = "25"
	}
	switch s.port, err = strconv.Atoi(cmp.Or(u.Port(), usual)); {
	case err != nil || s.port < 1 || s.port > 65535:
		return errors.New("the port in CYCLEMARK_SMTP must be from 1 to 65535")
	case s.port == 465 && !s.implicitTLS && !s.loopback:
		return errors.New("port 465 takes TLS from the start; begin CYCLEMARK_SMTP with smtps://")
	case (s.user == "") != (s.password == ""):
		return errors.New("CYCLEMARK_SMTP must have both a user and a password, or neither")
	}
	return nil
}

func parseFrom(text string) (netmail.Address, error) {
	from, err := netmail.ParseAddress(text)
	// People leave out the quotes around a name such as "Studio, Inc.".
	if at := strings.LastIndexByte(text, '<'); err != nil && at > 0 && !strings.ContainsAny(text[:at], "@<") {
		if from, err = netmail.ParseAddress(text[at:]); err == nil {
			from.Name = text[:at]
		}
	}
	if err == nil {
		from.Address, err = asciiDomain(from.Address)
	}
	if err != nil {
		return netmail.Address{}, errors.New(`CYCLEMARK_MAIL_FROM must be the sender's e-mail address, or "Name <address>"`)
	}
	from.Name = oneLine(from.Name)
	return *from, nil
}

// asciiDomain writes an address's domain as every server takes it.
func asciiDomain(address string) (string, error) {
	at := strings.LastIndexByte(address, '@') + 1
	if isASCII(address[at:]) {
		return address, nil
	}
	domain, err := idna.Lookup.ToASCII(address[at:])
	return address[:at] + domain, err
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
}

// From returns the sender.
func (s *Server) From() Person { return Person{s.from.Name, s.from.Address} }

// String returns the server's host and port.
func (s *Server) String() string { return net.JoinHostPort(s.host, strconv.Itoa(s.port)) }
