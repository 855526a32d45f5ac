// Package mailtest runs a mail server of a test's own, Mailpit, on free ports of the
// loopback interface. `scripts/setup.sh mailpit` installs it.
package mailtest

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/mail"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/testserver"
)

// notBounce matches any address that does not begin with "bounce".
const notBounce = `^([^b]|b[^o]|bo[^u]|bou[^n]|boun[^c]|bounc[^e])`

// Server keeps all mail, and passes none on. It refuses for good any address that
// begins with "bounce". Its Kill and Resume keep its mail and its ports.
type Server struct {
	*testserver.Process
	// URL is a value for CYCLEMARK_SMTP.
	URL string

	api    string
	client http.Client
}

// Start starts a server, with any further flags of Mailpit's. It fails the test if
// Mailpit is missing.
func Start(t testing.TB, flags ...string) *Server {
	t.Helper()
	ports := testserver.Ports(t, 2)
	smtp, web := fmt.Sprint("127.0.0.1:", ports[0]), fmt.Sprint("127.0.0.1:", ports[1])
	s := &Server{URL: "smtp://" + smtp, api: "http://" + web + "/api/v1/", client: http.Client{Timeout: time.Minute}}
	args := append([]string{
		"--smtp", smtp, "--listen", web, "--database", "mail.db", "--max", "0", "--disable-version-check", "--smtp-disable-rdns",
		"--smtp-allowed-recipients", notBounce, "--enable-chaos",
	}, flags...)
	s.Process = testserver.Start(t, t.TempDir(), testserver.Find(t, "mailpit", "mailpit"), args, func() bool {
		connection, err := net.Dial("tcp", smtp)
		if err != nil {
			return false
		}
		_ = connection.Close()
		_, err = s.ask("GET", "chaos", "")
		return err == nil
	})
	return s
}

// Message is a mail as Mailpit has read it.
type Message struct {
	// MessageID is without its angle brackets.
	MessageID string
	From      mail.Address
	To        []mail.Address
	// Bcc holds those who got it without being named in it.
	Bcc []mail.Address
	// The lines of Text and HTML end in "\n".
	Subject, Text, HTML string
	Inline              []struct{ ContentID, ContentType string }
	// Raw is the message as it arrived.
	Raw string
}

// Messages returns all mail, the oldest first.
func (s *Server) Messages(t testing.TB) (all []Message) {
	t.Helper()
	var list struct{ Messages []struct{ ID string } }
	must(t, json.Unmarshal(s.mustAsk(t, "GET", "messages?limit=1000000", ""), &list))
	for _, item := range slices.Backward(list.Messages) {
		var m Message
		must(t, json.Unmarshal(s.mustAsk(t, "GET", "message/"+item.ID, ""), &m))
		m.Text, m.HTML = strings.ReplaceAll(m.Text, "\r\n", "\n"), strings.ReplaceAll(m.HTML, "\r\n", "\n")
		m.Raw = string(s.mustAsk(t, "GET", "message/"+item.ID+"/raw", ""))
		all = append(all, m)
	}
	return all
}

// To returns the mail to one address, the oldest first.
func (s *Server) To(t testing.TB, address string) []Message {
	t.Helper()
	return slices.DeleteFunc(s.Messages(t), func(m Message) bool {
		return !slices.ContainsFunc(m.To, func(to mail.Address) bool { return strings.EqualFold(to.Address, address) })
	})
}

// Step is a step of sending.
type Step string

// The steps that can be made to fail.
const (
	Authentication Step = "Authentication"
	Sender         Step = "Sender"
	Recipient      Step = "Recipient"
)

// Fail has the server answer one step with an SMTP code, such as 451, until the next
// Fail or Recover.
func (s *Server) Fail(t testing.TB, step Step, code int) {
	t.Helper()
	s.mustAsk(t, "PUT", "chaos", fmt.Sprintf(`{%q: {"ErrorCode": %d, "Probability": 100}}`, step, code))
}

// Recover undoes [Server.Fail].
func (s *Server) Recover(t testing.TB) {
	t.Helper()
	s.mustAsk(t, "PUT", "chaos", "{}")
}

func (s *Server) ask(method, path, body string) ([]byte, error) {
	request, err := http.NewRequest(method, s.api+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Close = true // the server may be killed
	response, err := s.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s %s: %s: %s", method, path, response.Status, answer)
	}
	return answer, err
}

func (s *Server) mustAsk(t testing.TB, method, path, body string) []byte {
	t.Helper()
	answer, err := s.ask(method, path, body)
	must(t, err)
	return answer
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
