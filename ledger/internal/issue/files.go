package issue

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// Holds reports whether a file is one that the order asks for: in Out, or in a person's folder there.
func (o Order) Holds(f store.File) bool {
	return o.Files && (f.Folder == o.Out || o.Out != "" && o.Collection != "" && filepath.Dir(f.Folder) == o.Out)
}

// findSpoilt notes the item's files that were made, and are gone or have changed.
func (b *batch) findSpoilt(ctx context.Context, item *Item) error {
	files, err := b.Store.FilesOfTitle(ctx, item.Cut.Title)
	item.spoilt = map[int64]bool{}
	for _, f := range files {
		switch {
		case f.Cut != item.Cut.ID || f.State != store.Made || !b.Holds(f):
		case f.Folder != "":
			item.spoilt[f.ID] = b.Blobs.CheckPlace(ctx, f.SHA256, f.Path()) != nil
		default:
			_, item.spoilt[f.ID] = errors.AsType[*blob.Damage](b.Blobs.Check(ctx, f.SHA256, blob.Sampled))
		}
	}
	return errors.Join(err, ctx.Err())
}

// recordFiles makes each copy's file wait, unless it is made and sound.
func (b *batch) recordFiles(ctx context.Context, q store.Queries, item *Item) error {
	ids := make([]string, len(item.Copies))
	for i, c := range item.Copies {
		ids[i] = c.ID
	}
	files, err := q.FilesOfCopies(ctx, ids...)
	if err != nil {
		return err
	}
	latest := map[string]store.File{}
	for _, f := range files {
		if f.Cut == item.Cut.ID && b.Holds(f) {
			latest[f.Copy] = f
		}
	}
	wanted, namers := make([]store.File, len(item.Copies)), map[string]*people.Namer{}
	for i, c := range item.Copies {
		if wanted[i] = latest[c.ID]; wanted[i].ID != 0 {
			continue
		}
		wanted[i] = store.File{Cut: item.Cut.ID, Copy: c.ID}
		if wanted[i].Folder, err = b.folderOf(ctx, q, i); err != nil {
			return err
		}
		if wanted[i].Name, err = b.nameFile(ctx, q, item, namers, wanted[i].Folder, c.Person); err != nil {
			return err
		}
	}
	return b.request(ctx, q, item, wanted)
}

func (b *batch) list() []people.Recipient {
	list := make([]people.Recipient, len(b.Recipients))
	for i, r := range b.Recipients {
		list[i] = r.Recipient
	}
	return list
}

// folderOf returns Out or, for a collection, the recipient's own folder in it.
func (b *batch) folderOf(ctx context.Context, q store.Queries, recipient int) (string, error) {
	if b.Out == "" || b.Collection == "" {
		return b.Out, nil
	}
	if b.folders == nil {
		known, err := q.Folders(ctx)
		if err != nil {
			return "", err
		}
		b.folders = map[int64]string{}
		namer := people.NewFolderNamer(b.list())
		for _, f := range known {
			if filepath.Dir(f.Path) == b.Out {
				b.folders[f.Person] = f.Path
				namer.Take(filepath.Base(f.Path))
			}
		}
		for i, p := range b.people {
			if b.folders[p.ID] == "" {
				b.folders[p.ID] = filepath.Join(b.Out, namer.Name(b.Recipients[i].Person))
			}
		}
	}
	return b.folders[b.people[recipient].ID], nil
}

// nameFile returns a name that no other record has in the folder. namers is by folder.
func (b *batch) nameFile(ctx context.Context, q store.Queries, item *Item, namers map[string]*people.Namer, folder string, p store.Person) (string, error) {
	stem := item.Title.Name
	if item.Title.Collection.ID != 0 {
		stem = fmt.Sprintf("%02d %s", item.Title.Position, stem)
	}
	if item.Cut.Number > 1 {
		stem += fmt.Sprint(" cut ", item.Cut.Number)
	}
	if folder == "" { // the storage knows it by its hash, and needs no person's name
		return people.NewNamer(stem, ending(item.Cut), nil).Name(people.Person{Name: "copy"}), nil
	}
	if namers[folder] == nil {
		var namesakes []people.Recipient
		if folder == b.Out {
			namesakes = b.list()
		}
		files, err := q.FilesInFolder(ctx, folder)
		if err != nil {
			return "", err
		}
		namers[folder] = people.NewNamer(stem, ending(item.Cut), namesakes)
		for _, f := range files {
			namers[folder].Take(f.Name)
		}
	}
	return namers[folder].Name(people.Person{Name: p.Name, Email: p.Email}), nil
}

