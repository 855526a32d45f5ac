package ledger

import (
	"bytes"
	"context"
	"errors"
	"image"
	_ "image/gif" // the formats that mail programs show
	_ "image/jpeg"
	_ "image/png"

	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Sender is who the mails and the viewers' pages speak for. Either part may be empty.
type Sender struct {
	Name string
	// Logo is a PNG, JPEG or GIF of up to 512 KiB, and stands on a dark ground.
	Logo []byte
}

// Sender returns what [Ledger.SetSender] was given.
func (l *Ledger) Sender(ctx context.Context) (Sender, error) {
	s, err := l.store.Sender(ctx, true)
	return Sender{s.Name, s.Logo}, err
}

// SetSender replaces both the name and the logo.
func (l *Ledger) SetSender(ctx context.Context, s Sender) (err error) {
	if s.Name != "" {
		if s.Name, err = issue.CheckName(s.Name); err != nil {
			return err
		}
	}
	if _, kind, _ := image.DecodeConfig(bytes.NewReader(s.Logo)); len(s.Logo) > 0 && (len(s.Logo) > 512<<10 || kind != "png" && kind != "jpeg" && kind != "gif") {
		return errors.New("the logo must be a PNG, JPEG or GIF of up to 512 KiB")
	}
	return l.update(ctx, func(q store.Queries) error { return q.SetSender(ctx, store.Sender{Name: s.Name, Logo: s.Logo}) })
}
