package work

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// writing is the making of one file.
type writing struct {
	Encoder
	*Run
	file    store.File
	cut     store.Cut
	payload mark.Payload
}

// WriteFile is the [Task] of a copy's file. In the owner's folder, a file gets its name only
// once it is whole, read back and recorded, and no other is overwritten.
func (e Encoder) WriteFile(ctx context.Context, run *Run) (made string, err error) {
	w := &writing{Encoder: e, Run: run}
	if w.file, _, err = e.Store.File(ctx, run.ID); err != nil || w.file.State != store.Waiting {
		return "", err
	}
	if w.cut, err = e.Store.Cut(ctx, w.file.Cut); err != nil {
		return "", err
	}
	if w.payload, err = mark.ParseHex(w.file.Copy); err != nil {
		return "", failed(fmt.Errorf("its record is damaged: %w", err))
	}
	if w.file.Folder == "" {
		return "the copy " + w.file.Copy, w.store(ctx)
	}
	return w.file.Path(), w.publish(ctx)
}

func (w *writing) store(ctx context.Context) error {
	if err := w.Blobs.Prepared(); err != nil {
		return fmt.Errorf("%w: the folder %w", ErrUnfit, err)
	}
	if w.file.Error != "" {
		w.Warn(w.file.Error + "; it is made again")
	}
	path := filepath.Join(w.Scratch, w.file.Name)
	if err := w.encode(ctx, path); err != nil {
		return err
	}
	b, err := w.Blobs.Put(ctx, path)
	if err != nil {
		return err
	}
	return w.finish(ctx, b)
}

func (w *writing) publish(ctx context.Context) error {
	// A worker never makes the folder: where a share is not mounted, it would fill its own disk.
	if _, err := os.Stat(w.file.Folder); err != nil {
		return fmt.Errorf("%w: the folder %w", ErrUnfit, atomicfile.Named(w.file.Folder, err))
	}
	// A hidden folder beside the file holds all that is unfinished, for any attempt to find.
	settings := sha256.Sum256([]byte(w.file.Settings.String()))
	staging := filepath.Join(w.file.Folder, ".cyclemark-"+w.file.Copy)
	staged := filepath.Join(staging, fmt.Sprintf("%d-%x%s", w.cut.ID, settings[:4], filepath.Ext(w.file.Name)))
	defer os.Remove(staging) //nolint:errcheck // it stays if it holds work
	if blob.Exists(w.file.Path()) {
		_ = os.RemoveAll(staging)
		return w.adopt(ctx)
	}
	if err := clearDrafts(staged); err != nil {
		return failed(fmt.Errorf("cannot write in %w", atomicfile.Named(w.file.Folder, err)))
	}
	if !blob.Exists(staged) {
		if err := w.encode(ctx, staged); err != nil {
			return err
		}
	}
	b, err := blob.Hash(ctx, staged)
	if err != nil {
		return err
	}
	if waits, err := w.setContent(ctx, b); err != nil || !waits {
		return cmp.Or(err, os.RemoveAll(staging))
	}
	if err := atomicfile.Publish(staged, w.file.Path(), false); err != nil && !errors.Is(err, fs.ErrExist) {
		return failed(atomicfile.Named(w.file.Path(), err))
	} else if _ = os.RemoveAll(staging); err != nil {
		return w.adopt(ctx)
	}
	return w.finishPlaced(ctx, b)
}

// clearDrafts makes the folder of a staged file, or removes the half files that are in it.
func clearDrafts(staged string) error {
	folder := filepath.Dir(staged)
	if err := os.Mkdir(folder, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		// Without hard links, a name is reserved with an empty file.
		info, statErr := entry.Info()
		if path := filepath.Join(folder, entry.Name()); path != staged || statErr != nil || info.Size() == 0 {
			_ = os.RemoveAll(path)
		}
	}
	return err
}

