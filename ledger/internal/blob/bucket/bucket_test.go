package bucket_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/internal/s3test"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/blob/bucket"
)

const mib = 1 << 20

var _ blob.Backend = (*bucket.Bucket)(nil)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func seeded(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size), byte(size >> 20)}).Read(content)
	return content
}

func noise(t testing.TB, size int) (*os.File, []byte) {
	content, path := seeded(size), filepath.Join(t.TempDir(), "noise")
	must(t, os.WriteFile(path, content, 0o600))
	file, err := os.Open(path)
	must(t, err)
	t.Cleanup(func() { _ = file.Close() })
	return file, content
}

func put(t testing.TB, to blob.Backend, name string, size int) []byte {
	t.Helper()
	file, content := noise(t, size)
	must(t, to.Put(t.Context(), name, file, int64(size)))
	return content
}

func open(t testing.TB, address string, options bucket.Options) *bucket.Bucket {
	t.Helper()
	if options.Cache == "" {
		options.Cache = t.TempDir()
	}
	b, err := bucket.Open(t.Context(), address, options)
	must(t, err)
	return b
}

func names(t testing.TB, b blob.Backend) (all []string) {
	t.Helper()
	must(t, b.List(t.Context(), func(name string, modified time.Time) error {
		if all = append(all, name); time.Since(modified).Abs() > time.Hour {
			return fmt.Errorf("%s was modified at %v", name, modified)
		}
		return nil
	}))
	return all
}

// through has requests pass a proxy before the server. It calls meddle with each answer.
func through(t *testing.T, s *s3test.Server, meddle func(*http.Response)) {
	server, err := url.Parse(s.Endpoint)
	must(t, err)
	proxy := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite:        func(r *httputil.ProxyRequest) { r.SetURL(server); r.Out.Host = r.In.Host },
		ModifyResponse: func(r *http.Response) error { meddle(r); return nil },
		ErrorHandler:   func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})
	t.Cleanup(proxy.Close)
	t.Setenv("AWS_ENDPOINT_URL_S3", proxy.URL)
}

func countGets(t *testing.T, s *s3test.Server) *atomic.Int64 {
	var gets atomic.Int64
	through(t, s, func(r *http.Response) {
		if r.Request.Method == http.MethodGet {
			gets.Add(1)
		}
	})
	return &gets
}

func uploads(t *testing.T, s *s3test.Server, b *bucket.Bucket) int {
	t.Helper()
	list, err := s.Client.ListMultipartUploads(t.Context(), s.Bucket, filepath.Base(b.String()), "", "", "", 100)
	must(t, err)
	return len(list.Uploads)
}

// The tests share one server, which is slow to start.
func TestBucket(t *testing.T) {
	s := s3test.Start(t)
	s.Setenv(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, *s3test.Server)
	}{
		{"it answers as a folder does", answersAsAFolder},
		{"a listing has all pages, and one prefix", listsAllPages},
		{"settings are found, and faults named", findsSettings},
		{"a failed upload leaves nothing", failedUploadLeavesNothing},
		{"a broken body is fetched again", brokenBodyIsFetchedAgain},
		{"a block is fetched once", blockIsFetchedOnce},
		{"the cache keeps what is in use", cacheKeepsWhatIsInUse},
		{"a local file outlasts the cache", localFileOutlastsTheCache},
		{"processes share a bounded cache", processesShareTheCache},
		{"the server dies in mid-work", serverDiesInMidWork},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, s) })
	}
}

