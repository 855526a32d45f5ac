package ledger

import (
	"errors"
	"io"
	"net"
	"net/url"
	"path"
	"sync"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/internal/pgtest"
)

// pausable passes a database's connections on, and holds their bytes while it is locked.
func pausable(t *testing.T, database string) (through string, pause *sync.RWMutex) {
	address, err := url.Parse(database)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	server, pause := address.Host, new(sync.RWMutex)
	pass := func(to, from net.Conn) {
		_, _ = io.Copy(writerFunc(func(p []byte) (int, error) {
			pause.RLock()
			defer pause.RUnlock()
			return to.Write(p)
		}), from)
		_ = to.Close()
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if upstream, err := net.Dial("tcp", server); err == nil {
				go pass(client, upstream)
				go pass(upstream, client)
			}
		}
	}()
	address.Host = listener.Addr().String()
	return address.String(), pause
}

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(p []byte) (int, error) { return w(p) }

func TestTheWholeJobThroughAPooler(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)
	database, pause := pausable(t, server.Pool(t, server.NewDatabase(t)))
	s := openStudio(t, "../samples", InitOptions{Database: database})
	copies := s.issue(t, "speech.wav", 2, IssueOptions{Out: s.path("K\xf6ln")})
	s.save(t, copies[1].Link+"/film.wav", "leak.wav")
	if len(s.trace(t, copies[1:], "leak.wav").Recipients) != 1 {
		t.Error("nobody is named")
	}

	// While the database hangs, every viewer is refused by one query's time-out. Had each to wait
	// for their own in turn, these would take longer than the test may.
	pause.Lock()
	time.Sleep(time.Second)
	var viewers sync.WaitGroup
	for range 1000 {
		viewers.Go(func() {
			if _, err := s.OpenLink(t.Context(), path.Base(copies[0].Link)); err == nil {
				t.Error("a link was served that may have been revoked")
			}
		})
	}
	viewers.Wait()
	pause.Unlock()
	eventually(t, func() bool {
		_, err := s.OpenLink(t.Context(), path.Base(copies[0].Link))
		return err == nil
	})
	warnings, err := s.Erase(t.Context(), copies[1].ID)
	if _, gone := s.OpenLink(t.Context(), path.Base(copies[1].Link)); err != nil || len(warnings) > 0 || !errors.Is(gone, ErrRevoked) {
		t.Errorf("erasing gives %q, %v; and then the link %v", warnings, err, gone)
	}
}
