package bucket

import (
	"context"
	"crypto/md5"
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
)

// S3 takes up to 10,000 parts, each but the last of 5 MiB to 5 GiB.
const (
	maxParts    = 10_000
	maxPartSize = 5 << 30
	// minPartSize trades requests against what a broken line makes us send again.
	minPartSize = 16 << 20
	// parallel is how many parts of one object travel at once. None is held in memory.
	parallel = 4
)

func partSize(size int64) int64 { return max(minPartSize, (size+maxParts-1)/maxParts) }

// allowance ends a transfer that has stalled. It lets the line be as slow as 32 KiB/s.
func allowance(ctx context.Context, size int64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, time.Minute+time.Duration(size>>15)*time.Second)
}

// Put stores the first size bytes of a file, whole or not at all, in place of any object
// of that name. It leaves the file open, and its offset alone.
func (b *Bucket) Put(ctx context.Context, name string, from *os.File, size int64) error {
	defer b.Forget(name)
	whole := io.NewSectionReader(from, 0, size)
	var err error
	switch {
	case size < 0 || partSize(size) > maxPartSize:
		err = fmt.Errorf("no bucket takes an object of %d bytes", size)
	case size <= minPartSize:
		err = b.put(ctx, b.patient, name, whole)
	default:
		err = b.putParts(ctx, name, whole)
	}
	return b.explain(ctx, "write", name, err)
}

// digest returns a Content-MD5, by which the server refuses bytes that changed on the way.
// That header is signed, so the bytes need not be.
func digest(part *io.SectionReader) (string, error) {
	hash := md5.New()
	n, err := io.Copy(hash, io.NewSectionReader(part, 0, part.Size()))
	if err == nil && n < part.Size() {
		err = fmt.Errorf("the file is %d bytes shorter than it was", part.Size()-n)
	}
	return base64.StdEncoding.EncodeToString(hash.Sum(nil)), err
}

func (b *Bucket) put(ctx context.Context, client *minio.Core, name string, whole *io.SectionReader) error {
	sum, err := digest(whole)
	if err != nil {
		return err
	}
	ctx, cancel := allowance(ctx, whole.Size())
	defer cancel()
	_, err = client.PutObject(ctx, b.bucket, b.prefix+name, whole, whole.Size(), sum, "", minio.PutObjectOptions{DisableContentSha256: true})
	return err
}

// putParts is a multipart upload. minio-go's own sends a part's MD5 only from memory.
func (b *Bucket) putParts(ctx context.Context, name string, whole *io.SectionReader) error {
	key, size := b.prefix+name, partSize(whole.Size())
	upload, err := b.patient.NewMultipartUpload(ctx, b.bucket, key, minio.PutObjectOptions{})
	if err != nil {
		return err
	}
	parts := make([]minio.CompletePart, (whole.Size()+size-1)/size)
	group, sending := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for i := range parts {
		group.Go(func() error {
			if err := sending.Err(); err != nil {
				return err
			}
			offset := int64(i) * size
			part := io.NewSectionReader(whole, offset, min(size, whole.Size()-offset))
			sum, err := digest(part)
			if err != nil {
				return err
			}
			ctx, cancel := allowance(sending, part.Size())
			defer cancel()
			sent, err := b.patient.PutObjectPart(ctx, b.bucket, key, upload, i+1, part, part.Size(), minio.PutObjectPartOptions{Md5Base64: sum, DisableContentSha256: true})
			parts[i] = minio.CompletePart{PartNumber: i + 1, ETag: sent.ETag}
			return err
		})
	}
	if err = group.Wait(); err == nil {
		_, err = b.patient.CompleteMultipartUpload(ctx, b.bucket, key, upload, parts, minio.PutObjectOptions{})
	}
	if err != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		defer cancel()
		_ = b.quick.AbortMultipartUpload(ctx, b.bucket, key, upload) // else AbortStale will
	}
	return err
}

// AbortStale deletes the parts of uploads that have not grown since a time. A process that
// is killed leaves them, and so does a server that is down. They show in no listing, but
// are charged for.
func (b *Bucket) AbortStale(ctx context.Context, since time.Time) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for upload := range b.patient.ListIncompleteUploads(ctx, b.bucket, b.prefix, true) {
		if upload.Err != nil {
			return b.explain(ctx, "list the uploads to", "", upload.Err)
		}
		latest, err := b.latestPart(ctx, upload)
		if err == nil && !latest.IsZero() && latest.Before(since) {
			err = b.patient.AbortMultipartUpload(ctx, b.bucket, upload.Key, upload.UploadID)
		}
		if err != nil && minio.ToErrorResponse(err).Code != minio.NoSuchUpload {
			return b.explain(ctx, "abort an upload to", "", err)
		}
	}
	return ctx.Err()
}

// latestPart returns when an upload last grew, or zero if the server does not tell.
func (b *Bucket) latestPart(ctx context.Context, upload minio.ObjectMultipartInfo) (time.Time, error) {
	latest := upload.Initiated
	for after := 0; ; {
		page, err := b.patient.ListObjectParts(ctx, b.bucket, upload.Key, upload.UploadID, after, 1000)
		for _, part := range page.ObjectParts {
			if part.LastModified.After(latest) {
				latest = part.LastModified
			}
		}
		if err != nil || !page.IsTruncated || page.NextPartNumberMarker <= after {
			return latest, err
		}
		after = page.NextPartNumberMarker
	}
}
