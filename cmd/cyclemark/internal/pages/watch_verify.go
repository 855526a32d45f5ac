package pages

import (
	"errors"
	"net/http"
	"path"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/player"
	"github.com/cyclemark/cyclemark/ledger"
)

// verifying does one step for the link, or the first of a collection's, that needs a code. The step
// returns the query with which its page is shown next.
func (s *Site) verifying(w http.ResponseWriter, r *http.Request, step func(token string) (query string, err error)) {
	page, query := path.Dir(r.URL.Path), ""
	var v ledger.Viewing
	var err error
	if path.Dir(page) == "/c" {
		var all []ledger.Viewing
		if all, err = s.ledger.OpenCollection(r, r.PathValue("token")); err == nil {
			v = all[max(slices.IndexFunc(all, unverified), 0)]
		}
	} else if v, err = s.ledger.OpenPage(r, r.PathValue("token")); v.Refusal != nil {
		err = nil
	}
	if err == nil && unverified(v) { // or else the page says what there is to say
		if !s.admit(w, r) {
			return
		}
		query, err = step(path.Base(v.Link))
	}
	again := player.Verify{Link: page, Address: v.Email, Sender: senderOf(v), Origins: s.playerOrigins(), Sent: path.Base(r.URL.Path) == "verify", Status: http.StatusForbidden}
	switch _, refused := errors.AsType[ledger.Refusal](err); {
	case refused:
		again.Problem = sentence(err)
		player.WriteVerify(w, again)
	case errors.Is(err, ledger.ErrNoMailServer):
		s.Log.Error("a code cannot be mailed", "error", err)
		again.Problem, again.Status = "This server is not set up to send mail. Please tell the sender.", http.StatusServiceUnavailable
		player.WriteVerify(w, again)
	case err != nil:
		s.refuse(w, r, v, "", err)
	default:
		http.Redirect(w, r, page+query, http.StatusSeeOther)
	}
}

func (s *Site) mailCode(w http.ResponseWriter, r *http.Request) {
	s.verifying(w, r, func(token string) (string, error) { return "?sent", s.ledger.MailCode(r.Context(), token) })
}

func (s *Site) verify(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<12)
	s.verifying(w, r, func(token string) (string, error) {
		cookie, err := s.ledger.Verify(r.Context(), token, r.PostFormValue("code"))
		if err == nil {
			cookie.Secure = s.URL.Scheme == "https"
			http.SetCookie(w, cookie)
		}
		return "", err
	})
}
