package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/mail"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// ErrNoMailServer means that CYCLEMARK_SMTP is not set.
var ErrNoMailServer = mail.ErrNoServer

// SendOptions steers [Ledger.Send].
type SendOptions struct {
	// Selection must have a title, whose link is sent, or a collection, for one link to all of it.
	Selection
	// URL goes before each link, as in https://screeners.example.org.
	URL string
	// Message is the owner's own plain text.
	Message string
	// Again mails those too who were mailed before.
	Again bool
	// Rate is the most mails in a minute, by all workers together. Zero is 60.
	Rate float64
	// DryRun changes and sends nothing. Detach leaves the sending to [Ledger.Work].
	DryRun, Detach bool
	// Warn and Progress are optional, and never run at the same time.
	Warn     func(message string)
	Progress func(done, total float64)
}

// Mailing is what becomes of one person's mail.
type Mailing struct {
	Person
	// Skipped says why there is none, such as "mailed before". Otherwise it was Sent, or has a
	// Problem, or still waits.
	Skipped string
	Sent    bool
	Problem string

	copies []store.Copy
	mail   store.Mail
}

// Letter is a mail as its person gets it.
type Letter struct {
	To Person
	// HTML is a page that needs no other file.
	Subject, Text, HTML string
}

// CheckMail fails if CYCLEMARK_SMTP or CYCLEMARK_MAIL_FROM is missing or malformed. It connects to nothing.
func CheckMail() error {
	_, err := mail.FromEnv()
	return err
}

// Send mails each chosen person their link, through the server in CYCLEMARK_SMTP. Whatever is
// killed or run again, a person gets one mail, unless a process dies between handing it
// over and recording that. One address's refusal is no error: see its Problem.
func (l *Ledger) Send(ctx context.Context, o SendOptions) ([]Mailing, error) {
	message, err := o.message()
	if err != nil {
		return nil, err
	} else if o.DryRun {
		return l.plan(ctx, l.store.Queries, o)
	}
	server, err := mail.FromEnv()
	if err == nil {
		err = server.Check(ctx)
	}
	if err != nil {
		return nil, err
	}
	var all []Mailing
	var jobs []store.Job
	if err := l.update(ctx, func(q store.Queries) error {
		earlier, err := q.Once(ctx, fmt.Sprint("send", o.Selection, message, o.Again), "sent")
		if o.Again = o.Again && earlier == ""; err == nil {
			all, err = l.plan(ctx, q, o)
		}
		if err == nil {
			jobs, err = addMails(ctx, q, message, all)
		}
		return err
	}); err != nil {
		return nil, err
	}
	if o.Detach {
		return all, work.Share(ctx, l.store, jobs...)
	}
	worker := l.worker()
	worker.Warn = o.Warn
	err = work.Do(ctx, worker, jobs, o.Progress)
	for i := 0; err == nil && i < len(all); i++ {
		if m := &all[i]; m.Skipped == "" {
			m.mail, _, err = l.store.Mail(ctx, m.mail.ID)
			m.Sent, m.Problem = m.mail.State == store.Made, m.mail.Error
		}
	}
	return all, err
}

func (o SendOptions) message() (store.Message, error) {
	const longestMessage = 20_000
	site, err := url.Parse(strings.TrimRight(o.URL, "/"))
	switch {
	case o.Title == "" && o.Collection == "":
		return store.Message{}, errors.New("a title or a collection must be chosen")
	case err != nil || site.Host == "" || site.Scheme != "http" && site.Scheme != "https":
		return store.Message{}, errors.New("a mail needs whole links, so the server's URL must be given")
	case o.Rate != 0 && !(o.Rate >= 1 && o.Rate <= 60_000):
		return store.Message{}, errors.New("the rate must be from 1 to 60,000 mails a minute")
	case len(o.Message) > longestMessage:
		return store.Message{}, errors.New("the message is longer than 20,000 bytes")
	}
	return store.Message{Site: site.String(), Body: strings.TrimSpace(o.Message), Collection: o.Title == "", Rate: cmp.Or(o.Rate, 60)}, nil
}

// plan gives each chosen person the copies of which they are to be told.
func (l *Ledger) plan(ctx context.Context, q store.Queries, o SendOptions) (all []Mailing, err error) {
	records, err := l.selected(ctx, q, o.Selection)
	if err != nil {
		return nil, err
	}
	records = slices.DeleteFunc(records, func(c store.Copy) bool { return c.Session != "" || !c.Person.Erased.IsZero() })
	shown, err := l.presentFrom(ctx, q, records, anyFile)
	at := map[int64]int{}
	for i, c := range shown {
		person := records[i].Person.ID
		if _, listed := at[person]; !listed {
			at[person], all = len(all), append(all, Mailing{Person: c.Person})
		}
		switch m := &all[at[person]]; {
		case c.Email == "":
			m.Skipped = "no address"
		case !c.Sent.IsZero() && !o.Again:
			m.Skipped = cmp.Or(m.Skipped, "mailed before")
		case c.Status != Status(Ready):
			m.Skipped = "the copy is " + string(c.Status)
		default:
			m.copies = append(m.copies, records[i])
		}
	}
	for i := range all {
		if len(all[i].copies) > 0 {
			all[i].Skipped = ""
		}
	}
	return all, err
}

// addMails keeps a mail that still waits, if it covers all of its person's copies, and gives
// it the new message.
func addMails(ctx context.Context, q store.Queries, message store.Message, all []Mailing) (jobs []store.Job, err error) {
	for i := range all {
		m := &all[i]
		if m.Skipped != "" {
			continue
		}
		m.mail = m.copies[0].Mail
		var ids []string
		for _, c := range m.copies {
			if ids = append(ids, c.ID); c.Mail.ID != m.mail.ID {
				m.mail = store.Mail{}
			}
		}
		if message.ID == 0 {
			err = q.AddMessage(ctx, &message)
		}
		if m.mail.State == store.Waiting {
			err = cmp.Or(err, q.SetMessage(ctx, m.mail.ID, message.ID))
		} else {
			m.mail = store.Mail{Person: m.copies[0].Person.ID, Message: message.ID}
			err = cmp.Or(err, q.AddMail(ctx, &m.mail, ids...))
		}
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, store.Job{Task: store.SendMail, ID: m.mail.ID})
	}
	return jobs, nil
}

// Preview returns the mail of one [Mailing] of a dry run with the same options.
func (l *Ledger) Preview(ctx context.Context, m Mailing, o SendOptions) (Letter, error) {
	message, err := o.message()
	if err != nil {
		return Letter{}, err
	} else if len(m.copies) == 0 {
		return Letter{}, errors.New("there is no mail for them")
	}
	invitation, err := work.Invite(ctx, l.store.Queries, l.key, message, m.copies)
	if err != nil {
		return Letter{}, err
	}
	letter, err := invitation.Compose()
	return Letter{m.Person, letter.Subject, letter.Text, letter.HTML()}, err
}
