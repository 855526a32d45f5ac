package pages

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

const sessionTime = 7 * 24 * time.Hour

func (s *Site) mac(text string) string {
	mac := hmac.New(sha256.New, []byte(s.secret))
	fmt.Fprint(mac, text)
	return hex.EncodeToString(mac.Sum(nil))
}

// loginKind says how a login is kept. One by the folder's secret holds on the servers that share
// the folder, and ends when the secret changes. A named owner's holds on all of the ledger's.
type loginKind struct {
	cookie func(value string, seconds int) *http.Cookie
	// hash does not give the cookie's value away.
	hash func(value string) string
}

func (s *Site) bySecret() loginKind {
	return loginKind{s.cookie, func(value string) string { return s.mac("session " + value) }}
}

func (s *Site) byOwner() loginKind {
	return loginKind{
		func(value string, seconds int) *http.Cookie {
			return s.cookieOf("owner-"+s.ledger.ID(), value, seconds)
		},
		func(value string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(value))) },
	}
}

func (s *Site) cookie(value string, seconds int) *http.Cookie {
	return s.cookieOf(s.mac("cookie")[:6], value, seconds)
}

// cookieOf takes a name that differs between ledgers, since a browser gives all ports of a host the same cookies.
func (s *Site) cookieOf(name, value string, seconds int) *http.Cookie {
	c := &http.Cookie{Name: "cyclemark-" + name, Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode}
	if s.URL.Scheme == "https" {
		c.Name, c.Secure = "__Host-"+c.Name, true
	}
	return c
}

// hashes returns those of a request's cookies of a kind.
func (s *Site) hashes(r *http.Request, kind loginKind) (all []string) {
	for _, cookie := range r.CookiesNamed(kind.cookie("", 0).Name) {
		all = append(all, kind.hash(cookie.Value))
	}
	return all
}

// actor returns who is logged in, as the log names them, or "" if nobody is.
func (s *Site) actor(r *http.Request) (string, error) {
	for _, hash := range s.hashes(r, s.byOwner()) {
		if owner, holds, err := s.ledger.LoggedInOwner(r.Context(), hash); holds || err != nil {
			return owner.String(), err
		}
	}
	for _, hash := range s.hashes(r, s.bySecret()) {
		if holds, err := s.ledger.LoggedIn(r.Context(), hash); holds || err != nil {
			return secretName, err
		}
	}
	return "", nil
}

// login never makes the right secret wait, or a stranger at the owner's address could
// keep the owner out.
func (s *Site) login(w http.ResponseWriter, r *http.Request) {
	secret, value, expires := r.URL.Query().Get("secret"), rand.Text(), time.Now().Add(sessionTime)
	kind, other := s.bySecret(), s.byOwner()
	var err error
	if hmac.Equal([]byte(s.mac(secret)), []byte(s.mac(s.secret))) {
		err = s.ledger.AddLogin(r.Context(), kind.hash(value), expires)
	} else {
		kind, other = other, kind
		err = s.ledger.AddOwnerLogin(r.Context(), secret, kind.hash(value), expires)
	}
	if errors.Is(err, ledger.ErrNotFound) {
		s.askForLogin(w, r)
		return
	} else if err == nil {
		err = s.endLogins(r, other) // or the log might name whoever had this browser before
	}
	if err != nil {
		s.Log.Error("a login cannot be saved", "error", err)
		s.message(w, http.StatusServiceUnavailable, "The login cannot be saved", "The server's log says why.")
		return
	}
	http.SetCookie(w, kind.cookie(value, int(sessionTime.Seconds())))
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

// endLogins ends those of a kind that a request's browser has.
func (s *Site) endLogins(r *http.Request, kind loginKind) (err error) {
	for _, hash := range s.hashes(r, kind) {
		err = cmp.Or(err, s.ledger.EndLogin(r.Context(), hash))
	}
	return err
}

func (s *Site) logout(w http.ResponseWriter, r *http.Request) error {
	if err := cmp.Or(s.endLogins(r, s.bySecret()), s.endLogins(r, s.byOwner())); err != nil {
		return err
	}
	http.SetCookie(w, s.bySecret().cookie("", -1))
	http.SetCookie(w, s.byOwner().cookie("", -1))
	s.message(w, http.StatusOK, "You are logged out", "To come back, open your login link. “cyclemark serve” prints one when it starts.")
	return nil
}

func (s *Site) askForLogin(w http.ResponseWriter, r *http.Request) {
	if !s.admit(w, r) {
		return
	}
	s.message(w, http.StatusForbidden, "Please log in",
		"If this is your server, open your login link. “cyclemark serve” prints one when it starts. If you were sent something to watch, use the link that you were sent.")
}

// owners lets only an owner reach a page.
func (s *Site) owners(handle func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		actor, err := s.actor(r)
		if err != nil { // a stranger must not learn why
			s.Log.Error("a login cannot be checked", "error", err)
			s.message(w, http.StatusServiceUnavailable, "This cannot be shown just now", "The database does not answer. Try again in a moment.")
			return
		} else if actor == "" {
			s.askForLogin(w, r)
			return
		}
		// With no referrer at all, a browser's forms would not say where they come from.
		// This one has no path.
		w.Header().Set("Referrer-Policy", "strict-origin")
		if err := handle(w, r.WithContext(ledger.WithActor(r.Context(), actor))); err != nil {
			status := statusOf(r, err)
			if status == http.StatusInternalServerError { // any other may quote what was typed
				s.Log.Error("a page cannot be shown", "route", r.Pattern, "error", err)
			}
			s.render(w, status, "problem.html", frame{Heading: "That did not work", Owner: true, Problem: sentence(err)})
		}
	}
}
