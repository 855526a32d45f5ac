// Package batch records what an issue asks for: the title, an ID for each
// recipient, and the files that are still missing. It commits all of that at once,
// before any file is begun.
package batch

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Batch is one issue.
type Batch struct {
	*home.Home
	Master     *Master
	Recipients []people.Recipient
	Settings   jobs.Settings
	// Out is the absolute path of the copies' folder, unless they are streamed.
	Out string

	// Commit sets the rest. Copies is in the order of Recipients.
	Copies   []store.Copy
	Missing  []int64 // the files to be made
	Warnings []string
}

// Commit records the batch, or nothing.
func (b *Batch) Commit(ctx context.Context) error {
	if only := b.Settings.Only; only != "" {
		if _, ok := b.Master.stream(only); !ok {
			return fmt.Errorf("%s: it has no %s to mark", b.Master.Path, only)
		}
	}
	// Hashing may take long, and must not hold up the workers' heartbeats.
	intact, err := b.findIntact(ctx)
	if err != nil {
		return err
	}
	return b.Store.Update(ctx, func(q store.Queries) error {
		warning, err := b.Master.Record(ctx, q)
		if err != nil {
			return err
		} else if warning != "" {
			b.warn("%s", warning)
		}
		if err := b.recordCopies(ctx, q); err != nil {
			return err
		}
		plan := b.planCopies
		if b.Settings.Stream {
			plan = b.planVariants
		}
		wanted, err := plan(ctx, q)
		if err != nil {
			return err
		}
		return b.request(ctx, q, wanted, intact)
	})
}

func (b *Batch) warn(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

func (b *Batch) recordCopies(ctx context.Context, q store.Queries) error {
	earlier, err := q.Copies(ctx, b.Master.ID)
	if err != nil {
		return err
	}
	known := make(map[string]store.Copy, len(earlier))
	for _, c := range earlier {
		known[c.Recipient] = c
	}
	var added []store.Copy
	now := time.Now().UTC().Truncate(time.Second)
	for _, r := range b.Recipients {
		old, ok := known[r.Key]
		c := old
		if !ok {
			c = store.Copy{ID: newID(), Title: b.Master.ID, Recipient: r.Key, Name: r.Name, Email: r.Email, Issued: now}
		} else if r.Name != "" && r.Email != "" && r.Name != c.Name {
			if c.Name = r.Name; old.Name != "" {
				b.warn("%s was listed as %s, and is now %s", c.Email, old.Name, c.Name)
			}
		}
		if c.Streamed = c.Streamed || b.Settings.Stream; !ok {
			added = append(added, c)
		} else if c != old {
			if err := q.ChangeCopy(ctx, c); err != nil {
				return err
			}
		}
		if !c.Revoked.IsZero() {
			b.warn("the link of %s stays revoked", r.Person)
		}
		b.Copies = append(b.Copies, c)
	}
	return q.AddCopies(ctx, b.Master.ID, added)
}

// newID draws 64 bits. Should two ever be the same, the database refuses the batch.
func newID() string {
	var id [8]byte
	_, _ = rand.Read(id[:]) // it never fails
	return hex.EncodeToString(id[:])
}
