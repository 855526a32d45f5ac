package batch

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

func (b *Batch) folder() string {
	if b.Settings.Stream {
		return b.Streams(b.Master.Title)
	}
	return b.Out
}

// findIntact returns the IDs of the folder's files that need not be made again, and
// of those that were not yet made when it looked.
func (b *Batch) findIntact(ctx context.Context) (map[int64]bool, error) {
	files, err := b.Store.FilesInFolder(ctx, b.folder())
	intact := map[int64]bool{}
	for _, f := range files {
		intact[f.ID] = f.State != store.Made || b.Masters.Intact(ctx, f)
	}
	return intact, err
}

// planCopies returns each recipient's latest file in the folder, or a new one.
func (b *Batch) planCopies(ctx context.Context, q store.Queries) ([]store.File, error) {
	files, err := q.FilesInFolder(ctx, b.Out)
	if err != nil {
		return nil, err
	}
	namer := people.NewNamer(b.Master.Name, b.ending(), b.Recipients)
	latest := map[string]store.File{}
	for _, f := range files {
		latest[f.Copy] = f
		namer.Take(f.Name)
	}
	wanted := make([]store.File, len(b.Copies))
	for i, c := range b.Copies {
		if wanted[i] = latest[c.ID]; wanted[i].ID == 0 {
			wanted[i] = store.File{Copy: c.ID, Title: c.Title, Folder: b.Out, Name: namer.Name(b.Recipients[i].Person)}
		}
	}
	return wanted, nil
}

// ending is the master's, so that the copies keep its container.
func (b *Batch) ending() string {
	if slug := people.Slug(filepath.Ext(b.Master.Path)); slug != "" && len(slug) <= 5 && !strings.Contains(slug, "-") {
		return "." + slug
	}
	return ".mkv" // it holds nearly everything
}

// request makes those of the wanted files wait that are missing or have failed.
func (b *Batch) request(ctx context.Context, q store.Queries, wanted []store.File, intact map[int64]bool) error {
	settings := b.Settings.Encode()
	var added, missing []*store.File
	var unlike int
	for i := range wanted {
		f := &wanted[i]
		if whole, seen := intact[f.ID]; f.State == store.Made && (whole || !seen) {
			if f.Settings != settings {
				unlike++
			}
			continue
		}
		missing, f.Settings = append(missing, f), settings
		if f.ID == 0 || f.State == store.Made {
			added = append(added, f)
		} else if err := q.Retry(ctx, *f); err != nil {
			return err
		}
	}
	if unlike > 0 {
		b.warn("%d of the copies were made with other settings, and are kept; delete one to have it made again", unlike)
	}
	if len(missing) == 0 {
		return nil
	}
	if err := b.makeRoom(ctx, q, missing); err != nil {
		return err
	}
	err := q.AddFiles(ctx, added)
	for _, f := range missing {
		b.Missing = append(b.Missing, f.ID)
	}
	return err
}

// makeRoom makes the folder, and refuses a batch that clearly will not fit in it.
func (b *Batch) makeRoom(ctx context.Context, q store.Queries, missing []*store.File) error {
	folder := b.folder()
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder %w", disk.Named(folder, err))
	}
	size, err := q.SizeLike(ctx, *missing[0])
	margin := 1.0 // how far the estimate may be too high
	if size == 0 {
		size, margin = b.guessSize(), 3
	}
	// Files that are there under their names are adopted, and take no more room.
	absent := slices.DeleteFunc(slices.Clone(missing), func(f *store.File) bool { return disk.Exists(f.Path()) })
	need := size * int64(len(absent))
	switch room, known := disk.Room(folder); {
	case err != nil || !known:
		return err
	case float64(room) < float64(need)/margin:
		return fmt.Errorf("%s: the disk has %s free, and %d files need about %s", folder, disk.Size(room), len(absent), disk.Size(need))
	case room < need+need/2:
		b.warn("%s: the disk has %s free, and the files may need %s or more", folder, disk.Size(room), disk.Size(need))
	}
	return nil
}

// guessSize is that of one file. A copy is about as large as its master, unless
// the settings compress a master that was made for editing.
func (b *Batch) guessSize() int64 {
	const bitsAPixel, soundBytesASecond = 0.15, 24e3
	rate := soundBytesASecond
	s, moving := b.Master.stream(media.Video)
	if moving {
		rate += bitsAPixel / 8 * float64(s.Picture.Width*s.Picture.Height) * s.Picture.FrameRate
	}
	compressed := min(b.Master.Size, int64(rate*b.Master.Duration))
	switch {
	case b.Settings.Stream && moving:
		return compressed / 2 // half of the files are sound
	case b.Settings.Stream, moving && (b.Settings.CRF != nil || b.Settings.Preset != ""):
		return compressed
	}
	return b.Master.Size
}
