// Package bucket keeps objects in an S3-compatible bucket, and reads them through a
// cache on disk. An object is expected to keep its bytes for as long as it has its name:
// another machine's cache does not learn of a change.
package bucket

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"
)

// Options are a machine's own settings.
type Options struct {
	// Cache is a folder that any number of processes and buckets may share. Empty means
	// the user's cache folder.
	Cache string
	// CacheBytes bounds the cache, for all of them together. 0 means 4 GiB. Beyond it are
	// only the files of [Bucket.Local] that are in use, and the latest one that is larger
	// than half of it.
	CacheBytes int64
}

// Bucket is safe for concurrent use, and needs no closing.
type Bucket struct {
	bucket, prefix string // the prefix is empty, or ends in a slash
	service
	cache   *cache
	fetches singleflight.Group
	slots   *semaphore.Weighted
}

// Open takes s3://BUCKET or s3://BUCKET/PREFIX. It finds the credentials, the region and
// the endpoint as AWS's tools do, but asks nothing of any server: see [Bucket.Check].
func Open(ctx context.Context, address string, options Options) (*Bucket, error) {
	rest, ok := strings.CutPrefix(address, "s3://")
	bucket, prefix, _ := strings.Cut(rest, "/")
	switch prefix = strings.TrimSuffix(prefix, "/"); {
	case strings.Contains(rest, "@") && strings.Contains(rest, ":"):
		return nil, errors.New("a bucket's address takes no password; write s3://BUCKET/PREFIX, and set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	case !ok || s3utils.CheckValidBucketName(bucket) != nil || strings.ContainsAny(bucket, ":") || strings.ContainsAny(prefix, "?#") ||
		prefix != "" && (!fs.ValidPath(prefix) || prefix == "."):
		return nil, fmt.Errorf("%s: a bucket's address is s3://BUCKET/PREFIX; name a server other than AWS in AWS_ENDPOINT_URL", address)
	case prefix != "":
		prefix += "/"
	}
	b := &Bucket{bucket: bucket, prefix: prefix, slots: semaphore.NewWeighted(maxFetches)}
	var err error
	if b.service, err = findService(ctx); err == nil {
		b.cache, err = openCache(options, b.endpoint+" "+b.String())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", b, err)
	}
	return b, nil
}

// String returns the bucket's address.
func (b *Bucket) String() string { return strings.TrimSuffix("s3://"+b.bucket+"/"+b.prefix, "/") }

// Size asks the bucket, and not the cache. A missing object is [fs.ErrNotExist].
func (b *Bucket) Size(ctx context.Context, name string) (int64, error) {
	info, err := b.stat(ctx, name)
	return info.Size, b.explain(ctx, "read", name, err)
}

func (b *Bucket) stat(ctx context.Context, name string) (minio.ObjectInfo, error) {
	info, err := b.quick.StatObject(ctx, b.bucket, b.prefix+name, minio.StatObjectOptions{})
	if status := minio.ToErrorResponse(err).StatusCode; status/100 == 4 {
		// The answer to HEAD has no text, so a missing bucket looks like a missing object.
		if _, again := b.get(ctx, name, "", 0, 1, func(io.Reader, int64) error { return nil }); again != nil {
			return info, again
		}
		return b.quick.StatObject(ctx, b.bucket, b.prefix+name, minio.StatObjectOptions{})
	}
	return info, err
}

// Delete takes a missing object for deleted.
func (b *Bucket) Delete(ctx context.Context, name string) error {
	defer b.Forget(name)
	err := b.patient.RemoveObject(ctx, b.bucket, b.prefix+name, minio.RemoveObjectOptions{})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return nil
	}
	return b.explain(ctx, "delete", name, err)
}

// List calls each for every object under the prefix, and stops at its first error. It
// leaves out names that begin with a dot.
func (b *Bucket) List(ctx context.Context, each func(name string, modified time.Time) error) error {
	for object := range b.patient.ListObjectsIter(ctx, b.bucket, minio.ListObjectsOptions{Prefix: b.prefix, Recursive: true}) {
		if object.Err != nil {
			return b.explain(ctx, "list", "", object.Err)
		}
		// A web console makes a folder as an object whose name ends in a slash.
		if name := strings.TrimPrefix(object.Key, b.prefix); name != "" && name[0] != '.' && !strings.HasSuffix(name, "/") {
			if err := each(name, object.LastModified); err != nil {
				return err
			}
		}
	}
	return ctx.Err() // the listing ends in silence when ctx does
}

// Forget drops what this machine has cached of an object. A file that [Bucket.Local] has
// given stays until it is released.
func (b *Bucket) Forget(name string) { b.cache.forget(name) }

// Check writes, reads, lists and deletes a small object. Its error says what to mend.
func (b *Bucket) Check(ctx context.Context) error {
	name := ".check-" + rand.Text()
	want := []byte(name)
	if err := b.put(ctx, b.quick, name, io.NewSectionReader(bytes.NewReader(want), 0, int64(len(want)))); err != nil {
		return b.explain(ctx, "write to", "", err)
	}
	got := make([]byte, len(want)-1)
	err := b.ReadAt(ctx, name, got, 1)
	if err == nil && !bytes.Equal(got, want[1:]) {
		err = fmt.Errorf("%s gave back other bytes than it was given; check that AWS_ENDPOINT_URL names an S3 server", b)
	}
	if err == nil { // without leave to list, AWS answers "access denied" for a missing object
		for object := range b.quick.ListObjectsIter(ctx, b.bucket, minio.ListObjectsOptions{Prefix: b.prefix + name}) {
			err = b.explain(ctx, "list", "", object.Err)
		}
	}
	return errors.Join(err, b.Delete(ctx, name))
}
