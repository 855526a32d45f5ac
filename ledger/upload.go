package ledger

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/folder"
	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/work"
)

// Upload is a file that is handed over to the ledger's storage. The caller may remove it
// afterwards, and must not change it.
type Upload struct {
	Path string
	// Name is the one that it goes by, and may begin with folders, with slashes. Empty is the file's own.
	Name string
}

// abandonedAfter is how long a scratch folder that a killed process left stays.
const abandonedAfter = 24 * time.Hour

// NewScratch makes an empty folder in which to receive uploads. From there they reach a
// ledger's own storage without being copied. The caller removes it.
func (l *Ledger) NewScratch() (string, error) {
	area := filepath.Join(l.folder.Path(folder.Scratch), "uploads")
	entries, _ := os.ReadDir(area)
	for _, entry := range entries {
		path, fresh := filepath.Join(area, entry.Name()), false
		_ = filepath.Walk(path, func(_ string, info os.FileInfo, err error) error {
			fresh = fresh || err != nil || time.Since(info.ModTime()) < abandonedAfter
			return err
		})
		if !fresh {
			_ = os.RemoveAll(path) // or else the next time
		}
	}
	if err := os.MkdirAll(area, 0o700); err != nil {
		return "", err
	}
	return os.MkdirTemp(area, "")
}

// ResumableFolder is where a server keeps uploads that come in parts, and may be taken up
// again. It may not exist yet. Tidying it is the caller's job.
func (l *Ledger) ResumableFolder() string {
	return filepath.Join(l.folder.Path(folder.Scratch), "resumable")
}

func (u Upload) name() (string, error) {
	name := cmp.Or(u.Name, filepath.Base(u.Path))
	if !filepath.IsLocal(name) {
		return "", fmt.Errorf("%q cannot be the name of a file", name)
	}
	return filepath.ToSlash(filepath.Clean(name)), nil
}

// keep puts files into the storage. Recording them is the caller's job.
func (l *Ledger) keep(ctx context.Context, files []Upload) (uploads []store.Upload, blobs []blob.Blob, err error) {
	if err := l.blobs.Prepare(); err != nil {
		return nil, nil, err
	}
	taken := map[string]bool{}
	for _, f := range files {
		name, err := f.name()
		if err != nil {
			return nil, nil, err
		} else if taken[strings.ToLower(name)] {
			return nil, nil, fmt.Errorf("two files have the name %q", name)
		}
		b, err := l.blobs.Put(ctx, f.Path)
		if taken[strings.ToLower(name)] = true; err != nil {
			return nil, nil, err
		}
		uploads, blobs = append(uploads, store.Upload{Name: name, SHA256: b.SHA256}), append(blobs, b)
	}
	return uploads, blobs, nil
}

// Arrival is an uploaded master that is not yet a cut: it is being read for the marks of
// other copies, or was refused.
type Arrival struct {
	// ID is the one that its title will have, if that is new.
	ID       string
	FileName string
	// Title is the name that it is to have, or that of the title whose cut it Replaces.
	Title      string
	Replaces   bool
	Collection string
	Added      time.Time
	// State is Pending, or Failed with a Problem.
	State   State
	Problem string
}

