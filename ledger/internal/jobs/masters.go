package jobs

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// ErrChanged means that the file at a master's path is not that master.
var ErrChanged = errors.New("it has changed since it was issued")

// Masters remembers the hashes of masters and other files, so that each is read once
// while its size and time stay the same. The zero value is ready, and safe for concurrent use.
type Masters struct {
	mu     sync.Mutex
	hashed map[string]disk.Hashed
}

// Hash returns the hash of the file at path.
func (m *Masters) Hash(ctx context.Context, path string) (disk.Hashed, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if known := m.hashed[path]; known.Unchanged(path) {
		return known, nil
	}
	hashed, err := disk.Hash(ctx, path)
	if m.hashed == nil {
		m.hashed = map[string]disk.Hashed{}
	}
	m.hashed[path] = hashed
	return hashed, err
}

// Check makes sure that a title's master is at its path.
func (m *Masters) Check(ctx context.Context, t store.Title) error {
	hashed, err := m.Hash(ctx, t.Path)
	if err == nil && hashed.SHA256 != t.SHA256 {
		err = disk.Named(t.Path, ErrChanged)
	}
	if err != nil {
		return fmt.Errorf("the master of %q: %w", t.Name, err)
	}
	return nil
}

// QuickCheck is Check, but believes a size and a time that are as they were recorded.
// That will do for reading, where a wrong master can only fail to help.
func (m *Masters) QuickCheck(ctx context.Context, t store.Title) error {
	if info, err := disk.Regular(t.Path); err == nil && info.Size() == t.Size && info.ModTime().UnixNano() == t.Modified {
		return nil
	}
	return m.Check(ctx, t)
}

// Intact reports whether a file that was made is still there, and the same.
func (m *Masters) Intact(ctx context.Context, f store.File) bool {
	info, err := disk.Regular(f.Path())
	if err != nil || f.State != store.Made || info.Size() != f.Size {
		return false
	}
	if info.ModTime().UnixNano() == f.Modified {
		return true
	}
	hashed, err := m.Hash(ctx, f.Path())
	return err == nil && hashed.SHA256 == f.SHA256
}

// Index returns a title's index. One that is missing, or of another version, is
// built from the master and stored.
func (m *Masters) Index(ctx context.Context, s *store.Store, t store.Title) (*index.Index, error) {
	data, err := s.Fingerprint(ctx, t.ID)
	if err != nil {
		return nil, err
	}
	if stored, err := index.Parse(data); err == nil {
		return stored, nil
	}
	if err := m.QuickCheck(ctx, t); err != nil {
		return nil, err
	}
	built, err := index.Build(ctx, t.Path)
	if err != nil {
		return nil, err
	}
	_ = s.SetFingerprint(ctx, t.ID, built.Bytes()) // if it is not stored, it is built again
	return built, nil
}
