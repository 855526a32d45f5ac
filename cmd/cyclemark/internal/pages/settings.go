package pages

import (
	"fmt"
	"hash/crc32"
	"net/http"
	"os"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type settingsPage struct {
	frame
	Sender ledger.Sender
	// NoServer says why no mail can be sent.
	NoServer string
	Address  string
	Local    bool
}

// Logo returns an address that changes with the picture, which a browser would otherwise keep.
func (p settingsPage) Logo() string {
	return fmt.Sprintf("%s?%x", logoPath, crc32.ChecksumIEEE(p.Sender.Logo))
}

func (s *Site) showSettings(w http.ResponseWriter, r *http.Request) (err error) {
	p := settingsPage{frame: s.frame(w, r, "settings", "Settings"), Address: s.address(r.Host), Local: s.local(r)}
	if err := ledger.CheckMail(); err != nil {
		p.NoServer = sentence(err)
	}
	if p.Sender, err = s.ledger.Sender(r.Context()); err == nil {
		s.render(w, http.StatusOK, "settings.html", p)
	}
	return err
}

// saveSettings keeps the logo, unless another comes or it is to go.
func (s *Site) saveSettings(w http.ResponseWriter, r *http.Request) error {
	u, err := s.receive(w, r, min(s.MaxUpload, maxListBytes))
	if err != nil {
		return err
	}
	defer u.discard()
	sender, err := s.ledger.Sender(r.Context())
	if sender.Name = strings.TrimSpace(u.fields.Get("name")); err == nil && len(u.files) > 0 {
		sender.Logo, err = os.ReadFile(u.files[0].Path)
	} else if u.fields.Has("no-logo") {
		sender.Logo = nil
	}
	if err == nil {
		err = s.ledger.SetSender(r.Context(), sender)
	}
	if err != nil {
		return err
	}
	return s.redirect(w, r, "/settings", flash{Done: "The sender was saved."})
}
