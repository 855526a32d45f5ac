package bucket_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/s3test"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/blob/bucket"
)

// BenchmarkWarmRead gives the rate of cached reads as a share of that of a folder's, which
// are a plain file's. The two take turns, and their medians are compared, so that a busy
// machine tips nothing.
func BenchmarkWarmRead(b *testing.B) {
	const size = 32 * mib
	s := s3test.Start(b)
	s.Setenv(b)
	backends := [2]blob.Backend{blob.Folder(b.TempDir()), open(b, s.NewURL(), bucket.Options{})}
	for _, backend := range backends {
		put(b, backend, "a", size)
		must(b, backend.ReadAt(b.Context(), "a", make([]byte, size), 0))
	}
	for _, length := range []int{64 << 10, mib} {
		b.Run(fmt.Sprint(length>>10, "KiB"), func(b *testing.B) {
			var times [2][]time.Duration
			p := make([]byte, length)
			for i := 0; b.Loop(); i++ {
				for j, backend := range backends {
					start := time.Now()
					err := backend.ReadAt(b.Context(), "a", p, int64(i*37<<16%(size-length)))
					times[j] = append(times[j], time.Since(start))
					must(b, err)
				}
			}
			median := func(j int) float64 { return slices.Sorted(slices.Values(times[j]))[b.N/2].Seconds() }
			b.ReportMetric(median(0)/median(1), "of-folder")
			b.ReportMetric(float64(length)/1e6/median(1), "MB/s")
		})
	}
}

// BenchmarkPut gives all the memory that the process has taken from the system, after
// uploads of two sizes. Run it alone.
func BenchmarkPut(b *testing.B) {
	s := s3test.Start(b)
	s.Setenv(b)
	to := open(b, s.NewURL(), bucket.Options{})
	for _, size := range []int64{64 * mib, 1024 * mib} {
		b.Run(fmt.Sprint(size>>20, "MiB"), func(b *testing.B) {
			file, err := os.Create(filepath.Join(b.TempDir(), "master"))
			must(b, err)
			defer file.Close() //nolint:errcheck // it has only a hole
			must(b, file.Truncate(size))
			b.SetBytes(size)
			for b.Loop() {
				must(b, to.Put(b.Context(), "master", file, size))
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB-held")
		})
	}
}
