package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"strings"
	"time"
)

// Message is what an owner wrote, for all the mails of one sending.
type Message struct {
	ID int64
	// Site goes before each link.
	Site, Body string
	// Collection says that the links are to a whole one.
	Collection bool
	Rate       float64 // mails a minute
}

// Mail is one mail to one person.
type Mail struct {
	ID, Person int64
	// Message is zero for a mail with a code.
	Message int64
	// Nonce gives the Message-ID and, with the key, the code.
	Nonce string
	State State
	Error string
	// Tries counts the answers that were given to a code.
	Tries       int
	Added, Sent time.Time
}

// AddMessage sets its ID.
func (q Queries) AddMessage(ctx context.Context, m *Message) (err error) {
	m.ID, err = q.nextID(ctx, "cm_messages")
	return cmp.Or(err, q.insert(ctx, `cm_messages`, []any{m.ID, m.Site, m.Body, m.Collection, m.Rate}))
}

// Message returns the one that a mail refers to.
func (q Queries) Message(ctx context.Context, id int64) (Message, error) {
	return referred(selectAll(ctx, q, func(m *Message) []any { return []any{&m.ID, &m.Site, &m.Body, &m.Collection, &m.Rate} },
		`SELECT id, site, body, collection, rate FROM cm_messages WHERE id = $1`, id))
}

// AddMail adds a waiting mail with the links of some copies, and sets its ID, nonce and time.
func (q Queries) AddMail(ctx context.Context, m *Mail, copies ...string) (err error) {
	if m.ID, err = q.lastingID(ctx, "cm_mails"); err != nil {
		return err
	}
	m.Nonce, m.State, m.Added = strings.ToLower(rand.Text()), Waiting, Now()
	err = q.insert(ctx, `cm_mails (id, person, message, nonce, state, added)`, []any{m.ID, m.Person, orNull(m.Message), m.Nonce, string(m.State), stamp(m.Added)})
	for _, id := range copies {
		err = cmp.Or(err, q.do(ctx, `UPDATE cm_copies SET mail = $1 WHERE id = $2`, m.ID, id))
	}
	// One that waited, and has no copy left, is not sent.
	return cmp.Or(err, q.do(ctx, `UPDATE cm_mails SET state = 'deleted' WHERE person = $1 AND state = 'waiting' AND message IS NOT NULL
		AND NOT EXISTS (SELECT 1 FROM cm_copies WHERE mail = cm_mails.id)`, m.Person))
}

func (q Queries) mails(ctx context.Context, where string, args ...any) ([]Mail, error) {
	return selectAll(ctx, q, func(m *Mail) []any {
		return []any{&m.ID, &m.Person, &m.Message, &m.Nonce, &m.State, &m.Error, &m.Tries, instant{&m.Added}, instant{&m.Sent}}
	}, `SELECT id, person, coalesce(message, 0), nonce, state, error, tries, added, sent FROM cm_mails WHERE `+where, args...)
}

// Mail looks one up by its ID.
func (q Queries) Mail(ctx context.Context, id int64) (Mail, bool, error) {
	return first(q.mails(ctx, `id = $1`, id))
}

// CopiesInMail returns those of which a mail is the latest.
func (q Queries) CopiesInMail(ctx context.Context, mail int64) ([]Copy, error) {
	return q.copies(ctx, `c.mail = $1 ORDER BY title`, mail)
}

// SetMessage changes what a waiting mail is to say.
func (q Queries) SetMessage(ctx context.Context, mail, message int64) error {
	return q.do(ctx, `UPDATE cm_mails SET message = $1 WHERE id = $2`, message, mail)
}

// MarkSent ends a waiting mail.
func (q Queries) MarkSent(ctx context.Context, id int64) error {
	return cmp.Or(q.do(ctx, `UPDATE cm_mails SET state = 'made', error = '', sent = $1 WHERE id = $2`, stamp(Now()), id), q.announce(ctx, Job{SendMail, id}))
}

// Codes returns the mails with a code that a person was sent since a time, the latest first.
func (q Queries) Codes(ctx context.Context, person int64, since time.Time) ([]Mail, error) {
	return q.mails(ctx, `person = $1 AND message IS NULL AND added >= $2 ORDER BY id DESC`, person, stamp(since))
}

// SetTries counts the answers to a code.
func (q Queries) SetTries(ctx context.Context, mail int64, tries int) error {
	return q.do(ctx, `UPDATE cm_mails SET tries = $1 WHERE id = $2`, tries, mail)
}

// Devices returns the hashes of a person's verified browsers, the earliest first.
func (q Queries) Devices(ctx context.Context, person int64) ([]string, error) {
	return selectAll(ctx, q, itself[string], `SELECT hash FROM cm_devices WHERE person = $1 ORDER BY number`, person)
}

// AddDevice records a browser that has given a code.
func (q Queries) AddDevice(ctx context.Context, person int64, hash string) error {
	return q.do(ctx, `INSERT INTO cm_devices SELECT $1, $2, coalesce(max(number), 0) + 1 FROM cm_devices WHERE person = $1`, person, hash)
}

// ForgetDevices makes a person verify every browser again, with a new code.
func (q Queries) ForgetDevices(ctx context.Context, person int64) error {
	return q.doAll(ctx, []string{`DELETE FROM cm_devices WHERE person = $1`, `DELETE FROM cm_mails WHERE person = $1 AND message IS NULL`}, person)
}

// Unsend makes a person's copies count as never mailed, as when their address changes.
func (q Queries) Unsend(ctx context.Context, person int64) error {
	return q.doAll(ctx, []string{`UPDATE cm_copies SET mail = NULL WHERE person = $1`, `DELETE FROM cm_mails WHERE person = $1`}, person)
}