// ending is the master's, so that the copies keep its container.
func ending(cut store.Cut) string {
	if slug := people.Slug(filepath.Ext(cut.FileName)); slug != "" && len(slug) <= 5 && !strings.Contains(slug, "-") {
		return "." + slug
	}
	return ".mkv" // it holds nearly everything
}

// request makes those of the wanted files wait that are missing or have failed.
func (b *batch) request(ctx context.Context, q store.Queries, item *Item, wanted []store.File) error {
	var added, missing []*store.File
	var unlike int
	for i := range wanted {
		f := &wanted[i]
		if f.State == store.Made && !item.spoilt[f.ID] {
			if f.Settings.String() != b.Settings.String() {
				unlike++
			}
			continue
		}
		missing, f.Settings = append(missing, f), b.Settings
		if f.ID == 0 || f.State == store.Made {
			added = append(added, f)
		} else if err := q.RetryFile(ctx, *f); err != nil {
			return err
		}
	}
	if unlike > 0 {
		b.warn("%d of the copies were made with other settings, and are kept; delete one to have it made again", unlike)
	}
	if len(missing) == 0 {
		return nil
	}
	if err := b.makeRoom(ctx, q, item, missing); err != nil {
		return err
	}
	err := q.AddFiles(ctx, added)
	for _, f := range missing {
		b.Jobs = append(b.Jobs, store.Job{Task: store.WriteFile, ID: f.ID})
	}
	return err
}

// makeRoom makes the folders, and refuses a batch that clearly will not fit.
func (b *batch) makeRoom(ctx context.Context, q store.Queries, item *Item, missing []*store.File) error {
	for _, f := range missing {
		if f.Folder == "" {
			if err := b.Blobs.Prepare(); err != nil {
				return err
			}
		} else if err := os.MkdirAll(f.Folder, 0o777); err != nil {
			return fmt.Errorf("cannot make the folder %w", atomicfile.Named(f.Folder, err))
		}
	}
	size, err := q.SizeLike(ctx, *missing[0])
	if err != nil {
		return err
	}
	margin := 1.0
	if size == 0 {
		if size, margin = item.Cut.Size, 3; item.Master != nil && (b.Settings.CRF != nil || b.Settings.Preset != "") {
			size = item.Master.compressedSize()
		}
	}
	// Files that are there under their names are adopted, and take no more room.
	absent := slices.DeleteFunc(slices.Clone(missing), func(f *store.File) bool { return blob.Exists(f.Path()) })
	return b.checkRoom(missing[0].Folder, size*int64(len(absent)), margin)
}

// checkRoom takes "" for the storage. margin is how far need may be too high.
func (b *batch) checkRoom(folder string, need int64, margin float64) error {
	if folder == "" && !b.Blobs.Remote() {
		folder = b.Blobs.Backend.String()
	}
	switch room, known := blob.Room(folder); {
	case !known:
	case float64(room) < float64(need)/margin:
		return fmt.Errorf("%s: the disk has %s free, and this needs about %s", folder, humanize.Bytes(uint64(room)), humanize.Bytes(uint64(need)))
	case room < need+need/2:
		b.warn("%s: the disk has %s free, and this may need %s or more", folder, humanize.Bytes(uint64(room)), humanize.Bytes(uint64(need)))
	}
	return nil
}

// compressedSize guesses the size of one encode for viewing, where the master may be one for editing.
func (m *Master) compressedSize() int64 {
	const bitsAPixel, soundBytesASecond = 0.15, 24e3
	rate := soundBytesASecond
	if at := slices.IndexFunc(m.streams, func(s media.Stream) bool { return s.Kind == media.Video }); at >= 0 {
		p := m.streams[at].Picture
		rate += bitsAPixel / 8 * float64(p.Width*p.Height) * p.FrameRate
	}
	return min(m.Blob.Size, int64(rate*m.Duration))
}
