package pages

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// flash is what a form has to say on the page that follows it. It travels in a cookie,
// and is shown once.
type flash struct {
	Done  string
	Notes []string
	// Page is the path that it is for, so that another tab does not take it.
	Page string
}

// scriptHeader marks a request of the pages' scripts, whose answer nobody looks at.
const scriptHeader = "Cyclemark-Script"

// note adds one of the ledger's warnings, unless there are too many. A cookie holds 4,096
// bytes, in Base64.
func (f *flash) note(warning string) {
	const mostNotes, mostBytes, more = 10, 2200, "There are more remarks like these."
	if warning = remark(warning); slices.Contains(f.Notes, warning) || slices.Contains(f.Notes, more) {
		return
	}
	text, _ := json.Marshal(append(f.Notes, warning)) // it has only text
	if len(f.Notes) == mostNotes || len(text) > mostBytes {
		warning = more
	}
	f.Notes = append(f.Notes, warning)
}

func (s *Site) flashCookie(value string, seconds int) *http.Cookie {
	c := &http.Cookie{Name: "cyclemark-flash", Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode}
	if s.URL.Scheme == "https" {
		c.Name, c.Secure = "__Host-"+c.Name, true
	}
	return c
}

// redirect ends a form's work, so that a reload sends nothing again.
func (s *Site) redirect(w http.ResponseWriter, r *http.Request, to string, f flash) error {
	if f.Done != "" || len(f.Notes) > 0 {
		f.Page, _, _ = strings.Cut(to, "?")
		f.Done = fmt.Sprintf("%.300s", f.Done)
		text, _ := json.Marshal(f) // it has only text
		http.SetCookie(w, s.flashCookie(base64.RawURLEncoding.EncodeToString(text), 60))
	}
	http.Redirect(w, r, to, http.StatusSeeOther)
	return nil
}

func (s *Site) takeFlash(w http.ResponseWriter, r *http.Request) (f flash) {
	cookie, err := r.Cookie(s.flashCookie("", 0).Name)
	if err != nil || r.Header.Get(scriptHeader) != "" {
		return flash{}
	}
	text, _ := base64.RawURLEncoding.DecodeString(cookie.Value)
	if json.Unmarshal(text, &f) != nil || f.Page != r.URL.Path {
		return flash{}
	}
	http.SetCookie(w, s.flashCookie("", -1))
	return f
}
