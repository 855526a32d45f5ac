package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"strconv"
	"time"
)

// Sender is who the mails and the viewers' pages speak for.
type Sender struct {
	Name    string
	HasLogo bool
	Logo    []byte
}

// Sender leaves out the logo's bytes, unless they are asked for.
func (q Queries) Sender(ctx context.Context, withLogo bool) (s Sender, err error) {
	if s.Name, err = q.Setting(ctx, "sender"); err != nil {
		return s, err
	}
	if s.HasLogo, err = selectValue[bool](ctx, q, `SELECT 1 FROM cm_settings WHERE name = 'logo' AND value > ''`); err != nil || !withLogo {
		return s, err
	}
	text, err := q.Setting(ctx, "logo")
	if err == nil && s.HasLogo {
		s.Logo, err = base64.StdEncoding.DecodeString(text)
	}
	return s, err
}

// SetSender stores its Name and Logo.
func (q Queries) SetSender(ctx context.Context, s Sender) error {
	return cmp.Or(q.SetSetting(ctx, "sender", s.Name), q.SetSetting(ctx, "logo", base64.StdEncoding.EncodeToString(s.Logo)))
}

// TakeMailTurn returns how long a mail must wait to go a gap after the last of any worker. If
// that is not at all, the turn is taken. Call it within [Store.Record].
func (q Queries) TakeMailTurn(ctx context.Context, gap time.Duration) (wait time.Duration, err error) {
	text, err := q.Setting(ctx, "last_mail")
	last, _ := strconv.ParseInt(text, 10, 64) // zero before the first
	// A time that is far ahead came from a wrong clock.
	if wait = time.Until(time.UnixMilli(last).Add(gap)); err != nil || wait > 0 && wait <= 2*gap {
		return wait, err
	}
	return 0, q.SetSetting(ctx, "last_mail", strconv.FormatInt(time.Now().UnixMilli(), 10))
}
