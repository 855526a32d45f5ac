package pages

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/tus/tusd/v2/pkg/filelocker"
	"github.com/tus/tusd/v2/pkg/filestore"
	tus "github.com/tus/tusd/v2/pkg/handler"
	"golang.org/x/exp/slog" // tusd's

	"github.com/cyclemark/cyclemark/ledger"
)

// The pages' script sends each file ahead of its form, by the tus protocol, so that it can go
// on after a broken line or a reload. The form then has a field for each in place of its bytes.
const (
	// resumedField holds an upload's ID, a slash, and its file's name.
	resumedField = "uploaded"
	// resumeTime is how long an upload is kept after its last byte.
	resumeTime = 3 * 24 * time.Hour
)

var uploadID = regexp.MustCompile(`^[0-9a-f]{32}$`)

// resumeUpload answers the requests of tus. All its state is in the ledger's folder.
func (s *Site) resumeUpload(w http.ResponseWriter, r *http.Request) error {
	if id := r.PathValue("upload"); id != "" && !uploadID.MatchString(id) {
		return fmt.Errorf("the upload: %w", ledger.ErrNotFound)
	}
	folder := s.ledger.ResumableFolder()
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	store, parts := filestore.FileStore{Path: folder, DirModePerm: 0o700, FileModePerm: 0o600}, tus.NewStoreComposer()
	parts.UseCore(store)
	parts.UseTerminater(store)
	// A request that lost its line holds the lock until the next one asks for it.
	parts.UseLocker(filelocker.FileLocker{Path: folder, HolderPollInterval: 250 * time.Millisecond, AcquirerPollInterval: 100 * time.Millisecond})
	handler, err := tus.NewHandler(tus.Config{
		StoreComposer: parts, BasePath: "/uploads/", MaxSize: s.MaxUpload, NetworkTimeout: s.stallTimeout,
		DisableDownload: true, Cors: &tus.CorsConfig{Disable: true}, Logger: slog.New(slog.NewTextHandler(io.Discard, nil)),
	})
	if err == nil {
		http.StripPrefix("/uploads", handler).ServeHTTP(relativeLocation{w}, r)
	}
	return err
}

// relativeLocation spares tusd from knowing by which name and scheme the browser came.
type relativeLocation struct{ http.ResponseWriter }

func (w relativeLocation) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w relativeLocation) WriteHeader(status int) {
	if whole := w.Header().Get("Location"); whole != "" {
		w.Header().Set("Location", "/uploads/"+path.Base(whole))
	}
	w.ResponseWriter.WriteHeader(status)
}

// adopt adds the files that came ahead. They stay where they are too, so that a form that is
// refused can be sent again with no new upload.
func (u *upload) adopt(ctx context.Context) error {
	for _, field := range u.fields[resumedField] {
		id, name, _ := strings.Cut(field, "/")
		if !u.arrived(ctx, id) {
			return fmt.Errorf("%s: its upload is not complete; send the form again", safeName(name))
		}
		source := filepath.Join(u.store, id)
		u.resumed = append(u.resumed, id)
		if err := u.add(name, func(target string) error {
			if os.Link(source, target) == nil {
				return nil
			}
			return os.Rename(source, target) // the disk has no links
		}); err != nil {
			return err
		}
	}
	return nil
}

func (u *upload) arrived(ctx context.Context, id string) bool {
	if !uploadID.MatchString(id) {
		return false
	}
	sent, err := filestore.New(u.store).GetUpload(ctx, id)
	if err != nil {
		return false
	}
	info, err := sent.GetInfo(ctx)
	return err == nil && info.Offset == info.Size
}

// accepted deletes the files that came ahead, now that the ledger has them.
func (u *upload) accepted() {
	for _, id := range u.resumed {
		removeUpload(u.store, id)
	}
}

func removeUpload(folder, id string) {
	for _, ending := range []string{"", ".info", ".lock", ".stop"} {
		_ = os.Remove(filepath.Join(folder, id+ending))
	}
}

// sweepUploads deletes those that nobody came back for.
func (s *Site) sweepUploads() {
	folder := s.ledger.ResumableFolder()
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if id, ok := strings.CutSuffix(entry.Name(), ".info"); ok {
			if info, err := os.Stat(filepath.Join(folder, id)); errors.Is(err, os.ErrNotExist) || err == nil && time.Since(info.ModTime()) > resumeTime {
				removeUpload(folder, id)
			}
		}
	}
}
