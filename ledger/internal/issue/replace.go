package issue

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Replacement is a new cut for a title's links.
type Replacement struct {
	Title  store.Title
	Master *Master
	// Settings, if they are the defaults, are those of the cut before.
	Settings  store.Settings
	Subtitles []store.Subtitle
}

// Replace makes a master the title's current cut, and asks for all that its copies had of
// the one before: the stream, and a file for each copy that had one and is not revoked.
func (i Issuer) Replace(ctx context.Context, r Replacement) (Receipt, error) {
	item := &Item{Master: r.Master, Title: r.Title, Cut: r.Master.cut}
	if item.Cut.ID != 0 && item.Cut.Title != r.Title.ID {
		other, _ := i.Store.Title(ctx, item.Cut.Title)
		return Receipt{}, fmt.Errorf("%s: it is the master of another title, %q", r.Master.Path, other.Name)
	}
	b, err := i.follow(ctx, item, r.Settings)
	if err != nil {
		return Receipt{}, err
	}
	err = i.Store.Update(ctx, func(q store.Queries) (err error) {
		if item.Title, err = q.Title(ctx, r.Title.ID); err != nil {
			return err
		} else if !item.Title.Archived.IsZero() {
			return fmt.Errorf("the title %q: %w", item.Title.Name, store.ErrArchived)
		}
		before, err := q.CurrentCut(ctx, r.Title.ID)
		switch {
		case err != nil:
		case item.Cut.ID == 0:
			item.Cut, err = r.Master.addCut(ctx, q, r.Title.ID, &b.Receipt)
		case item.Cut.ID != before.ID:
			err = q.MakeCurrent(ctx, &item.Cut)
		}
		for _, s := range r.Subtitles {
			err = cmp.Or(err, q.SetSubtitle(ctx, item.Cut.ID, s))
		}
		if old, _ := q.Subtitles(ctx, before.ID); len(old) > 0 && len(r.Subtitles) == 0 && item.Master.cut.ID == 0 {
			b.warn("the subtitles that were added to the cut before may not fit this one, and were not carried over")
		}
		if err != nil {
			return err
		}
		return b.renew(ctx, q, item, r.Settings)
	})
	return b.Receipt, err
}

// Unarchive lets a title's links work again, once what was deleted is made again.
func (i Issuer) Unarchive(ctx context.Context, title store.Title) (Receipt, error) {
	item := &Item{Title: title}
	b, err := i.follow(ctx, item, store.Settings{})
	if err != nil {
		return Receipt{}, err
	}
	err = i.Store.Update(ctx, func(q store.Queries) (err error) {
		if item.Title, err = q.Title(ctx, title.ID); err != nil {
			return err
		}
		item.Title.Archived = time.Time{}
		return cmp.Or(q.ChangeTitle(ctx, item.Title), b.renew(ctx, q, item, store.Settings{}))
	})
	return b.Receipt, err
}

// follow prepares a batch that streams the item if any cut of its title is streamed.
func (i Issuer) follow(ctx context.Context, item *Item, settings store.Settings) (*batch, error) {
	b := &batch{Issuer: i, Order: Order{Settings: settings}}
	cuts, err := i.Store.Cuts(ctx, item.Title.ID)
	for n := 0; err == nil && !b.Stream && n < len(cuts); n++ {
		var s store.Stream
		if s, b.Stream, err = i.Store.CurrentStream(ctx, cuts[n].ID); settings.String() == (store.Settings{}).String() {
			b.Settings = s.Settings
		}
	}
	if err := cmp.Or(err, CheckSettings(b.Settings, b.Stream)); err != nil {
		return nil, err
	}
	return b, b.prepare(ctx, item)
}

// renew asks for the item's cut in each form that its title's copies have.
func (b *batch) renew(ctx context.Context, q store.Queries, item *Item, given store.Settings) error {
	if b.Stream {
		if err := b.recordStream(ctx, q, item); err != nil {
			return err
		}
	}
	copies, err := q.Copies(ctx, item.Title.ID)
	files, filesErr := q.FilesOfTitle(ctx, item.Title.ID)
	if err := cmp.Or(err, filesErr); err != nil {
		return err
	}
	latest := map[string]store.File{}
	for _, f := range files {
		if f.Cut == item.Cut.ID || latest[f.Copy].Cut != item.Cut.ID {
			latest[f.Copy] = f
		}
	}
	wanted, namers := map[string][]store.File{}, map[string]*people.Namer{} // by settings, and by folder
	for _, c := range copies {
		f, had := latest[c.ID]
		if !had || !c.Revoked.IsZero() {
			continue
		}
		if f.Cut != item.Cut.ID {
			f = store.File{Cut: item.Cut.ID, Copy: c.ID, Folder: f.Folder, Settings: f.Settings}
			if f.Name, err = b.nameFile(ctx, q, item, namers, f.Folder, c.Person); err != nil {
				return err
			}
		}
		if given.String() != (store.Settings{}).String() {
			f.Settings = given
		}
		wanted[f.Settings.String()] = append(wanted[f.Settings.String()], f)
	}
	for _, files := range wanted {
		b.Settings = files[0].Settings
		if err := b.request(ctx, q, item, files); err != nil {
			return err
		}
	}
	return nil
}
