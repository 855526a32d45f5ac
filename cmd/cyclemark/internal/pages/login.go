package pages

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"time"
)

const sessionTime = 7 * 24 * time.Hour

func (s *Site) mac(text string) string {
	mac := hmac.New(sha256.New, []byte(s.secret))
	fmt.Fprint(mac, text)
	return hex.EncodeToString(mac.Sum(nil))
}

// sessionHash does not give the cookie's value away, and changes with the secret.
func (s *Site) sessionHash(value string) string { return s.mac("session " + value) }

// cookie has a name for each ledger, since a browser gives all ports of a host the same cookies.
func (s *Site) cookie(value string, seconds int) *http.Cookie {
	c := &http.Cookie{
		Name: "cyclemark-" + s.mac("cookie")[:6], Value: value, Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode,
	}
	if s.URL.Scheme == "https" {
		c.Name, c.Secure = "__Host-"+c.Name, true
	}
	return c
}

// session returns the hash of a request's login, or "" if it has none.
func (s *Site) session(r *http.Request) (string, error) {
	for _, cookie := range r.CookiesNamed(s.cookie("", 0).Name) {
		hash := s.sessionHash(cookie.Value)
		if holds, err := s.ledger.LoggedIn(r.Context(), hash); holds || err != nil {
			return hash, err
		}
	}
	return "", nil
}

// login never makes the right secret wait, or a stranger at the owner's address could
// keep the owner out.
func (s *Site) login(w http.ResponseWriter, r *http.Request) {
	if !hmac.Equal([]byte(s.mac(r.URL.Query().Get("secret"))), []byte(s.mac(s.secret))) {
		s.askForLogin(w, r)
		return
	}
	value := rand.Text()
	if err := s.ledger.AddLogin(r.Context(), s.sessionHash(value), time.Now().Add(sessionTime)); err != nil {
		s.message(w, http.StatusInternalServerError, "The login cannot be saved", sentence(err))
		return
	}
	http.SetCookie(w, s.cookie(value, int(sessionTime.Seconds())))
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

func (s *Site) logout(w http.ResponseWriter, r *http.Request) error {
	hash, err := s.session(r)
	if err := cmp.Or(err, s.ledger.EndLogin(r.Context(), hash)); err != nil {
		return err
	}
	http.SetCookie(w, s.cookie("", -1))
	s.message(w, http.StatusOK, "You are logged out", "To come back, open the link that “cyclemark serve” printed when it started.")
	return nil
}

func (s *Site) askForLogin(w http.ResponseWriter, r *http.Request) {
	if !s.admit(w, r) {
		return
	}
	s.message(w, http.StatusForbidden, "Please log in",
		"If this is your server, open the link that “cyclemark serve” printed when it started. If you were sent something to watch, use the link that you were sent.")
}

// owners lets only the owner reach a page.
func (s *Site) owners(handle func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if hash, err := s.session(r); err != nil { // a stranger must not learn why
			s.Log.Error("a login cannot be checked", "error", err)
			s.message(w, http.StatusServiceUnavailable, "This cannot be shown just now", "The database does not answer. Try again in a moment.")
			return
		} else if hash == "" {
			s.askForLogin(w, r)
			return
		}
		// With no referrer at all, a browser's forms would not say where they come from.
		// This one has no path.
		w.Header().Set("Referrer-Policy", "strict-origin")
		if err := handle(w, r); err != nil {
			status := statusOf(r, err)
			if status == http.StatusInternalServerError { // any other may quote what was typed
				s.Log.Error("a page cannot be shown", "route", r.Pattern, "error", err)
			}
			s.render(w, status, "problem.html", frame{Heading: "That did not work", Owner: true, Problem: sentence(err)})
		}
	}
}
