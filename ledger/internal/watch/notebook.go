package watch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

const (
	// openedEvery is how often a link in use is written down as opened.
	openedEvery = time.Minute
	// viewingsEvery trades how fresh "watched" is, and what a kill loses of it, for writes.
	viewingsEvery = 15 * time.Second
	// notesAtOnce bounds how long one transaction keeps other writers waiting.
	notesAtOnce = 200
	// damageEvery keeps a file that cannot be mended from being reported at each request.
	damageEvery = 10 * time.Second
)

// notebook holds what serving has to write, so that no viewer waits for a writer.
type notebook struct {
	store *store.Store

	mu       sync.Mutex
	opened   map[string]time.Time // by copy
	viewings map[viewer]*viewing
	damaged  map[string]*blob.Damage // by hash
	reported map[string]time.Time
	timer    *time.Timer // nil while no viewing waits

	writing sync.Mutex
	life    context.Context
	end     context.CancelFunc
}

type viewer struct {
	copy, device string
	cut          int64
}

type viewing struct {
	store.Viewing
	duration float64
}

func newNotebook(s *store.Store) *notebook {
	n := &notebook{
		store: s, opened: map[string]time.Time{}, viewings: map[viewer]*viewing{},
		damaged: map[string]*blob.Damage{}, reported: map[string]time.Time{},
	}
	n.life, n.end = context.WithCancel(context.Background())
	return n
}

// Opened records that a link is in use. It waits for that only as long as an idle database takes.
func (ls *Links) Opened(link *Link) {
	const moment = 100 * time.Millisecond
	now, last := store.Now(), link.opened.Load()
	if now.Unix()-last < int64(openedEvery/time.Second) || !link.opened.CompareAndSwap(last, now.Unix()) {
		return
	}
	n, done := ls.notes, make(chan struct{})
	n.mu.Lock()
	n.opened[link.Copy.ID] = now
	n.mu.Unlock()
	go func() {
		defer close(done)
		n.write(false)
	}()
	if link.Copy.FirstOpened.IsZero() {
		select {
		case <-done:
		case <-time.After(moment):
		}
	}
}

func (n *notebook) fetched(link *Link, device string, start, end float64) {
	n.mu.Lock()
	defer n.mu.Unlock()
	key := viewer{link.Copy.ID, device, link.Cut.ID}
	if n.viewings[key] == nil {
		n.viewings[key] = &viewing{store.Viewing{Copy: key.copy, Cut: key.cut, Device: device, Began: store.Now()}, link.Cut.Duration}
	}
	n.viewings[key].Ended = store.Now()
	n.viewings[key].Seconds.Add(start, end)
	n.later()
}

// later is called with mu held.
func (n *notebook) later() {
	if n.timer == nil {
		n.timer = time.AfterFunc(viewingsEvery, func() { n.write(true) })
	}
}

func (n *notebook) damage(d *blob.Damage) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if time.Since(n.reported[d.SHA256]) > damageEvery {
		n.damaged[d.SHA256], n.reported[d.SHA256] = d, time.Now()
		go n.write(false)
	}
}

// note is one change, and how to keep it for the next time if it cannot be written.
type note struct {
	write func(store.Queries) error
	keep  func()
}

// write records all that waits. Viewings wait for their time, unless all is set.
func (n *notebook) write(all bool) {
	n.writing.Lock()
	defer n.writing.Unlock()
	notes, damage := n.take(all)
	var unwritten []note
	for _, d := range damage {
		if n.store.Update(n.life, d.write) != nil {
			unwritten = append(unwritten, d)
		}
	}
	for chunk := range slices.Chunk(notes, notesAtOnce) {
		if len(unwritten) > 0 || n.store.Record(n.life, func(q store.Queries) (err error) {
			for _, one := range chunk {
				err = cmp.Or(err, one.write(q))
			}
			return err
		}) != nil {
			unwritten = append(unwritten, chunk...)
		}
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, one := range unwritten {
		if one.keep(); n.life.Err() == nil {
			n.later()
		}
	}
}

func (n *notebook) take(all bool) (notes, damage []note) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for hash, d := range n.damaged {
		damage = append(damage, note{
			func(q store.Queries) error {
				return q.NoteDamage(n.life, hash, d.Error(), errors.Is(d, blob.ErrChanged))
			},
			func() { n.damaged[hash] = d },
		})
	}
	for id, when := range n.opened {
		notes = append(notes, note{func(q store.Queries) error { return q.Opened(n.life, id, when) }, func() { n.opened[id] = cmp.Or(n.opened[id], when) }})
	}
	clear(n.damaged)
	if clear(n.opened); !all {
		return notes, damage
	}
	for key, v := range n.viewings {
		notes = append(notes, note{func(q store.Queries) error { return q.AddViewing(n.life, v.Viewing, v.duration) }, func() {
			if since := n.viewings[key]; since != nil {
				v.Ended = since.Ended
				v.Seconds.Merge(since.Seconds)
			}
			n.viewings[key] = v
		}})
	}
	if clear(n.viewings); n.timer != nil {
		n.timer.Stop()
		n.timer = nil
	}
	return notes, damage
}

// close writes what it can in a second.
func (n *notebook) close() {
	defer n.end()
	done := make(chan struct{})
	go func() {
		defer close(done)
		n.write(true)
	}()
	select {
	case <-done:
	case <-time.After(time.Second):
	}
}
