package ledger

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/watch"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// Refusal is an error whose text is meant for a viewer, and says what to do.
type Refusal struct{ error }

func refusal(err error) error {
	for _, known := range []error{
		watch.ErrNoAddress, watch.ErrCodeJustSent, watch.ErrTooManyCodes, watch.ErrWrongCode, watch.ErrCodeSpent, watch.ErrTooManyDevices,
	} {
		if errors.Is(err, known) {
			return Refusal{err}
		}
	}
	return err
}

// MailCode has [Ledger.Work] mail a code to the person of a link that needs verifying. A code
// holds for 15 minutes and five tries, and a person gets ten a day. It fails as
// [Ledger.OpenLink] does, with [ErrNoMailServer], or with a [Refusal].
func (l *Ledger) MailCode(ctx context.Context, token string) error {
	link, err := l.links.Find(ctx, token)
	if err == nil {
		err = CheckMail()
	}
	if err != nil {
		return err
	}
	job, err := l.links.AskForCode(ctx, link)
	if err != nil {
		return refusal(err)
	}
	return work.Share(ctx, l.store, job)
}

// Verify takes a code as it was typed, and returns the cookie with which that browser may open
// all of the person's links. The caller should mark it Secure where it can. It fails as
// [Ledger.MailCode] does.
func (l *Ledger) Verify(ctx context.Context, token, code string) (*http.Cookie, error) {
	const lasts = 365 * 24 * time.Hour
	link, err := l.links.Find(ctx, token)
	if err != nil {
		return nil, err
	}
	secret, err := l.links.Verify(ctx, link, code)
	if err != nil {
		return nil, refusal(err)
	}
	return &http.Cookie{Name: l.links.CookieName(link), Value: secret, Path: "/", MaxAge: int(lasts.Seconds()), HttpOnly: true, SameSite: http.SameSiteLaxMode}, nil
}