// UploadMaster takes a master into the ledger's storage, and returns the ID of its title.
// Where that takes no reading of the whole file, the title exists on return. Otherwise the
// master is an [Arrival] until [Ledger.Work] has read it.
//
// With replaces, it is to be a new cut of the title of that name. Of the options it uses
// Title, Collection, Subtitles, Warn, the settings, and Stream, to have it encoded before anyone has a link.
func (l *Ledger) UploadMaster(ctx context.Context, master Upload, replaces string, o IssueOptions) (id string, err error) {
	name, err := master.name()
	if name = filepath.Base(name); err != nil {
		return "", err
	}
	m, err := l.issuer().OpenMaster(ctx, master.Path, o.Title)
	if err != nil {
		return "", err
	}
	m.Rename(name)
	request, id := issue.Request{Name: o.Title, Stream: o.Stream, Settings: o.settings()}, issue.Handle(m.Blob.SHA256)
	if o.Collection != "" {
		if request.Collection, err = issue.CheckName(o.Collection); err != nil {
			return "", err
		}
	}
	if request.Subtitles, err = loadSubtitles(ctx, o.Subtitles); err != nil {
		return "", err
	}
	var title store.Title
	if replaces != "" {
		title, err = titleNamed(ctx, l.store.Queries, replaces)
		request.Replaces = title.ID
	} else if m.Cut().ID != 0 {
		title, err = l.store.Title(ctx, m.Cut().Title)
	}
	issued, issuedErr := l.store.AnyCopy(ctx)
	waiting, waitingErr := l.store.UploadedMasters(ctx)
	if err := cmp.Or(err, issuedErr, waitingErr, request.Check(ctx, l.store.Queries, m), l.blobs.Prepare()); err != nil {
		return "", err
	} else if err := l.blobs.PutHashed(ctx, master.Path, m.Blob); err != nil {
		return "", err
	}
	m.Blob.Stored, m.Blob.Places, id, o.Detach = true, nil, cmp.Or(title.Handle, id), true
	// An earlier upload of a collection keeps its place before this one.
	if m.Cut().ID != 0 || !issued && !slices.ContainsFunc(waiting, func(u store.Upload) bool { return u.State == store.Waiting }) {
		receipt, err := l.issuer().Grant(ctx, m, request)
		if err != nil {
			_, _ = l.release(ctx, func(q store.Queries) ([]string, error) { return []string{m.Blob.SHA256}, q.AddBlob(ctx, m.Blob) })
			return "", err
		}
		return id, l.fulfil(ctx, receipt, o)
	}
	upload := store.Upload{Name: name, SHA256: m.Blob.SHA256, Request: request.JSON()}
	if err := l.update(ctx, func(q store.Queries) error {
		_, err := dropArrival(ctx, q, issue.Handle(upload.SHA256)) // the same file again
		return cmp.Or(err, q.AddBlob(ctx, m.Blob), q.AddUpload(ctx, &upload))
	}); err != nil {
		return "", err
	}
	return id, work.Share(ctx, l.store, store.Job{Task: store.ScreenUpload, ID: upload.ID})
}

// Arrivals returns all of them, the oldest first.
func (l *Ledger) Arrivals(ctx context.Context) (all []Arrival, err error) {
	uploads, err := l.store.UploadedMasters(ctx)
	for _, u := range uploads {
		request, err := issue.ParseRequest(u.Request)
		a := Arrival{
			ID: issue.Handle(u.SHA256), FileName: u.Name, Title: cmp.Or(request.Name, strings.TrimSuffix(u.Name, filepath.Ext(u.Name))),
			Replaces: request.Replaces != 0, Collection: request.Collection, Added: u.Added, State: stateOf(u.State), Problem: u.Error,
		}
		if err == nil && a.Replaces {
			var title store.Title
			title, err = l.store.Title(ctx, request.Replaces)
			a.Title = title.Name
		}
		if err != nil {
			return nil, err
		}
		all = append(all, a)
	}
	return all, err
}

// DeleteArrival removes one with its file.
func (l *Ledger) DeleteArrival(ctx context.Context, id string) error {
	_, err := l.release(ctx, func(q store.Queries) ([]string, error) {
		hashes, err := dropArrival(ctx, q, id)
		if len(hashes) == 0 {
			return nil, cmp.Or(err, fmt.Errorf("the upload: %w", ErrNotFound))
		}
		return hashes, err
	})
	return err
}

func dropArrival(ctx context.Context, q store.Queries, id string) (hashes []string, err error) {
	uploads, err := q.UploadedMasters(ctx)
	for _, u := range uploads {
		if err == nil && issue.Handle(u.SHA256) == id {
			hashes, err = append(hashes, u.SHA256), q.DeleteUpload(ctx, u.ID)
		}
	}
	return hashes, err
}
