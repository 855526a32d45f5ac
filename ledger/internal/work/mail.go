package work

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/mail"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/watch"
	"github.com/cyclemark/cyclemark/mark"
)

// Mailer has the task of a mail.
type Mailer struct {
	Store  *store.Store
	Key    mark.Key
	Server *mail.Server
}

// Send is the [Task] of a mail with a link or a code. A process that dies after the server
// has taken a mail, and before that is recorded, leaves it to be sent again, under the same Message-ID.
func (m Mailer) Send(ctx context.Context, run *Run) (made string, err error) {
	record, _, err := m.Store.Mail(ctx, run.ID)
	if err != nil || record.State != store.Waiting {
		return "", err
	}
	compose := m.code
	if record.Message != 0 {
		compose = m.invitation
	}
	letter, err := compose(ctx, record)
	if err != nil {
		return "", err
	}
	err = m.Server.Send(ctx, record.Nonce, letter)
	if refusal, ok := errors.AsType[*mail.Error](err); ok && refusal.Kind != mail.Passing {
		return "a mail", failed(err)
	} else if err != nil {
		return "a mail", err
	}
	// An interrupt must not come between the two.
	return "a mail", persist(context.WithoutCancel(ctx), longestOutage, func(ctx context.Context) error {
		return m.Store.Record(ctx, func(q store.Queries) error { return q.MarkSent(ctx, record.ID) })
	})
}

func (m Mailer) code(ctx context.Context, record store.Mail) (mail.Letter, error) {
	if time.Since(record.Added) > watch.CodeTime {
		return mail.Letter{}, failed(errors.New("the code expired before it could be sent"))
	}
	copies, err := m.Store.CopiesOf(ctx, record.Person)
	sender, senderErr := m.Store.Sender(ctx, true)
	if err := cmp.Or(err, senderErr); err != nil {
		return mail.Letter{}, err
	}
	v := mail.Verification{
		From: mail.Sender{Name: sender.Name, Logo: sender.Logo}, To: mail.Person{Name: copies[0].Person.Name, Email: copies[0].Person.Email},
		Title: "your screening", Code: watch.Code(m.Key, record), Valid: watch.CodeTime,
	}
	if title, err := m.Store.Title(ctx, copies[0].Title); err == nil && len(copies) == 1 { // a code opens all of a person's links
		v.Title = title.Name
	}
	return final(v.Compose())
}

func final(letter mail.Letter, err error) (mail.Letter, error) {
	if err != nil {
		return letter, failed(err)
	}
	return letter, nil
}

// invitation takes the mail's turn, and looks at what its person has by then.
func (m Mailer) invitation(ctx context.Context, record store.Mail) (letter mail.Letter, err error) {
	message, err := m.Store.Message(ctx, record.Message)
	if err != nil {
		return letter, err
	}
	var wait time.Duration
	if err := m.Store.Record(ctx, func(q store.Queries) (err error) {
		wait, err = q.TakeMailTurn(ctx, time.Duration(float64(time.Minute)/message.Rate))
		return err
	}); err != nil {
		return letter, err
	} else if wait > 0 {
		return letter, pause(ctx, wait)
	}
	copies, err := m.Store.CopiesInMail(ctx, record.ID)
	if err != nil {
		return letter, err
	}
	invitation, err := Invite(ctx, m.Store.Queries, m.Key, message, copies)
	if err != nil {
		return letter, err
	} else if len(invitation.Titles) == 0 {
		return letter, failed(errors.New("the link ended before the mail could be sent"))
	}
	return final(invitation.Compose())
}

// Invite describes the mail for those of one person's copies whose links work.
func Invite(ctx context.Context, q store.Queries, key mark.Key, message store.Message, copies []store.Copy) (i mail.Invitation, err error) {
	sender, err := q.Sender(ctx, true)
	i = mail.Invitation{From: mail.Sender{Name: sender.Name, Logo: sender.Logo}, Message: message.Body}
	var titles []store.Title
	for _, c := range copies {
		title, titleErr := q.Title(ctx, c.Title)
		if err = cmp.Or(err, titleErr); err != nil || c.Ended(title) != nil {
			continue
		}
		rules := c.Policy.Over(title.Policy).Rules()
		if i.Expires.IsZero() || !rules.Expires.IsZero() && rules.Expires.Before(i.Expires) {
			i.Expires = rules.Expires
		}
		titles, i.To, i.Verify = append(titles, title), mail.Person{Name: c.Person.Name, Email: c.Person.Email}, i.Verify || rules.Verify
		if i.Link = message.Site + watch.LinkPrefix + watch.NewTokens(key).Of(c.ID); message.Collection {
			i.Link, i.Collection = message.Site+watch.CollectionPrefix+watch.NewCollectionTokens(key).Of(c.ID), title.Collection.Name
		}
	}
	slices.SortStableFunc(titles, func(a, b store.Title) int { return a.Position - b.Position })
	for _, title := range titles {
		i.Titles = append(i.Titles, title.Name)
	}
	return i, err
}
