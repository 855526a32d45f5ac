package ledger

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Policy says what a link allows. As a change, a nil field leaves that part as it is. A copy
// follows its title in each part that was never set for itself.
type Policy struct {
	// Expires ends the link. The zero time is never, which is the default.
	Expires *time.Time
	// Download lets the whole copy be saved, and is on by default. A copy that is only a file
	// must still be sent to be played, so for it this only takes the button away.
	Download *bool
	// Verify lets a browser in only once it has given a code that was mailed to the link's person.
	Verify *bool
	// Devices caps the browsers that Verify lets in. Zero is any number.
	Devices *int
	// VisibleMark shows the viewer's name and the date over the picture.
	VisibleMark *bool
}

func (p Policy) check() error {
	switch {
	case p.Devices != nil && *p.Devices < 0:
		return errors.New("the number of devices cannot be below 0")
	case p.Expires != nil && (p.Expires.Year() > 9999 || p.Expires.Year() < 1):
		return errors.New("the time of expiry is out of range")
	}
	return nil
}

// SetPolicy changes the policy of some copies, on every server within a second, and returns them.
func (l *Ledger) SetPolicy(ctx context.Context, s Selection, p Policy) ([]Copy, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return l.change(ctx, s, func(c *store.Copy) error {
		c.Policy = store.Policy(p).Over(c.Policy)
		return nil
	})
}

// SetTitlePolicy changes the policy of a title, and so of all its copies, present and
// future. Where a copy had its own value for a part that p sets, that is dropped.
func (l *Ledger) SetTitlePolicy(ctx context.Context, title string, p Policy) error {
	if err := p.check(); err != nil {
		return err
	}
	return l.update(ctx, func(q store.Queries) error {
		t, err := titleNamed(ctx, q, title)
		if err != nil {
			return err
		}
		t.Policy = store.Policy(p).Over(t.Policy)
		return cmp.Or(q.ChangeTitle(ctx, t), q.FollowTitle(ctx, t.ID, store.Policy(p)))
	})
}
