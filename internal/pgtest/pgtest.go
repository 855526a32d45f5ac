// Package pgtest runs a PostgreSQL server of a test's own, on a free port of the
// loopback interface. `scripts/setup.sh postgresql` installs the programs.
package pgtest

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Server runs until its test ends.
type Server struct {
	// Password is part of every URL.
	Password string

	programs, folder string
	port             int
	process          *exec.Cmd
	ended            chan struct{}
}

// Start makes a cluster and starts its server. It fails the test if PostgreSQL is missing.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{Password: rand.Text(), programs: findPrograms(t)}
	var err error
	s.folder, err = os.MkdirTemp("", "pgtest-") // another user cannot enter t.TempDir
	must(t, err)
	t.Cleanup(func() {
		s.Stop()
		_ = os.RemoveAll(s.folder)
	})
	must(t, os.WriteFile(filepath.Join(s.folder, "password"), []byte(s.Password), 0o644))
	if output, err := s.command(t, "initdb", "-D data -U owner -A password --pwfile password -E UTF8 --no-locale --no-sync").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	s.port = freePort(t)
	s.Resume(t)
	return s
}

// Stop ends the server and all its connections. Its data stay.
func (s *Server) Stop() {
	if s.process != nil {
		if s.process.Process.Signal(os.Interrupt) != nil { // PostgreSQL's fast shutdown
			_ = s.process.Process.Kill()
		}
		<-s.ended
		s.process = nil
	}
}

// Resume starts the stopped server on the same port, and waits until it answers.
func (s *Server) Resume(t testing.TB) {
	t.Helper()
	var log strings.Builder
	process, ended := s.command(t, "postgres", fmt.Sprintf("-D data -F -h 127.0.0.1 -p %d -c unix_socket_directories= -c shared_buffers=16MB", s.port)), make(chan struct{})
	process.Stderr = &log
	must(t, process.Start())
	s.process, s.ended = process, ended
	go func() {
		_ = process.Wait()
		close(ended)
	}()
	for s.execute(t, "SELECT 1") != nil {
		select {
		case <-ended:
			t.Fatalf("postgres ended:\n%s", &log)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// NewDatabase returns the URL of an empty database.
func (s *Server) NewDatabase(t testing.TB) string {
	t.Helper()
	name := "d" + strings.ToLower(rand.Text())
	must(t, s.execute(t, "CREATE DATABASE "+name))
	return s.url(name)
}

func (s *Server) url(database string) string {
	return fmt.Sprintf("postgres://owner:%s@127.0.0.1:%d/%s?sslmode=disable", s.Password, s.port, database)
}

func (s *Server) execute(t testing.TB, statement string) error {
	connection, err := pgx.Connect(t.Context(), s.url("postgres"))
	if err != nil {
		return err
	}
	defer connection.Close(t.Context()) //nolint:errcheck // the statement has ended
	_, err = connection.Exec(t.Context(), statement)
	return err
}

func (s *Server) command(t testing.TB, program, args string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(s.programs, program), strings.Fields(args)...)
	cmd.Dir = s.folder
	must(t, dropPrivileges(cmd))
	return cmd
}

// findPrograms also looks where Debian and Homebrew keep them off the PATH.
func findPrograms(t testing.TB) string {
	if path, err := exec.LookPath("initdb"); err == nil {
		return filepath.Dir(path)
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*", "/opt/homebrew/opt/postgresql*", "/usr/local/opt/postgresql*"} {
		if found, _ := filepath.Glob(pattern + "/bin/initdb"); len(found) > 0 {
			return filepath.Dir(slices.Max(found))
		}
	}
	t.Fatal("PostgreSQL is missing; scripts/setup.sh postgresql installs it")
	return ""
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func freePort(t testing.TB) int {
	free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	must(t, free.Close())
	return free.Addr().(*net.TCPAddr).Port
}
