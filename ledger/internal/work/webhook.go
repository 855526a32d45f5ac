package work

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// callTimeout is how long a receiver has to answer. Other deliveries wait meanwhile.
const callTimeout = 15 * time.Second

// Caller has the task of a webhook. Its requests follow the Standard Webhooks specification.
type Caller struct {
	Store *store.Store
	Key   mark.Key
}

// WebhookSecret returns what signs a webhook's requests. No record holds it.
func WebhookSecret(key mark.Key, nonce string) []byte {
	secret := key.Derive("ledger/webhooks/" + nonce)
	return secret[:]
}

// event is a request's body. It names nobody.
type event struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      struct {
		ID string `json:"id"`
	} `json:"data"`
}

// Call is the [Task] of a delivery. A second run sends it again, under the same ID.
func (c Caller) Call(ctx context.Context, run *Run) (made string, err error) {
	d, waits, err := c.Store.WaitingDelivery(ctx, run.ID)
	if !waits {
		return "", err
	}
	made = "the webhook " + d.Event
	if err := c.post(ctx, d); err != nil {
		return made, cmp.Or(c.Store.NoteRefusal(ctx, run.ID, err.Error()), err)
	}
	return made, persist(context.WithoutCancel(ctx), patience, func(ctx context.Context) error {
		return c.Store.End(ctx, store.Job{Task: store.CallWebhook, ID: run.ID}, store.Made, "")
	})
}

// post names only the host in an error, since the rest of an address may be a secret.
func (c Caller) post(ctx context.Context, d store.Delivery) error {
	e := event{Type: d.Event, Timestamp: d.Added}
	e.Data.ID = d.Subject
	body, _ := json.Marshal(e) // it has only text and a stored time
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, d.Webhook.URL, bytes.NewReader(body))
	if err != nil {
		return failed(errors.New("the webhook's address cannot be read"))
	}
	id, now := "msg_"+d.Nonce, fmt.Sprint(time.Now().Unix())
	mac := hmac.New(sha256.New, WebhookSecret(c.Key, d.Webhook.Nonce))
	fmt.Fprintf(mac, "%s.%s.%s", id, now, body)
	request.Header = http.Header{
		"Content-Type": {"application/json"}, "User-Agent": {"cyclemark"},
		"Webhook-Id": {id}, "Webhook-Timestamp": {now}, "Webhook-Signature": {"v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))},
	}
	// A redirect would lead to an address that the owner has not chosen.
	client := http.Client{Timeout: callTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	reply, err := client.Do(request)
	if cause, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("the webhook at %s: %w", request.URL.Host, cause.Err)
	}
	defer reply.Body.Close() //nolint:errcheck // it is not read
	if reply.StatusCode/100 != 2 {
		return fmt.Errorf("the webhook at %s answered %d", request.URL.Host, reply.StatusCode)
	}
	return nil
}
