package bucket_test

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/internal/s3test"
	"github.com/cyclemark/cyclemark/ledger/internal/blob/bucket"
)

func bytesIn(folder string) (size int64) {
	_ = filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}

func blockIsFetchedOnce(t *testing.T, s *s3test.Server) {
	var gets atomic.Int64
	asked, answer := make(chan struct{}), make(chan struct{})
	through(t, s, func(r *http.Response) {
		if r.Request.Method == http.MethodGet && gets.Add(1) == 1 {
			close(asked)
			<-answer
		}
	})
	address, options := s.NewURL(), bucket.Options{Cache: t.TempDir()}
	b := open(t, address, options)
	content := put(t, b, "a", mib)
	read := func(b *bucket.Bucket) error {
		got := make([]byte, mib)
		err := b.ReadAt(t.Context(), "a", got, 0)
		if err == nil && !bytes.Equal(got, content) {
			return errors.New("the bytes differ")
		}
		return err
	}
	// The first to ask leaves, and takes nobody along.
	ctx, leave := context.WithCancel(t.Context())
	go func() { <-asked; leave() }()
	if err := b.ReadAt(ctx, "a", []byte{0}, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("leaving gives %v", err)
	}
	var viewers errgroup.Group
	for range 20 {
		viewers.Go(func() error { return read(b) })
	}
	close(answer)
	other := open(t, address, options)
	if must(t, errors.Join(viewers.Wait(), read(other))); gets.Load() != 1 {
		t.Errorf("%d requests", gets.Load())
	}
	other.Forget("a")
	if must(t, read(b)); gets.Load() != 2 {
		t.Errorf("%d requests after another has forgotten it", gets.Load())
	}
	// A power cut may leave a block short, an owner may delete the cache, and a disk may take nothing.
	blocks, _ := filepath.Glob(filepath.Join(options.Cache, "*/objects/*/0"))
	must(t, errors.Join(os.Truncate(blocks[0], 10), read(b), os.RemoveAll(options.Cache), read(b)))
	must(t, errors.Join(os.RemoveAll(options.Cache), os.WriteFile(options.Cache, nil, 0o600), read(b)))
	if _, _, err := b.Local(t.Context(), "a"); err == nil || errors.Is(err, fs.ErrNotExist) {
		t.Errorf("with no cache, a local file gives %v", err)
	}
}

func cacheKeepsWhatIsInUse(t *testing.T, s *s3test.Server) {
	gets := countGets(t, s)
	b := open(t, s.NewURL(), bucket.Options{CacheBytes: 16 * mib}) // three blocks
	put(t, b, "a", 16*mib)
	read := func(blocks ...int64) (fetched int64) {
		before := gets.Load()
		for _, block := range blocks {
			must(t, b.ReadAt(t.Context(), "a", []byte{0}, block*4*mib))
		}
		return gets.Load() - before
	}
	if first, again := read(0, 1, 2, 0, 3), read(0, 2, 3); first != 4 || again != 0 || read(1) != 1 {
		t.Errorf("%d and %d requests", first, again)
	}
}

func localFileOutlastsTheCache(t *testing.T, s *s3test.Server) {
	gets, options := countGets(t, s), bucket.Options{Cache: t.TempDir(), CacheBytes: 16 * mib}
	b := open(t, s.NewURL(), options)
	for name, size := range map[string]int{"small": mib, "large": 15 * mib} {
		content, before := put(t, b, name, size), gets.Load()
		paths, releases := make([]string, 3), make([]func(), 3)
		var workers errgroup.Group
		for i := range paths {
			workers.Go(func() (err error) { paths[i], releases[i], err = b.Local(t.Context(), name); return err })
		}
		if must(t, workers.Wait()); gets.Load() != before+1 {
			t.Errorf("%s: %d requests", name, gets.Load()-before)
		}
		releases[0]()
		releases[0]()
		releases[1]()
		must(t, b.Delete(t.Context(), name))
		open(t, b.String(), options) // which tidies up
		if got, err := os.ReadFile(paths[2]); !bytes.Equal(got, content) {
			t.Errorf("%s: %v", name, err)
		}
		if releases[2](); bytesIn(options.Cache) > 100 {
			t.Errorf("%s: %d bytes are left", name, bytesIn(options.Cache))
		}
	}
}

const sharedSize, sharedLimit = 30 * mib, 16 * mib

func processesShareTheCache(t *testing.T, s *s3test.Server) {
	address, options := s.NewURL(), bucket.Options{Cache: t.TempDir(), CacheBytes: sharedLimit}
	b := open(t, address, options)
	put(t, b, "a", sharedSize)
	put(t, b, "b", 5*mib)
	var processes errgroup.Group
	for range 3 {
		processes.Go(func() error {
			cmd := exec.Command(os.Args[0])
			cmd.Env, cmd.Stderr = append(os.Environ(), "READ_BUCKET="+address, "READ_CACHE="+options.Cache), os.Stderr
			return cmd.Run()
		})
	}
	must(t, processes.Wait())
	open(t, address, options) // which drops what they held
	if size := bytesIn(options.Cache); size > sharedLimit || size == 0 {
		t.Errorf("the cache has %d bytes", size)
	}
}

// TestMain is also one of the processes that share a cache.
func TestMain(m *testing.M) {
	if address := os.Getenv("READ_BUCKET"); address != "" {
		if err := readAtRandom(address, os.Getenv("READ_CACHE")); err != nil {
			panic(err)
		}
		return
	}
	m.Run()
}

// readAtRandom ends without releasing its local file.
func readAtRandom(address, cache string) error {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	b, err := bucket.Open(ctx, address, bucket.Options{Cache: cache, CacheBytes: sharedLimit})
	if err == nil {
		_, _, err = b.Local(ctx, "b")
	}
	content, got, random := seeded(sharedSize), make([]byte, 100_000), rand.New(rand.NewPCG(uint64(os.Getpid()), 0))
	for i := 0; err == nil && i < 30; i++ {
		offset := random.IntN(sharedSize - len(got))
		if err = b.ReadAt(ctx, "a", got, int64(offset)); err == nil && !bytes.Equal(got, content[offset:offset+len(got)]) {
			return errors.New("the bytes differ")
		}
		if i%10 == 4 {
			b.Forget("a")
		}
	}
	return err
}
