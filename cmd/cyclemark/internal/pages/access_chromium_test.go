//go:build browser

package pages

import (
	"testing"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/ledger"
)

func TestChromiumAnOwnerRevokesATokenAndReadsTheLog(t *testing.T) {
	s, w := start(t, setup{noWorker: true}), browsertest.Open(t)
	ctx := ledger.WithActor(t.Context(), "user sam")
	secret, err := s.ledger.AddCredential(ctx, ledger.Credential{Role: ledger.OwnerRole, Name: "Ann Lee"})
	must(t, err)
	_, err = s.ledger.AddCredential(ctx, ledger.Credential{Role: ledger.TokenRole, Name: "backend", Scopes: []string{"titles", "links"}})
	must(t, err)
	list := []ledger.Person{{Name: "Zoë"}, {Name: "B"}, {Name: "C"}, {Name: "D"}, {Name: "E"}, {Name: "F"}}
	copies, err := s.ledger.Issue(ctx, samples+"speech.wav", list, ledger.IssueOptions{Files: true, Detach: true})
	must(t, err)
	_, err = s.ledger.SetRevoked(ledger.WithActor(ctx, "token backend"), true, copies[0].ID)
	must(t, err)

	w.Go("http://" + s.host + LoginPath(secret))
	w.Press("Settings")
	w.Sees("Sender")
	w.Press("Owners and tokens")
	w.Sees("titles, links")
	w.Look("owners")
	w.Press("Revoke the token backend")
	w.Sees("refused at once")
	w.Press("Revoke")
	w.Sees("The token “backend” is revoked.")
	w.Go("http://" + s.host + "/log")
	w.Sees("revoked the token backend")
	w.Sees("owner Ann Lee")
	w.Look("log")
	w.Press("Whose?")
	w.Sees("Zoë")
}
