package bucket

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gofrs/flock"
	lru "github.com/hashicorp/golang-lru/v2"
)

// cache is a folder that the processes of a machine share:
//
//	objects/KEY/N       block N of an object; KEY is a hash of the object's full name
//	objects/KEY/whole   all of it
//	large/KEY           the one whole object that the limit does not count
//	held/ANY/           a link to a whole object that is in use, and its user's lock
//	locks/              held by whoever fetches a whole object
//	used, used.lock     at least the bytes in objects/
//
// A file gets its name when it is complete, and never changes. So reading takes no lock,
// and anything in objects/ may be deleted at any time. Adding takes used.lock.
type cache struct {
	root, scope string
	limit       int64
	// recent spares a warm read the hash, and all but one change of a file's time a second.
	recent *lru.Cache[block, usage]
}

type block struct {
	name  string
	index int64
}

type usage struct {
	path    string
	touched time.Time
}

// overhead is counted for each file, for its last disk block and its folder.
const overhead = 8 << 10

// openCache takes a scope, which tells one bucket's names from another's.
func openCache(options Options, scope string) (c *cache, err error) {
	c = &cache{root: options.Cache, scope: scope, limit: cmp.Or(options.CacheBytes, 4<<30)}
	if c.limit < 4*blockSize {
		return nil, fmt.Errorf("the cache must have at least %d MiB", 4*blockSize>>20)
	}
	if c.root == "" {
		if c.root, err = os.UserCacheDir(); err != nil {
			return nil, fmt.Errorf("there is no folder for the cache: %w", err)
		}
	}
	// In a folder of our own, no sweep meets another's files.
	if c.root, err = filepath.Abs(filepath.Join(c.root, "cyclemark-objects-1")); err == nil {
		err = os.MkdirAll(c.root, 0o700)
	}
	if err != nil {
		return nil, fmt.Errorf("the cache cannot be made: %w", err)
	}
	c.dropAbandoned()
	c.recent, err = lru.New[block, usage](4096)
	return c, err
}

func (c *cache) key(name string) string {
	sum := sha256.Sum256([]byte(c.scope + "\n" + name))
	return hex.EncodeToString(sum[:16])
}

func (c *cache) folder(name string) string { return filepath.Join(c.root, "objects", c.key(name)) }

func (c *cache) path(at block) string {
	return filepath.Join(c.folder(at.name), strconv.FormatInt(at.index, 10))
}

// read reports whether it could fill p from a block.
func (c *cache) read(at block, p []byte, offset int64) bool {
	u, known := c.recent.Get(at)
	if !known {
		u.path = c.path(at)
	}
	file, err := os.Open(u.path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it was only read
	if now := time.Now(); now.Sub(u.touched) > time.Second {
		_ = os.Chtimes(u.path, now, now) // it may just have been swept
		c.recent.Add(at, usage{u.path, now})
	}
	_, err = file.ReadAt(p, offset)
	return err == nil
}

// fill returns what fetch does, and keeps it if it can: a full disk stops no reader.
func (c *cache) fill(ctx context.Context, at block, fetch func() ([]byte, error)) ([]byte, error) {
	// The draft comes first, so that forget takes it along, and with it bytes that may be stale.
	folder := c.folder(at.name)
	_ = os.MkdirAll(folder, 0o700)
	draft, err := os.CreateTemp(folder, "draft")
	if err != nil {
		return fetch()
	}
	data, err := fetch()
	kept := err == nil && len(data) > 0 && c.add(ctx, int64(len(data)), func() error {
		_, err := draft.Write(data)
		if err = errors.Join(err, draft.Close()); err != nil {
			return err
		}
		return os.Rename(draft.Name(), c.path(at))
	}) == nil
	if !kept {
		_, _, _ = draft.Close(), os.Remove(draft.Name()), os.Remove(folder) // the last only if it is empty
	}
	return data, err
}

func (c *cache) forget(name string) {
	_, _ = os.RemoveAll(c.folder(name)), os.Remove(filepath.Join(c.root, "large", c.key(name)))
}

// lock waits for a file's lock, which the system frees when its process ends.
func lock(ctx context.Context, path string, poll time.Duration) (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	l := flock.New(path)
	if _, err := l.TryLockContext(ctx, poll); err != nil {
		return nil, err
	}
	return func() { _ = l.Unlock() }, nil
}

// exclusively calls do while no other process adds to the cache. It does not wait long,
// since the one that does may be suspended.
func (c *cache) exclusively(ctx context.Context, do func() error) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	unlock, err := lock(ctx, filepath.Join(c.root, "used.lock"), time.Millisecond)
	if err != nil {
		return err
	}
	defer unlock()
	return do()
}

// add makes room for a file in objects/, and calls write. The count is raised first and
// lowered only by a sweep, so that no crash leaves it too low.
func (c *cache) add(ctx context.Context, size int64, write func() error) error {
	return c.exclusively(ctx, func() error {
		counter := filepath.Join(c.root, "used")
		text, _ := os.ReadFile(counter)
		used, err := strconv.ParseInt(string(text), 10, 64)
		if size += overhead; err != nil || used+size > c.limit {
			used = c.sweep(c.limit - c.limit/10 - size) // a tenth more, so that sweeps are rare
		}
		if used+size > c.limit {
			return errors.New("the cache is full")
		}
		if err := os.WriteFile(counter, strconv.AppendInt(nil, used+size, 10), 0o600); err != nil {
			return err
		}
		return write()
	})
}

// sweep deletes the least recently used files until at most keep bytes are left, and
// returns how many are.
func (c *cache) sweep(keep int64) (used int64) {
	type file struct {
		path string
		size int64
		used time.Time
	}
	var files []file
	_ = filepath.WalkDir(filepath.Join(c.root, "objects"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return nil //nolint:nilerr // it was forgotten meanwhile
		}
		if info, err := entry.Info(); err == nil {
			f := file{path, info.Size() + overhead, info.ModTime()}
			if entry.Name() == wholeName {
				if folder, err := os.Stat(filepath.Dir(path)); err == nil {
					f.used = folder.ModTime()
				}
			}
			files, used = append(files, f), used+f.size
		}
		return nil
	})
	slices.SortFunc(files, func(a, b file) int { return a.used.Compare(b.used) })
	for _, f := range files {
		if used <= keep {
			break
		}
		if err := os.Remove(f.path); err == nil || errors.Is(err, fs.ErrNotExist) { // Windows keeps a file that is open
			used -= f.size
			_ = os.Remove(filepath.Dir(f.path)) // if it is empty
		}
	}
	return used
}
