package ledger

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"runtime/pprof"
	"syscall"
	"testing"
	"time"
)

func TestZServe(t *testing.T) {
	l, err := Open(context.Background(), "/tmp/stream/L")
	must(t, err)
	cs, _ := l.Copies(t.Context(), "")
	tok := path.Base(cs[0].Link)
	ours := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := l.ServeLink(w, r, tok, r.URL.Path[1:]); err != nil {
			panic(err)
		}
	}))
	dir := t.TempDir()
	plain := httptest.NewServer(http.FileServer(http.Dir(dir)))
	cpu := func() time.Duration {
		var u syscall.Rusage
		syscall.Getrusage(0, &u)
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	buf := make([]byte, 256<<10)
	f, _ := os.Create("/tmp/stream/s.prof")
	pprof.StartCPUProfile(f)
	defer pprof.StopCPUProfile()
	for _, name := range []string{"video-640x360-0.m4s", "audio-0-0.m4s"} {
		r, _ := http.Get(ours.URL + "/" + name)
		b, _ := io.ReadAll(r.Body)
		os.WriteFile(dir+"/"+name, b, 0o600)
		for _, s := range []*httptest.Server{ours, plain} {
			t0 := cpu()
			for range 1500 {
				r, _ := http.Get(s.URL + "/" + name)
				io.CopyBuffer(struct{ io.Writer }{io.Discard}, r.Body, buf)
				r.Body.Close()
			}
			fmt.Println(name, len(b), (cpu()-t0)/1500)
		}
	}
}
