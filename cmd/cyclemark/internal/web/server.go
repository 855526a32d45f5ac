package web

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

// The limits on clients.
const (
	maxConnections = 10_000
	maxHeaderBytes = 32 << 10
	// headerTimeout also bounds any body but an owner's upload.
	headerTimeout = 10 * time.Second
	// stallTimeout ends a request that neither sends nor takes anything. A paused
	// player asks again for the range that it lacks.
	stallTimeout = 60 * time.Second
	// drainTimeout is how long requests may go on after the end. It leaves the worker
	// time to hand its files back, before the process is ended.
	drainTimeout = 2 * time.Second
)

// Serve answers requests until ctx ends, and then lets those under way finish.
func (s *Site) Serve(ctx context.Context, listener net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer s.tracing.Wait()
	defer stop()
	s.lifetime = ctx
	s.sweep(uploadsArea, abandonedAfter)
	limited := limitedListener{listener, make(chan struct{}, s.maxConnections), ctx.Done()}
	server := &http.Server{
		Handler: s.routes(), ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn), MaxHeaderBytes: maxHeaderBytes,
		ReadTimeout: s.headerTimeout, WriteTimeout: s.stallTimeout, IdleTimeout: s.stallTimeout, ConnState: limited.release,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(limited) }()
	select {
	case err := <-failed:
		if ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if errors.Is(server.Shutdown(drain), context.DeadlineExceeded) {
		_ = server.Close()
	}
	s.Log.Info("stopped")
	return nil
}

// limitedListener waits while too many connections are open. It does not wrap them, as
// netutil.LimitListener does, since net/http then cannot use sendfile(2).
type limitedListener struct {
	net.Listener
	open chan struct{}
	done <-chan struct{}
}

func (l limitedListener) Accept() (net.Conn, error) {
	select {
	case l.open <- struct{}{}:
	case <-l.done:
		return nil, net.ErrClosed
	}
	conn, err := l.Listener.Accept()
	if err != nil {
		<-l.open
	}
	return conn, err
}

func (l limitedListener) release(_ net.Conn, state http.ConnState) {
	if state == http.StateClosed {
		<-l.open
	}
}

func (s *Site) health(w http.ResponseWriter, r *http.Request) {
	if !s.admit(w, r) {
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if err := s.ledger.Ping(ctx); err != nil {
		s.Log.Error("the database does not answer", "error", err)
		http.Error(w, "the database does not answer", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

// sweep removes the entries of a folder within the ledger's in which nothing has
// changed for so long. What it cannot remove waits for the next time.
func (s *Site) sweep(area string, age time.Duration) {
	entries, _ := os.ReadDir(filepath.Join(s.ledger.Folder(), area))
	for _, entry := range entries {
		path, fresh := filepath.Join(s.ledger.Folder(), area, entry.Name()), false
		_ = filepath.Walk(path, func(_ string, info fs.FileInfo, err error) error {
			fresh = fresh || err != nil || time.Since(info.ModTime()) < age
			return err
		})
		if !fresh {
			_ = os.RemoveAll(path)
		}
	}
}
