package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"strings"
	"time"
)

// Webhook is an address that is told when long work ends.
type Webhook struct {
	ID         int64
	URL, Nonce string
	Added      time.Time
	// Waiting and Failed count its deliveries, and Error is why the latest attempt failed, if it did.
	Waiting, Failed int
	Error           string
}

// Webhooks returns all of them, the oldest first.
func (q Queries) Webhooks(ctx context.Context) ([]Webhook, error) {
	const own = ` FROM cm_deliveries WHERE webhook = w.id AND `
	return selectAll(ctx, q, func(w *Webhook) []any {
		return []any{&w.ID, &w.URL, &w.Nonce, instant{&w.Added}, &w.Waiting, &w.Failed, &w.Error}
	}, `SELECT id, url, nonce, added, (SELECT count(*)`+own+`state = 'waiting'), (SELECT count(*)`+own+`state = 'failed'),
		coalesce((SELECT error`+own+`(state = 'made' OR error > '') ORDER BY id DESC LIMIT 1), '') FROM cm_webhooks w ORDER BY id`)
}

// AddWebhook returns its nonce. One that is known keeps that.
func (q Queries) AddWebhook(ctx context.Context, url string) (nonce string, err error) {
	id, err := q.nextID(ctx, "cm_webhooks")
	if err := cmp.Or(err, q.do(ctx, `INSERT INTO cm_webhooks VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`, id, url, rand.Text(), stamp(Now()))); err != nil {
		return "", err
	}
	return selectValue[string](ctx, q, `SELECT nonce FROM cm_webhooks WHERE url = $1`, url)
}

// DeleteWebhook drops its deliveries too. It reports false if there is none.
func (q Queries) DeleteWebhook(ctx context.Context, url string) (found bool, err error) {
	if err := q.do(ctx, `DELETE FROM cm_deliveries WHERE webhook IN (SELECT id FROM cm_webhooks WHERE url = $1)`, url); err != nil {
		return false, err
	}
	return q.exec(ctx, `DELETE FROM cm_webhooks WHERE url = $1`, url)
}

// Delivery is one event for one webhook.
type Delivery struct {
	// Webhook has only its URL and Nonce.
	Webhook               Webhook
	Nonce, Event, Subject string
	Added                 time.Time
}

// WaitingDelivery reports false for one that has ended, or is gone.
func (q Queries) WaitingDelivery(ctx context.Context, id int64) (Delivery, bool, error) {
	return first(selectAll(ctx, q, func(d *Delivery) []any {
		return []any{&d.Webhook.URL, &d.Webhook.Nonce, &d.Nonce, &d.Event, &d.Subject, instant{&d.Added}}
	}, `SELECT url, w.nonce, d.nonce, event, subject, d.added FROM cm_deliveries d JOIN cm_webhooks w ON w.id = d.webhook
		WHERE d.id = $1 AND state = 'waiting'`, id))
}

// NoteRefusal records why an attempt at a delivery failed.
func (q Queries) NoteRefusal(ctx context.Context, delivery int64, cause string) error {
	return q.do(ctx, `UPDATE cm_deliveries SET error = $1 WHERE id = $2 AND state = 'waiting'`, cause, delivery)
}

// deliveryTime is how long a delivery that has ended is kept.
const deliveryTime = 7 * 24 * time.Hour

// announce adds a delivery for each webhook, if a job that has just ended was the last of its
// trace, its title or its sending. It is called in the transaction that ends the job, so no event is lost.
func (q Queries) announce(ctx context.Context, j Job) error {
	webhooks, err := selectAll(ctx, q, itself[int64], `SELECT id FROM cm_webhooks`)
	if len(webhooks) == 0 {
		return err
	}
	event, subject, err := q.eventOf(ctx, j)
	if err != nil || event == "" {
		return err
	}
	id, err := q.nextID(ctx, "cm_deliveries")
	rows := make([][]any, len(webhooks))
	for i, webhook := range webhooks {
		rows[i] = []any{id + int64(i), webhook, strings.ToLower(rand.Text()), event, subject, string(Waiting), stamp(Now())}
	}
	return cmp.Or(err, q.insert(ctx, `cm_deliveries (id, webhook, nonce, event, subject, state, added)`, rows...),
		q.do(ctx, `DELETE FROM cm_deliveries WHERE state <> 'waiting' AND added < $1`, stamp(Now().Add(-deliveryTime))))
}

// FinishUpload deletes an uploaded master that has become a cut.
func (q Queries) FinishUpload(ctx context.Context, id int64) error {
	return cmp.Or(q.announce(ctx, Job{ScreenUpload, id}), q.DeleteUpload(ctx, id))
}

// eventOf returns no event while more of the same work waits.
func (q Queries) eventOf(ctx context.Context, j Job) (event, subject string, err error) {
	switch j.Task {
	case TraceLeak:
		t, _, err := q.Trace(ctx, j.ID)
		return map[State]string{Made: "trace.done", Failed: "trace.failed"}[t.State], t.Handle, err
	case WriteFile:
		return q.titleEvent(ctx, `id = (SELECT cut FROM cm_files WHERE id = $1)`, j.ID)
	case EncodePiece:
		return q.titleEvent(ctx, `id = (SELECT cut FROM cm_streams s JOIN cm_pieces p ON p.stream = s.id WHERE p.id = $1)`, j.ID)
	case ScreenUpload:
		return q.uploadEvent(ctx, j.ID)
	case SendMail:
		if subject, err = selectValue[string](ctx, q, `SELECT handle FROM cm_mails m JOIN cm_copies c ON c.mail = m.id JOIN cm_titles t ON t.id = c.title
			WHERE m.id = $1 AND NOT EXISTS (SELECT 1 FROM cm_mails o WHERE o.state = 'waiting' AND o.message = m.message) ORDER BY position LIMIT 1`, j.ID); subject != "" {
			event = "mailing.done"
		}
	}
	return event, subject, err
}

func (q Queries) titleEvent(ctx context.Context, whichCut string, id int64) (event, subject string, err error) {
	cut, found, err := first(q.cuts(ctx, whichCut, id))
	if !found {
		return "", "", err
	}
	// Counting would go through all of a cut's files after each.
	if waits, err := selectValue[bool](ctx, q, `SELECT 1 FROM cm_files WHERE cut = $1 AND state = 'waiting' LIMIT 1`, cut.ID); waits || err != nil {
		return "", "", err
	}
	count, err := q.Count(ctx, cut)
	title, titleErr := q.Title(ctx, cut.Title)
	s, streamed, streamErr := q.CurrentStream(ctx, cut.ID)
	pieces, piecesErr := q.Pieces(ctx, s.ID)
	switch err := cmp.Or(err, titleErr, streamErr, piecesErr); {
	case err != nil || count.Left > 0:
		return "", "", err
	case count.Failed > 0 || streamed && Whole(pieces).State != Made:
		return "title.failed", title.Handle, nil
	}
	return "title.ready", title.Handle, nil
}

func (q Queries) uploadEvent(ctx context.Context, id int64) (event, subject string, err error) {
	u, found, err := q.Upload(ctx, id)
	if !found {
		return "", "", err
	} else if u.State != Failed {
		return q.titleEvent(ctx, `c.sha256 = (SELECT sha256 FROM cm_uploads WHERE id = $1)`, id)
	}
	var request struct {
		Replaces int64 `json:"replaces"`
	}
	if _ = asJSON(&request).Scan(u.Request); request.Replaces == 0 { // a damaged request is why it failed
		return "title.failed", u.SHA256[:16], nil
	}
	title, err := q.Title(ctx, request.Replaces)
	return "title.failed", title.Handle, err
}
