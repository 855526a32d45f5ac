package player

import (
	"net/http"
	"strconv"
	"time"
)

// Reason is why a link shows nothing.
type Reason int

// The reasons. A page for NotReady or Unavailable loads itself again.
const (
	Unknown     Reason = iota // there is no such link
	Revoked                   // its sender withdrew it
	Expired                   // its time is over
	Archived                  // its title was put away
	NotReady                  // its copy is still being made
	Unavailable               // the server has a fault
)

// Message tells a viewer why there is nothing to play, and what to do next.
type Message struct {
	Reason  Reason
	Expired time.Time // when, if the reason is Expired
	Sender  Sender
	Origins Origins
}

const reloadSeconds = 15

// WriteMessage writes a message with an HTTP status.
func WriteMessage(w http.ResponseWriter, status int, m Message) {
	sender := "its sender"
	if m.Sender.Name != "" {
		sender = "\u2068" + m.Sender.Name + "\u2069" // isolated, for a name written right to left
	}
	view := struct {
		frame
		Advice  string
		Expired time.Time
	}{frame: frame{Sender: m.Sender}}
	switch m.Reason {
	case Revoked:
		view.Heading, view.Advice = "This link has been withdrawn", "If you still need it, ask "+sender+" to open it again."
	case Expired:
		view.Heading, view.Advice = "This link has expired", "If you need more time, ask "+sender+" to extend it. This same link will then work again."
		view.Expired = m.Expired
	case Archived:
		view.Heading, view.Advice = "This screening has ended", "The title is no longer offered. If you still need it, ask "+sender+"."
	case NotReady:
		view.Heading, view.Advice = "Your copy is not ready yet", "Leave this page open, and it will appear here. If that takes hours, tell "+sender+"."
		view.Reload = reloadSeconds
	case Unavailable:
		view.Heading, view.Advice = "This cannot be shown just now", "This page will keep trying. If it goes on, tell "+sender+"."
		view.Reload = reloadSeconds
	default:
		view.Heading, view.Advice = "There is nothing here", "Check that the whole link was copied, or ask "+sender+" for it again."
	}
	if view.Reload > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(view.Reload))
	}
	write(w, status, "message.html", m.Origins, view)
}
