package ledger

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// Webhook is an address that [Ledger.Work] tells when a title, a trace or a sending has ended.
type Webhook struct {
	URL   string
	Added time.Time
	// Waiting counts the events that it has yet to take, and Failed those that were lately given up.
	Waiting, Failed int
	// Problem says why the latest attempt failed, if it did.
	Problem string
}

// AddWebhook returns the secret that signs its requests, as Standard Webhooks writes one. An
// address that is known keeps its secret.
func (l *Ledger) AddWebhook(ctx context.Context, address string) (secret string, err error) {
	given, err := url.Parse(address)
	if err != nil || given.Hostname() == "" || given.User != nil || given.Scheme != "http" && given.Scheme != "https" {
		return "", errors.New("a webhook's address must be like https://example.org/hooks/cyclemark, with no user or password")
	}
	var nonce string
	if err := l.store.Record(ctx, func(q store.Queries) (err error) {
		nonce, err = q.AddWebhook(ctx, address)
		return cmp.Or(err, q.Log(ctx, store.LogEntry{Action: "added", Subject: "webhook at " + given.Host}))
	}); err != nil {
		return "", err
	}
	return "whsec_" + base64.StdEncoding.EncodeToString(work.WebhookSecret(l.key, nonce)), nil
}

// Webhooks returns all of them, the oldest first.
func (l *Ledger) Webhooks(ctx context.Context) (all []Webhook, err error) {
	records, err := l.store.Webhooks(ctx)
	for _, w := range records {
		all = append(all, Webhook{w.URL, w.Added, w.Waiting, w.Failed, w.Error})
	}
	return all, err
}

// RemoveWebhook drops the events that it has yet to take too.
func (l *Ledger) RemoveWebhook(ctx context.Context, address string) error {
	return l.store.Record(ctx, func(q store.Queries) error {
		if found, err := q.DeleteWebhook(ctx, address); !found {
			return cmp.Or(err, fmt.Errorf("the webhook %q: %w", address, ErrNotFound))
		}
		given, _ := url.Parse(address) // AddWebhook has read it
		return q.Log(ctx, store.LogEntry{Action: "revoked", Subject: "webhook at " + given.Host})
	})
}