func answersAsAFolder(t *testing.T, s *s3test.Server) {
	b, folder := open(t, s.NewURL(), bucket.Options{CacheBytes: 24 * mib}), blob.Folder(t.TempDir())
	must(t, b.Check(t.Context()))
	sizes := map[string]int{"empty": 0, "a/one": 1, "a b+ü": 4 * mib, "parts": 33*mib + 5}
	for name, size := range sizes {
		put(t, b, name, 7)
		must(t, b.ReadAt(t.Context(), name, make([]byte, 7), 0)) // these bytes must not stay cached
		content := put(t, b, name, size)
		put(t, folder, name, size)
		path, release, err := b.Local(t.Context(), name)
		must(t, err)
		whole, err := os.ReadFile(path)
		release()
		if got, sizeErr := b.Size(t.Context(), name); got != int64(size) || !bytes.Equal(whole, content) {
			t.Errorf("%s has %d bytes: %v, %v", name, got, err, sizeErr)
		}
	}
	if got, want := names(t, b), names(t, folder); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("it lists %q", got)
	}
	rapid.Check(t, func(r *rapid.T) {
		name := rapid.SampledFrom([]string{"empty", "a/one", "a b+ü", "parts", "parts", "missing"}).Draw(r, "name")
		offset := max(rapid.SampledFrom([]int{0, 4 * mib, 16 * mib, sizes[name], 40 * mib}).Draw(r, "edge")+rapid.IntRange(-3, 3).Draw(r, "off"), 0)
		size := rapid.SampledFrom([]int{1, 2, 3, 70_000, 5 * mib}).Draw(r, "size")
		got, want := make([]byte, size), make([]byte, size)
		err, wantErr := b.ReadAt(t.Context(), name, got, int64(offset)), folder.ReadAt(t.Context(), name, want, int64(offset))
		if errors.Is(err, fs.ErrNotExist) != errors.Is(wantErr, fs.ErrNotExist) || errors.Is(err, io.ErrUnexpectedEOF) != errors.Is(wantErr, io.ErrUnexpectedEOF) ||
			wantErr == nil && (err != nil || !bytes.Equal(got, want)) {
			r.Fatalf("got %v, want %v", err, wantErr)
		}
	})
	must(t, errors.Join(b.ReadAt(t.Context(), "parts", []byte{0}, 0), b.Delete(t.Context(), "parts"), b.Delete(t.Context(), "parts")))
	_, sizeErr := b.Size(t.Context(), "parts")
	_, _, localErr := b.Local(t.Context(), "parts")
	for _, err := range []error{sizeErr, localErr, b.ReadAt(t.Context(), "parts", []byte{0}, 0)} {
		if !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a deleted object gives %v", err)
		}
	}
}

func listsAllPages(t *testing.T, s *s3test.Server) {
	address := s.NewURL()
	b, want := open(t, address+"/", bucket.Options{}), make([]string, 1003)
	put(t, open(t, address+"-other", bucket.Options{}), "stranger", 1)
	file, _ := noise(t, 0)
	var group errgroup.Group
	group.SetLimit(8)
	for i := range want {
		want[i] = fmt.Sprintf("%04d", i)
		group.Go(func() error { return b.Put(t.Context(), want[i], file, 0) })
	}
	must(t, group.Wait())
	if got := names(t, b); !slices.Equal(got, want) {
		t.Errorf("it lists %d", len(got))
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := b.List(ctx, func(string, time.Time) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("a listing that was cut short gives %v", err)
	}
}

func findsSettings(t *testing.T, s *s3test.Server) {
	profiles := filepath.Join(t.TempDir(), "config")
	must(t, os.WriteFile(profiles, fmt.Appendf(nil, "[profile studio]\naws_access_key_id = %s\naws_secret_access_key = %s\nservices = own\n[services own]\ns3 =\n  endpoint_url = %s\n",
		os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY"), s.Endpoint), 0o600))
	keys := fmt.Sprintf(`{"AccessKeyId": %q, "SecretAccessKey": %q}`, os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY"))
	container := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, keys) }))
	defer container.Close()
	const keyless = "AWS_ACCESS_KEY_ID= AWS_SECRET_ACCESS_KEY= "
	for _, c := range []struct{ env, address, want string }{
		{keyless + "AWS_REGION= AWS_PROFILE=studio AWS_CONFIG_FILE=" + profiles, "", ""},
		{keyless + "AWS_CONTAINER_CREDENTIALS_FULL_URI=" + container.URL, "", ""},
		{"AWS_ENDPOINT_URL=http://127.0.0.1:1 AWS_ENDPOINT_URL_S3=" + s.Endpoint, "", ""},
		{keyless, "", "no credentials were found"},
		{"AWS_SECRET_ACCESS_KEY=s3cret", "", "does not accept the credentials"},
		{"AWS_PROFILE=nobody", "", "nobody"},
		{"AWS_ENDPOINT_URL=http://127.0.0.1:1", "", "check that http://127.0.0.1:1 is up"},
		{"AWS_ENDPOINT_URL=127.0.0.1:1", "", "must be https://HOST"},
		{"", "s3://owner:s3cret@films/a", "takes no password"},
		{"", "s3://127.0.0.1:9000/films", "s3://BUCKET/PREFIX"},
		{"", "s3://films/../a", "s3://BUCKET/PREFIX"},
		{"", "films", "s3://BUCKET/PREFIX"},
	} {
		t.Run("", func(t *testing.T) {
			for variable := range strings.FieldsSeq(c.env) {
				name, value, _ := strings.Cut(variable, "=")
				t.Setenv(name, value)
			}
			if c.address == "" {
				c.address = s.NewURL()
			}
			b, err := bucket.Open(t.Context(), c.address, bucket.Options{Cache: t.TempDir()})
			if err == nil {
				err = b.Check(t.Context())
			}
			if text := fmt.Sprint(err); (err == nil) != (c.want == "") || !strings.Contains(text, c.want) || strings.Contains(text, "s3cret") {
				t.Errorf("%s %s: %v", c.env, c.address, err)
			}
		})
	}
	// A missing bucket must not look like the loss of every object.
	b := open(t, "s3://absent", bucket.Options{})
	_, sizeErr := b.Size(t.Context(), "a")
	for _, err := range []error{sizeErr, b.ReadAt(t.Context(), "a", []byte{0}, 0)} {
		if errors.Is(err, fs.ErrNotExist) || !strings.Contains(fmt.Sprint(err), "no such bucket") {
			t.Errorf("a missing bucket gives %v", err)
		}
	}
}

func failedUploadLeavesNothing(t *testing.T, s *s3test.Server) {
	ctx, cancel := context.WithCancel(t.Context())
	through(t, s, func(r *http.Response) {
		if r.Request.URL.Query().Has("partNumber") {
			cancel()
		}
	})
	b := open(t, s.NewURL(), bucket.Options{})
	old := put(t, b, "a", 5)
	file, _ := noise(t, 17*mib)
	if err := b.Put(ctx, "a", file, 17*mib); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped upload gives %v", err)
	}
	if err := b.Put(t.Context(), "a", file, 18*mib); !strings.Contains(fmt.Sprint(err), "shorter") {
		t.Errorf("a short file gives %v", err)
	}
	got := make([]byte, 5)
	if must(t, b.ReadAt(t.Context(), "a", got, 0)); !bytes.Equal(got, old) || uploads(t, s, b) != 0 {
		t.Errorf("it has %x, and %d uploads", got, uploads(t, s, b))
	}
}

