package issue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Request says what is to become of an uploaded master.
type Request struct {
	// Name is that of its title, and is empty for the file's own.
	Name       string `json:"name,omitempty"`
	Collection string `json:"collection,omitempty"`
	// Replaces is the title of which it is to be a new cut, or zero.
	Replaces int64 `json:"replaces,omitempty"`
	// Stream has it encoded at once, before anyone has a link.
	Stream    bool             `json:"stream,omitempty"`
	Settings  store.Settings   `json:"settings"`
	Subtitles []store.Subtitle `json:"subtitles,omitempty"`
}

// JSON returns the form in which a request is stored.
func (r Request) JSON() string {
	text, _ := json.Marshal(r) // its numbers were checked
	return string(text)
}

// ParseRequest reads what JSON wrote.
func ParseRequest(text string) (r Request, err error) {
	if json.Unmarshal([]byte(text), &r) != nil {
		return r, errors.New("the record of the upload is damaged")
	}
	return r, nil
}

// Grant screens a master that is in the storage, and does what was asked. It may be called twice.
func (i Issuer) Grant(ctx context.Context, m *Master, r Request) (Receipt, error) {
	m.Blob.Stored, m.Blob.Places = true, nil // its file is a temporary one
	if err := i.Admit(ctx, m); err != nil {
		return Receipt{}, err
	}
	if r.Replaces == 0 {
		return i.Commit(ctx, Order{Items: []*Item{{Master: m}}, Stream: r.Stream, Settings: r.Settings, Collection: r.Collection, Subtitles: r.Subtitles})
	}
	title, err := i.Store.Title(ctx, r.Replaces)
	if err != nil {
		return Receipt{}, err
	}
	return i.Replace(ctx, Replacement{Title: title, Master: m, Settings: r.Settings, Subtitles: r.Subtitles})
}

// Check refuses at once what Grant would refuse after the screening.
func (r Request) Check(ctx context.Context, q store.Queries, m *Master) error {
	if r.Replaces != 0 {
		return CheckSettings(r.Settings, false)
	}
	return cmp.Or(m.CheckTitle(ctx, q), CheckSettings(r.Settings, r.Stream))
}
