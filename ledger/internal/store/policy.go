package store

import (
	"cmp"
	"context"
	"errors"
	"time"
)

// Policy says what a link allows. A nil field of a copy's is as its title's, and one of
// a title's is the default.
type Policy struct {
	// Expires keeps the offset in which it was stated. The zero time is never.
	Expires  *time.Time `json:"expires,omitempty"`
	Download *bool      `json:"download,omitempty"`
	Verify   *bool      `json:"verify,omitempty"`
	// Devices caps the browsers that Verify lets in. Zero is any number.
	Devices *int `json:"devices,omitempty"`
	// VisibleMark shows the viewer's name over the picture.
	VisibleMark *bool `json:"visible_mark,omitempty"`
}

// Over returns p, with base's value for each field that p leaves open.
func (p Policy) Over(base Policy) Policy {
	return Policy{
		cmp.Or(p.Expires, base.Expires), cmp.Or(p.Download, base.Download), cmp.Or(p.Verify, base.Verify),
		cmp.Or(p.Devices, base.Devices), cmp.Or(p.VisibleMark, base.VisibleMark),
	}
}

// Equal reports whether two would be stored alike.
func (p Policy) Equal(other Policy) bool {
	own, _ := asJSON(&p).Value()
	others, _ := asJSON(&other).Value()
	return own == others
}

// Rules is a [Policy] with nothing left open.
type Rules struct {
	Expires                       time.Time
	Download, Verify, VisibleMark bool
	Devices                       int
}

// Rules fills in the defaults: a link never ends, and may be downloaded by whoever has it.
func (p Policy) Rules() Rules {
	p = p.Over(Policy{new(time.Time), new(true), new(false), new(0), new(false)})
	return Rules{*p.Expires, *p.Download, *p.Verify, *p.VisibleMark, *p.Devices}
}

// Expired reports whether the link has ended by now.
func (r Rules) Expired() bool { return !r.Expires.IsZero() && !time.Now().Before(r.Expires) }

// FollowTitle drops, from the policies of a title's copies, each part that p sets.
func (q Queries) FollowTitle(ctx context.Context, title int64, p Policy) error {
	policies, err := selectAll(ctx, q, itself[string], `SELECT DISTINCT policy FROM cm_copies WHERE title = $1 AND policy > ''`, title)
	for _, text := range policies {
		var own Policy
		err = cmp.Or(err, asJSON(&own).Scan(text))
		own = Policy{
			unless(p.Expires, own.Expires), unless(p.Download, own.Download), unless(p.Verify, own.Verify),
			unless(p.Devices, own.Devices), unless(p.VisibleMark, own.VisibleMark),
		}
		err = cmp.Or(err, q.do(ctx, `UPDATE cm_copies SET policy = $1 WHERE title = $2 AND policy = $3`, asJSON(&own), title, text))
	}
	return err
}

func unless[T any](set, own *T) *T {
	if set != nil {
		return nil
	}
	return own
}

// The ways in which a link ends. The last two match ErrRevoked too, so that a program which
// knows only that one stops a link that has ended.
var (
	ErrRevoked        = errors.New("the link is revoked")
	ErrExpired  error = ended("the link has expired")
	ErrArchived error = ended("it is archived")
)

type ended string

func (e ended) Error() string      { return string(e) }
func (ended) Is(target error) bool { return target == ErrRevoked }

// Ended returns why the copy's link no longer works, or nil.
func (c Copy) Ended(t Title) error {
	switch {
	case !c.Revoked.IsZero():
		return ErrRevoked
	case !t.Archived.IsZero():
		return ErrArchived
	case c.Policy.Over(t.Policy).Rules().Expired():
		return ErrExpired
	}
	return nil
}