func brokenBodyIsFetchedAgain(t *testing.T, s *s3test.Server) {
	var breaks atomic.Int64
	through(t, s, func(r *http.Response) {
		if r.Request.Method == http.MethodGet && breaks.Add(-1) >= 0 {
			r.Body = struct {
				io.Reader
				io.Closer
			}{io.LimitReader(r.Body, mib/2), r.Body}
		}
	})
	b := open(t, s.NewURL(), bucket.Options{})
	content, got := put(t, b, "a", mib), make([]byte, mib)
	breaks.Store(100)
	_, _, localErr := b.Local(t.Context(), "a")
	for _, err := range []error{localErr, b.ReadAt(t.Context(), "a", got[:10], 0)} {
		if err == nil || errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("a broken line gives %#v, which must not look like a short object", err)
		}
	}
	breaks.Store(2)
	if must(t, b.ReadAt(t.Context(), "a", got, 0)); !bytes.Equal(got, content) {
		t.Error("the bytes differ")
	}
}

func serverDiesInMidWork(t *testing.T, s *s3test.Server) {
	var armed atomic.Bool
	dead := make(chan struct{})
	through(t, s, func(r *http.Response) {
		if r.Request.URL.Query().Has("partNumber") && armed.Swap(false) {
			s.Kill()
			close(dead)
		}
	})
	b, got := open(t, s.NewURL(), bucket.Options{}), make([]byte, 5*mib)
	kept := put(t, b, "kept", len(got))
	must(t, b.ReadAt(t.Context(), "kept", got[:1], 0))
	file, content := noise(t, 40*mib)
	armed.Store(true)
	if b.Put(t.Context(), "master", file, 40*mib) == nil {
		t.Fatal("the upload passed")
	}
	<-dead
	must(t, b.ReadAt(t.Context(), "kept", got[:mib], 0)) // from the cache
	if err := b.ReadAt(t.Context(), "kept", got, 0); err == nil || errors.Is(err, fs.ErrNotExist) || errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a server that is down gives %v", err)
	}
	s.Resume(t)
	if must(t, b.ReadAt(t.Context(), "kept", got, 0)); !bytes.Equal(got, kept) || !slices.Equal(names(t, b), []string{"kept"}) {
		t.Errorf("afterwards it lists %q", names(t, b))
	}
	if must(t, b.AbortStale(t.Context(), time.Now().Add(-time.Hour))); uploads(t, s, b) != 1 {
		t.Error("an upload that may be under way was aborted")
	}
	if must(t, b.AbortStale(t.Context(), time.Now().Add(time.Minute))); uploads(t, s, b) != 0 {
		t.Error("a stale upload is left")
	}
	must(t, b.Put(t.Context(), "master", file, 40*mib))
	body, _, _, err := s.Client.GetObject(t.Context(), s.Bucket, filepath.Base(b.String())+"/master", minio.GetObjectOptions{})
	must(t, err)
	if whole, err := io.ReadAll(body); errors.Join(err, body.Close()) != nil || !bytes.Equal(whole, content) {
		t.Errorf("the second try differs: %v", err)
	}
}
