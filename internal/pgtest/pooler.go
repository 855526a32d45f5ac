package pgtest

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Pool starts PgBouncer in transaction mode, and returns a database's URL through it. It gives each
// transaction the next of its connections, and knows nothing of prepared statements.
func (s *Server) Pool(t testing.TB, database string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer" // which is not on a user's PATH
	}
	address, err := url.Parse(database)
	must(t, err)
	port := freePort(t)
	address.Host = net.JoinHostPort("127.0.0.1", fmt.Sprint(port))
	users, settings := filepath.Join(s.folder, "users"), filepath.Join(s.folder, fmt.Sprint(port, ".ini"))
	must(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", "owner", s.Password), 0o644))
	must(t, os.WriteFile(settings, fmt.Appendf(nil, "[databases]\n* = host=127.0.0.1 port=%d\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %d\n"+
		"unix_socket_dir =\nauth_type = plain\nauth_file = %s\npool_mode = transaction\nserver_round_robin = 1\n", s.port, port, users), 0o644))
	process := exec.Command(program, settings)
	process.Dir = s.folder
	must(t, dropPrivileges(process))
	if err := process.Start(); err != nil {
		t.Fatalf("%v; scripts/setup.sh pgbouncer installs it", err)
	}
	t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		connection, err := pgx.Connect(t.Context(), address.String())
		if err == nil {
			must(t, connection.Close(t.Context()))
			return address.String()
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}
