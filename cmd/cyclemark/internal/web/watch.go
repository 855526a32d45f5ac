package web

import (
	"errors"
	"net/http"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type watchPage struct {
	frame
	ledger.Viewing
	Link            string
	Sound, Playable bool
}

func (s *Site) watch(w http.ResponseWriter, r *http.Request) {
	v, err := s.ledger.OpenLink(r.Context(), r.PathValue("token"))
	if err != nil {
		s.fail(w, r, err)
		return
	}
	s.render(w, http.StatusOK, "watch.html", watchPage{
		frame: frame{Heading: v.Title}, Viewing: v, Link: "/w/" + r.PathValue("token"),
		Sound: strings.HasPrefix(v.MediaType, "audio/"), Playable: !strings.HasPrefix(v.MediaType, "application/"),
	})
}

func (s *Site) media(w http.ResponseWriter, r *http.Request) {
	if err := s.ledger.ServeLink(w, r, r.PathValue("token"), r.PathValue("name")); err != nil {
		s.fail(w, r, err)
	}
}

// fail tells a recipient, or a stranger, why there is nothing. Causes go to the log alone.
func (s *Site) fail(w http.ResponseWriter, r *http.Request, err error) {
	switch {
	case r.Context().Err() != nil || !s.admit(w, r):
	case errors.Is(err, ledger.ErrNotFound):
		s.message(w, http.StatusNotFound, "There is nothing here", "Check that the whole link was copied, or ask its sender for it again.")
	case errors.Is(err, ledger.ErrRevoked):
		s.message(w, http.StatusGone, "This link no longer works", "Its sender has withdrawn it.")
	case errors.Is(err, ledger.ErrNotReady):
		s.Log.Warn("a link has nothing to serve", "error", err)
		w.Header().Set("Retry-After", "30")
		s.render(w, http.StatusServiceUnavailable, "message.html", frame{
			Heading: "Your copy is not ready", Notes: []string{"This page will show it once it is. If that takes hours, tell the sender."}, Reload: 30,
		})
	default:
		s.Log.Error("a link cannot be served", "error", err)
		s.message(w, http.StatusServiceUnavailable, "This cannot be shown just now", "Try again in a moment.")
	}
}