func (w *writing) encode(ctx context.Context, out string) error {
	size, err := w.Store.SizeLike(ctx, w.file)
	if room, known := blob.Room(filepath.Dir(out)); err != nil {
		return err
	} else if known && room < size {
		return failed(fmt.Errorf("%s: %w", cmp.Or(w.file.Folder, w.Blobs.Backend.String()), store.ErrDiskFull))
	}
	options := issue.EmbedOptions(w.file.Settings)
	options.Progress = func(stage embed.Stage, done, total float64) {
		if stage == embed.Marking && total > 0 {
			w.Progress(0.97 * done / total) // reading back and hashing are the rest
		}
	}
	var result embed.Result
	err = w.fromMaster(ctx, w.cut, func(master string) (err error) {
		if result, err = embed.File(ctx, master, out, w.Key, w.payload, options); err == nil || errors.Is(err, embed.ErrExists) {
			return nil // a worker that was taken for dead may have finished it
		}
		return &reworded{err, strings.ReplaceAll(err.Error(), out, cmp.Or(w.file.Path(), w.file.Name))}
	})
	if errors.Is(err, blob.ErrChanged) { // a copy of a master that changed under it must not survive
		_ = os.Remove(out)
	} else if holdsForAnyID(err) { // so the rest of the batch is spared its encodes
		_ = w.Store.Update(ctx, func(q store.Queries) error { return q.GiveUpLike(ctx, w.file, err.Error()) })
	}
	w.file.Warnings = result.Warnings
	for _, s := range result.Streams {
		if s.Reason != "" {
			w.file.Warnings = append(w.file.Warnings, s.Name+" carries no readable mark: "+s.Reason)
		}
	}
	return err
}

// adopt accepts the file that has the copy's name, if it is that copy: an attempt died just
// after naming it, or the records come from a backup that was made before it.
func (w *writing) adopt(ctx context.Context) error {
	b, err := blob.Hash(ctx, w.file.Path())
	if err != nil {
		return failed(err)
	}
	earlier, err := w.Store.FilesOfCopies(ctx, w.file.Copy)
	if err != nil {
		return err
	}
	earlier = slices.DeleteFunc(earlier, func(f store.File) bool { return f.Cut != w.cut.ID || f.SHA256 == "" })
	if at := slices.IndexFunc(earlier, func(f store.File) bool { return f.SHA256 == b.SHA256 }); at >= 0 {
		w.file.Warnings = earlier[at].Warnings
	} else if slices.ContainsFunc(earlier, func(f store.File) bool { return f.Path() == w.file.Path() && (f.ID != w.file.ID || !f.Made.IsZero()) }) {
		return failed(fmt.Errorf("%s: %w, and was left alone; move it away", w.file.Path(), blob.ErrChanged))
	} else if err := w.recognise(ctx); err != nil {
		return err
	}
	return w.finishPlaced(ctx, b)
}

// recognise reads a file whose hash is unknown. It must be whole, and carry this copy's ID and no other.
func (w *writing) recognise(ctx context.Context) error {
	found, err := extract.File(ctx, w.file.Path(), w.Key, extract.Options{All: true})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if at := slices.IndexFunc(found.Marks, func(m extract.Mark) bool { return m.Payload != w.payload }); at >= 0 {
		return failed(fmt.Errorf("%s: another file has this name, and was left alone; it carries the ID %s, and not this copy's, so note whose it is and move it away",
			w.file.Path(), found.Marks[at].Payload))
	}
	if err != nil || len(found.Marks) == 0 || len(found.Warnings) > 0 || math.Abs(found.Duration-w.cut.Duration) > 0.5 {
		return failed(fmt.Errorf("%s: another file has this name, and was left alone; move it away", w.file.Path()))
	}
	return nil
}

// finishPlaced also gives a bucket the file, for the servers that lack its folder.
func (w *writing) finishPlaced(ctx context.Context, b blob.Blob) error {
	if b.Places, b.Stored = []string{w.file.Path()}, w.Blobs.Remote(); b.Stored {
		if err := w.Blobs.PutHashed(ctx, w.file.Path(), b); err != nil {
			return err
		}
	}
	return w.finish(ctx, b)
}

func (w *writing) setContent(ctx context.Context, b blob.Blob) (waits bool, err error) {
	w.file.SHA256, w.file.Size = b.SHA256, b.Size
	err = record(ctx, w.Store, func(ctx context.Context, q store.Queries) (err error) {
		waits, err = q.SetContent(ctx, w.file)
		return err
	})
	return waits, err
}

func (w *writing) finish(ctx context.Context, b blob.Blob) error {
	w.file.SHA256, w.file.Size, w.file.Made = b.SHA256, b.Size, store.Now()
	return w.commit(ctx, func(ctx context.Context, q store.Queries) (unneeded []string, err error) {
		waits, err := q.SetContent(ctx, w.file)
		if !waits {
			b.Places = nil // its person may have been erased meanwhile
		}
		return []string{b.SHA256}, cmp.Or(err, q.AddBlob(ctx, b), q.End(ctx, store.Job{Task: store.WriteFile, ID: w.file.ID}, store.Made, ""))
	})
}
