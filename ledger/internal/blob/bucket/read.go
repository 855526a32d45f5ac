package bucket

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strconv"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
)

const (
	// blockSize trades requests against what is fetched around a short read.
	blockSize = 4 << 20
	// maxFetches is how many blocks travel at once, each through memory.
	maxFetches = 16
	// maxBreaks is how often a range is asked for again when its body breaks off. minio-go
	// retries only until the body begins.
	maxBreaks = 3
)

// ReadAt fills p. A missing object is [fs.ErrNotExist], and a short one [io.ErrUnexpectedEOF].
func (b *Bucket) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	if offset < 0 {
		return &fs.PathError{Op: "read", Path: b.String() + "/" + name, Err: fs.ErrInvalid}
	}
	if len(p) == 0 {
		_, err := b.Size(ctx, name)
		return err
	}
	for len(p) > 0 {
		at, within := block{name, offset / blockSize}, offset%blockSize
		part := p[:min(int64(len(p)), blockSize-within)]
		if err := b.readBlock(ctx, at, part, within); err != nil {
			return err
		}
		p, offset = p[len(part):], offset+int64(len(part))
	}
	return nil
}

func (b *Bucket) readBlock(ctx context.Context, at block, p []byte, offset int64) error {
	for end := offset + int64(len(p)); !b.cache.read(at, p, offset); {
		switch data, err := b.fetch(ctx, at, func() bool { return b.cache.read(at, make([]byte, len(p)), offset) }); {
		case errors.Is(err, errCached):
		case err != nil:
			return b.explain(ctx, "read", at.name, err)
		case int64(len(data)) < end:
			return &fs.PathError{Op: "read", Path: b.String() + "/" + at.name, Err: io.ErrUnexpectedEOF}
		default:
			copy(p, data[offset:])
			return nil
		}
	}
	return nil
}

var errCached = errors.New("the block has come into the cache meanwhile")

// fetch gets a block once for all who want it now, and caches it. It goes on when the
// first of them leaves. The result is shared. cached looks again, after any wait.
func (b *Bucket) fetch(ctx context.Context, at block, cached func() bool) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	flight := b.fetches.DoChan(at.name+" "+strconv.FormatInt(at.index, 10), func() (any, error) {
		ctx, cancel := allowance(context.WithoutCancel(ctx), blockSize)
		defer cancel()
		if err := b.slots.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		defer b.slots.Release(1)
		if cached() {
			return nil, errCached
		}
		return b.cache.fill(ctx, at, func() (data []byte, err error) {
			_, err = b.get(ctx, at.name, "", at.index*blockSize, blockSize, func(body io.Reader, size int64) error {
				data = make([]byte, size)
				_, err := io.ReadFull(body, data)
				return err
			})
			return data, err
		})
	})
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case result := <-flight:
		data, _ := result.Val.([]byte)
		return data, result.Err
	}
}

// get hands take a range, or as much of it as the object has, and returns that size. It may
// call take again from the start. With an etag, it fails if the object has another.
func (b *Bucket) get(ctx context.Context, name, etag string, offset, size int64, take func(body io.Reader, size int64) error) (int64, error) {
	var options minio.GetObjectOptions
	err := options.SetRange(offset, offset+size-1)
	if etag != "" {
		err = errors.Join(err, options.SetMatchETag(etag))
	}
	if err != nil {
		return 0, err
	}
	for breaks := 0; ; breaks++ {
		body, info, header, err := b.quick.GetObject(ctx, b.bucket, b.prefix+name, options)
		if minio.ToErrorResponse(err).StatusCode == http.StatusRequestedRangeNotSatisfiable {
			return 0, nil
		} else if err != nil {
			return 0, err
		}
		if info.Size < 0 || info.Size > size || offset > 0 && info.Size > 0 && header.Get("Content-Range") == "" {
			_ = body.Close()
			return 0, errors.New("the server does not answer with the range that was asked for")
		}
		err = take(body, info.Size)
		_ = body.Close()
		if _, ours := errors.AsType[*fs.PathError](err); err == nil || ours || breaks == maxBreaks || ctx.Err() != nil {
			return info.Size, err
		}
	}
}

// Local returns a file that holds the whole object, and stays until release is called. It
// must only be read. A machine fetches an object once for all its processes.
func (b *Bucket) Local(ctx context.Context, name string) (path string, release func(), err error) {
	return b.cache.hold(ctx, name, func(file *os.File) (bool, error) {
		current, err := b.download(ctx, name, file)
		return current, b.explain(ctx, "read", name, err)
	})
}

// download fills a file, and reports whether the bucket still has those bytes.
func (b *Bucket) download(ctx context.Context, name string, file *os.File) (current bool, err error) {
	before, err := b.stat(ctx, name)
	if err != nil {
		return false, err
	}
	group, fetching := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for offset := int64(0); offset < before.Size; offset += minPartSize {
		group.Go(func() error {
			want := min(minPartSize, before.Size-offset)
			ctx, cancel := allowance(fetching, want)
			defer cancel()
			got, err := b.get(ctx, name, before.ETag, offset, want, func(body io.Reader, size int64) error {
				_, err := io.CopyN(io.NewOffsetWriter(file, offset), body, size)
				return err
			})
			if err == nil && got < want {
				return fmt.Errorf("the server has %d bytes at %d, and had promised %d", got, offset, want)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return false, err
	}
	after, err := b.stat(ctx, name)
	return err == nil && after.ETag == before.ETag, nil
}
