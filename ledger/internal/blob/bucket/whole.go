package bucket

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// wholeName is the file of a whole object. Its last use is the time of its folder, since a
// change of its own would look to a reader like a change of its bytes.
const wholeName = "whole"

// hold returns a hard link of the caller's own to a whole object, which so outlasts any
// sweep. fetch fills a file, and reports whether it is fit to be cached.
func (c *cache) hold(ctx context.Context, name string, fetch func(*os.File) (bool, error)) (path string, release func(), err error) {
	c.dropAbandoned()
	folder, release, err := c.newHeld(ctx)
	if err != nil {
		return "", nil, c.fault(ctx, err)
	}
	path = filepath.Join(folder, "object")
	if err := c.linkOrFetch(ctx, name, path, fetch); err != nil {
		release()
		return "", nil, err
	}
	return path, release, nil
}

func (c *cache) linkOrFetch(ctx context.Context, name, path string, fetch func(*os.File) (bool, error)) error {
	small, large := filepath.Join(c.folder(name), wholeName), filepath.Join(c.root, "large", c.key(name))
	cached := func() bool {
		_ = os.Chtimes(filepath.Dir(small), time.Now(), time.Now()) // if it exists
		return os.Link(small, path) == nil || os.Link(large, path) == nil
	}
	if cached() {
		return nil
	}
	// Objects share 4,096 locks, which are never deleted.
	unlock, err := lock(ctx, filepath.Join(c.root, "locks", c.key(name)[:3]), 50*time.Millisecond)
	if err != nil {
		return c.fault(ctx, err)
	}
	defer unlock()
	if cached() {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return c.fault(ctx, err)
	}
	fit, err := fetch(file)
	if err != nil {
		_ = file.Close()
		return err
	}
	info, err := file.Stat()
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return c.fault(ctx, err)
	}
	link := func(to string) error { return errors.Join(os.MkdirAll(filepath.Dir(to), 0o700), os.Link(path, to)) }
	// Where this fails, as on a disk with no hard links, the next caller fetches it again.
	if fit && info.Size() <= c.limit/2 {
		_ = c.add(ctx, info.Size(), func() error { return link(small) })
	} else if fit { // a master is wanted again for each piece of its stream
		_ = c.exclusively(ctx, func() error { return errors.Join(os.RemoveAll(filepath.Dir(large)), link(large)) })
	}
	return nil
}

// fault wraps no cause, since a missing folder must not pass for a missing object.
func (c *cache) fault(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("the cache in %s cannot be written: %s", c.root, err.Error())
}

// newHeld makes a folder that is deleted on release, or once its process has died.
func (c *cache) newHeld(ctx context.Context) (folder string, release func(), err error) {
	all := filepath.Join(c.root, "held")
	if err := os.MkdirAll(all, 0o700); err != nil {
		return "", nil, err
	}
	if folder, err = os.MkdirTemp(all, ""); err != nil {
		return "", nil, err
	}
	unlock, err := lock(ctx, filepath.Join(folder, "lock"), time.Millisecond)
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(folder))
	}
	return folder, sync.OnceFunc(func() {
		unlock()
		_ = os.RemoveAll(folder) // else dropAbandoned will
	}), nil
}

// dropAbandoned deletes what dead processes held. A folder gets its object only after
// its lock is taken, so one with an object and a free lock has no user.
func (c *cache) dropAbandoned() {
	folders, _ := os.ReadDir(filepath.Join(c.root, "held"))
	for _, entry := range folders {
		folder := filepath.Join(c.root, "held", entry.Name())
		info, err := entry.Info()
		if _, missing := os.Stat(filepath.Join(folder, "object")); missing != nil && (err != nil || time.Since(info.ModTime()) < time.Hour) {
			continue
		}
		l := flock.New(filepath.Join(folder, "lock"))
		if free, _ := l.TryLock(); free {
			_, _ = l.Unlock(), os.RemoveAll(folder)
		}
	}
}
