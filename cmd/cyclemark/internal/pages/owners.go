package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

// Only a command adds an owner or a token, so that whoever loses a login can have left no other behind.
type ownersPage struct {
	frame
	Owners, Tokens []ledger.Credential
}

func (s *Site) showOwners(w http.ResponseWriter, r *http.Request) error {
	owners, err := s.ledger.Credentials(r.Context(), ledger.OwnerRole)
	tokens, tokensErr := s.ledger.Credentials(r.Context(), ledger.TokenRole)
	if err = cmp.Or(err, tokensErr); err == nil {
		s.render(w, http.StatusOK, "owners.html", ownersPage{s.frame(w, r, "settings", "Owners and tokens"), owners, tokens})
	}
	return err
}

// credential finds the one that a request's query names.
func (s *Site) credential(r *http.Request) (ledger.Credential, error) {
	query := r.URL.Query()
	all, err := s.ledger.Credentials(r.Context(), ledger.Role(query.Get("role")))
	if at := slices.IndexFunc(all, func(c ledger.Credential) bool { return c.Name == query.Get("name") }); at >= 0 {
		return all[at], nil
	}
	return ledger.Credential{}, cmp.Or(err, fmt.Errorf("the owner or token: %w", ledger.ErrNotFound))
}

func (s *Site) askToRevokeCredential(w http.ResponseWriter, r *http.Request) error {
	c, err := s.credential(r)
	if err != nil {
		return err
	}
	effect := map[ledger.Role]string{
		ledger.OwnerRole: "Their login link stops working, and all their browsers are logged out at once.",
		ledger.TokenRole: "Whatever uses it is refused at once. The links that it has made go on working.",
	}[c.Role]
	s.render(w, http.StatusOK, "question.html", questionPage{
		frame: s.frame(w, r, "settings", fmt.Sprintf("Revoke the %s “%s”?", c.Role, c.Name)), Button: "Revoke",
		Scope:   scope{Name: "Owners and tokens", Path: "/owners", Back: "/owners"},
		Effects: []string{effect, fmt.Sprintf("This cannot be undone. “cyclemark %s new” makes another.", c.Role)},
	})
	return nil
}

func (s *Site) revokeCredential(w http.ResponseWriter, r *http.Request) error {
	c, err := s.credential(r)
	if err == nil {
		err = s.ledger.RevokeCredential(r.Context(), c.Role, c.Name)
	}
	if err != nil {
		return err
	}
	return s.redirect(w, r, "/owners", flash{Done: fmt.Sprintf("The %s “%s” is revoked.", c.Role, c.Name)})
}
