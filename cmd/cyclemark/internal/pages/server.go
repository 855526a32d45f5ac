package pages

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"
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

// Stall returns how long a request may neither send nor take anything.
func (s *Site) Stall() time.Duration { return s.stallTimeout }

// Serve answers requests until ctx ends, and then lets those under way finish.
func (s *Site) Serve(ctx context.Context, listener net.Listener) error {
	limited := netutil.LimitListener(listener, s.maxConnections)
	server := &http.Server{
		Handler: s.routes(), ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn), MaxHeaderBytes: maxHeaderBytes,
		ReadTimeout: s.headerTimeout, WriteTimeout: s.stallTimeout, IdleTimeout: s.stallTimeout,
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
