package blob

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
)

// Catalog keeps the descriptions of blobs.
type Catalog interface {
	Blob(ctx context.Context, sha256 string) (Blob, error)
	// SetSums completes a description that has none.
	SetSums(ctx context.Context, b Blob) error
}

// remembered bounds the descriptions in memory. One that is forgotten costs a query.
const remembered = 4096

// Store reads and writes blobs. It is safe for concurrent use.
type Store struct {
	Backend Backend
	catalog Catalog

	known   *lru.Cache[string, Blob]
	whole   *lru.Cache[string, fs.FileInfo] // by hash and path, files that were read to their end
	working singleflight.Group
	blocks  sync.Pool
}

// NewStore keeps new blobs in backend.
func NewStore(backend Backend, catalog Catalog) *Store {
	s := &Store{Backend: backend, catalog: catalog, blocks: sync.Pool{New: func() any { return new([blockSize]byte) }}}
	s.known, _ = lru.New[string, Blob](remembered) // it fails only for no room at all
	s.whole, _ = lru.New[string, fs.FileInfo](remembered)
	return s
}

// Remote reports whether the backend is shared by machines that share no folder.
func (s *Store) Remote() bool {
	_, local := s.Backend.(Folder)
	return !local
}

// Prepare makes the storage's folder, if it has one. Only whoever asks for work does:
// where a share is not mounted, a worker would fill its own disk.
func (s *Store) Prepare() error {
	if s.Remote() {
		return nil
	}
	return os.MkdirAll(s.Backend.String(), 0o700)
}

// Prepared fails if this machine lacks the storage's folder.
func (s *Store) Prepared() error {
	if _, err := os.Stat(s.Backend.String()); err != nil && !s.Remote() {
		return atomicfile.Named(s.Backend.String(), err)
	}
	return nil
}

// Name returns a blob's name in a backend.
func Name(sha256 string) string { return sha256[:2] + "/" + sha256 }

// Put stores a file, which must not be changed afterwards. Recording the blob is the caller's job.
func (s *Store) Put(ctx context.Context, path string) (Blob, error) {
	b, err := Hash(ctx, path)
	if err != nil {
		return Blob{}, err
	}
	b.Stored, b.Places = true, nil
	return b, s.PutHashed(ctx, path, b)
}

// PutHashed is [Store.Put] for a file whose hash is known.
func (s *Store) PutHashed(ctx context.Context, path string, b Blob) error {
	file, err := os.Open(path)
	if err != nil {
		return atomicfile.Named(path, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	s.Backend.Forget(Name(b.SHA256))
	return s.Backend.Put(ctx, Name(b.SHA256), file, b.Size)
}

// Delete removes blobs from the backend. It never touches a place.
func (s *Store) Delete(ctx context.Context, blobs []Blob) error {
	var errs []error
	for _, b := range blobs {
		s.known.Remove(b.SHA256)
		errs = append(errs, s.Backend.Delete(ctx, Name(b.SHA256)))
	}
	return errors.Join(errs...)
}

// source is one object or file that may hold a blob.
type source struct {
	Backend
	name, shown string
}

func fileSource(path string) source {
	return source{Folder(filepath.Dir(path)), filepath.Base(path), path}
}

func (s *Store) sources(b Blob) (all []source) {
	for _, path := range b.Places { // they are nearer than a bucket
		all = append(all, fileSource(path))
	}
	if b.Stored || len(all) == 0 {
		all = append(all, source{s.Backend, Name(b.SHA256), s.Backend.String() + "/" + Name(b.SHA256)})
	}
	return all
}

// try calls use with each source until one serves. If none does it asks the catalog
// again, since the blob may have moved.
func (s *Store) try(ctx context.Context, sha256 string, use func(Blob, source) error) error {
	b, cached := s.known.Get(sha256)
	if !cached {
		var err error
		if b, err = s.catalog.Blob(ctx, sha256); err != nil {
			return err
		}
		s.known.Add(sha256, b)
	}
	var worst error
	for _, from := range s.sources(b) {
		err := s.complete(ctx, &b, from)
		if err == nil {
			err = use(b, from)
		}
		switch _, local := from.Backend.(Folder); {
		case err == nil || ctx.Err() != nil:
			return err
		case errors.Is(err, ErrChanged), errors.Is(err, io.ErrUnexpectedEOF):
			from.Forget(from.name)
			worst = cmp.Or(changed(worst), error(&Damage{sha256, from.shown, ErrChanged}))
		case local || errors.Is(err, fs.ErrNotExist):
			worst = cmp.Or(worst, error(&Damage{sha256, from.shown, atomicfile.Cause(err)}))
		default: // the bucket is away, and may well have it
			return err
		}
	}
	if s.known.Remove(sha256); cached {
		return s.try(ctx, sha256, use)
	}
	return worst
}

func changed(err error) error {
	if errors.Is(err, ErrChanged) {
		return err
	}
	return nil
}

// complete works out the checksums that a record of the first format lacks.
func (s *Store) complete(ctx context.Context, b *Blob, from source) error {
	if int64(len(b.Sums)) == 4*b.blocks() {
		return nil
	}
	sums, err, _ := s.working.Do(b.SHA256+from.shown, func() (any, error) {
		ctx := context.WithoutCancel(ctx) // others wait for it too
		path, release, err := from.Local(ctx, from.name)
		if err != nil {
			return nil, err
		}
		defer release()
		hashed, err := Hash(ctx, path)
		if err != nil {
			return nil, errors.Unwrap(err)
		} else if hashed.SHA256 != b.SHA256 {
			return nil, ErrChanged
		}
		// A reader must not wait for a writer. What is not saved is worked out again.
		brief, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
		defer cancel()
		_ = s.catalog.SetSums(brief, hashed)
		return hashed.Sums, nil
	})
	if err == nil {
		b.Sums, _ = sums.([]byte)
		s.known.Add(b.SHA256, *b)
	}
	return err
}
