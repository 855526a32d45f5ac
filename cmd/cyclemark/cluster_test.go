package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/internal/pgtest"
	"github.com/cyclemark/cyclemark/internal/s3test"
	"github.com/cyclemark/cyclemark/internal/testserver"
)

// startNginx runs the project's own configuration, at an address, in front of some servers.
func (s studio) startNginx(address string, servers []served) *testserver.Process {
	template, err := os.ReadFile("../../scripts/nginx.conf.template")
	s.must(err)
	var upstream, temporary string
	for _, server := range servers {
		upstream += "server " + server.address + ";"
	}
	for kind := range strings.FieldsSeq("client_body proxy fastcgi uwsgi scgi") {
		temporary += kind + "_temp_path " + kind + ";"
	}
	folder, site := s.TempDir(), strings.NewReplacer("${LISTEN}", address, "${SERVERS}", upstream, "${CACHE}", "cache").Replace(string(template))
	s.must(os.WriteFile(filepath.Join(folder, "nginx.conf"), []byte("daemon off; master_process off; pid nginx.pid; user root; events {} http {"+temporary+site+"}"), 0o600))
	program, err := exec.LookPath("/usr/sbin/nginx") // which is not on a user's PATH
	if err != nil {
		program = testserver.Find(s, "nginx", "nginx")
	}
	return testserver.Start(s, folder, program, []string{"-e", "stderr", "-p", folder, "-c", "nginx.conf"}, func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
}

// client is another site's backend, with a token.
type client struct {
	studio
	site, token string
}

func (b client) ask(method, address string, body []byte) (status int, answer []byte) {
	b.Helper()
	request, err := http.NewRequestWithContext(b.Context(), method, address, bytes.NewReader(body))
	b.must(err)
	if request.Header.Set("Authorization", "Bearer "+b.token); json.Valid(body) {
		request.Header.Set("Content-Type", "application/json")
	}
	reply, err := http.DefaultClient.Do(request)
	b.must(err)
	defer reply.Body.Close() //nolint:errcheck // it was only read
	answer, err = io.ReadAll(reply.Body)
	b.must(err)
	return reply.StatusCode, answer
}

func (b client) get(address string) []byte {
	b.Helper()
	status, answer := b.ask(http.MethodGet, address, nil)
	if status != http.StatusOK {
		b.Fatalf("%s gives %d: %s", address, status, answer)
	}
	return answer
}

// resource has the fields that the test reads of a title, a copy and a trace.
type resource struct {
	ID, State, Error, Link, Copy string
	Recipients                   []struct{ Email, Session string }
}

func (b client) call(method, route string, body []byte) (r resource) {
	b.Helper()
	status, answer := b.ask(method, b.site+"/api/v1/"+route, body)
	if status >= http.StatusBadRequest {
		b.Fatalf("%s gives %d: %s", route, status, answer)
	}
	b.must(json.Unmarshal(answer, &r))
	return r
}

func (b client) await(route string) (r resource) {
	b.Helper()
	eventually(b.Fatalf, func() bool {
		time.Sleep(200 * time.Millisecond)
		r = b.call(http.MethodGet, route, nil)
		return r.State != "pending"
	})
	return r
}

// watch fetches the first rung of a link as a player does, and returns its segments' addresses and all bytes.
func (b client) watch(link string) (segments []string, size int) {
	index := b.get(b.site + link + "/index.m3u8")
	playlist := b.get(b.site + link + "/" + string(regexp.MustCompile(`STREAM-INF.*\n(\S+)`).FindSubmatch(index)[1]))
	segments, size = regexp.MustCompile(`(?m)^http\S+`).FindAllString(string(playlist), -1), len(index)+len(playlist)
	size += len(b.get(b.site + link + "/" + string(regexp.MustCompile(`MAP:URI="(.+?)"`).FindSubmatch(playlist)[1])))
	for _, segment := range segments {
		size += len(b.get(segment))
	}
	return segments, size
}

// sent returns the bytes with which some servers have answered viewers.
func (b client) sent(servers []served) (sum float64) {
	for _, server := range servers {
		for _, found := range regexp.MustCompile(`response_bytes_total\{route="GET /[vw]/.*\} (\S+)`).FindAllSubmatch(b.get("http://"+server.address+"/metrics"), -1) {
			n, err := strconv.ParseFloat(string(found[1]), 64)
			b.must(err)
			sum += n
		}
	}
	return sum
}

// Each process has a folder of its own. They share PostgreSQL, the bucket and the key.
func TestFromAnUploadToANameOnMachinesThatShareNoFolder(t *testing.T) {
	t.Parallel()
	s, database, storage := newStudio(t, 1000), pgtest.Start(t), s3test.Start(t)
	s.env = storage.Env()
	url := database.NewDatabase(t)
	s.run("--ledger owner init --storage " + storage.NewURL())
	s.run("--ledger owner init --database " + url)
	for machine := range strings.FieldsSeq("server1 server2 worker1 worker2") {
		s.run("--ledger " + machine + " init --key owner/key --database " + url)
	}
	front := fmt.Sprint("127.0.0.1:", testserver.Ports(t, 1)[0])
	b := client{s, "http://" + front, string(bytes.TrimSpace(s.run("--ledger owner token new backend")))}
	servers := []served{s.serveFrom("server1", "--no-worker --cdn "+b.site), s.serveFrom("server2", "--no-worker --cdn "+b.site)}
	nginx := s.startNginx(front, servers)

	s.must(exec.Command("ffmpeg", append(strings.Fields("-stream_loop -1 -i ../../samples/landscape.mp4 -t 24 -an -r 24 -s 384x216 -preset ultrafast -crf 14"), s.path("long.mp4"))...).Run())
	film, err := os.ReadFile(s.path("long.mp4"))
	s.must(err)
	title := "titles/" + b.call(http.MethodPost, "titles?name=Pilot&stream=true&preset=ultrafast", film).ID

	// The storage and then the database go away while a piece is being made.
	workers := []*process{s.start("--ledger worker1 worker"), s.start("--ledger worker2 worker")}
	eventually(t.Fatalf, func() bool { return len(s.glob("worker?/scratch/*/*/*")) > 0 })
	storage.Kill()
	database.Stop()
	database.Resume(t)
	storage.Resume(t)
	if got := b.await(title); got.State != "ready" {
		t.Fatalf("the title is %+v", got)
	}

	var crowd []string
	for i := range s.people {
		crowd = append(crowd, b.call(http.MethodPost, title+"/copies", fmt.Appendf(nil, `{"email":"p%d@example.org","session":"tv-%[1]d"}`, i)).Link)
	}
	addresses, watched := map[string]bool{}, 0
	for i, link := range crowd {
		if i == len(crowd)/2 {
			nginx.Kill()
			nginx.Resume(t)
			http.DefaultClient.CloseIdleConnections()
		}
		segments, size := b.watch(link)
		for _, segment := range segments {
			addresses[segment] = true
		}
		watched += size
	}
	share := b.sent(servers) / float64(watched)
	if t.Logf("%d viewers share %d addresses, and the servers sent %.2f%% of the bytes", len(crowd), len(addresses), 100*share); !(share > 0 && share < 0.02) {
		t.Error("that is not under 2%")
	}

	s.must(exec.Command("ffmpeg", "-http_proxy", "", "-i", b.site+crowd[7]+"/index.m3u8", "-c", "copy", s.path("rip.mp4")).Run())
	rip, err := os.ReadFile(s.path("rip.mp4"))
	s.must(err)
	if got := b.await("traces/" + b.call(http.MethodPost, "traces", rip).ID); fmt.Sprint(got.Recipients) != "[{p7@example.org tv-7}]" {
		t.Errorf("the trace is %+v", got)
	}

	s.run("--ledger owner revoke p7@example.org")
	time.Sleep(time.Second) // which is what revoke promises
	if status, _ := b.ask(http.MethodGet, b.site+crowd[7]+"/index.m3u8", nil); status != http.StatusGone {
		t.Errorf("a revoked link gives %d", status)
	}
	if made := workers[0].stop() + workers[1].stop(); strings.Count(made, "piece") != 1 || len(s.glob("*/blobs/*")) > 0 {
		t.Errorf("the workers made:\n%s\nand the folders hold %q", made, s.glob("*/blobs/*"))
	}

	t.Run("a ledger moves from its folder", func(t *testing.T) { moveToBucket(t, storage) })
}

// stop returns what a process has printed.
func (p *process) stop() string {
	_ = p.Process.Signal(os.Interrupt) // it may have ended
	_ = p.Wait()                       // it dies of the signal
	return p.stdout.String()
}

func moveToBucket(t *testing.T, storage *s3test.Server) {
	s := newStudio(t, 2)
	s.env = storage.Env()
	copies := records[listing.Copy](s, "--ledger owner issue film.mp4 --to people.txt --stream --preset ultrafast --crf 16 --json")
	download := func() []byte {
		server := s.serve("--no-worker")
		defer server.stop()
		return client{studio: s}.get(server.site + copies[0].Link + "/film.mp4")
	}
	before, worker := download(), s.start("--ledger owner worker")
	eventually(t.Fatalf, func() bool { return len(s.glob("owner/locks/*")) > 0 })
	if p := s.start("--ledger owner init --storage gs://bucket/films"); p.Wait() == nil || len(s.glob("gs:*")) > 0 {
		t.Errorf("another kind of address gives: %s", &p.stderr)
	}
	move := s.start("--ledger owner init --storage " + storage.NewURL())
	if err := move.Wait(); err != nil || !strings.Contains(move.stderr.String(), "blobs is no longer used") {
		t.Fatalf("the move gives %v: %s", err, &move.stderr)
	}
	if worker.Wait() == nil || !strings.Contains(worker.stderr.String(), "storage has moved") {
		t.Errorf("a worker of the old storage says: %s", &worker.stderr)
	}
	s.must(os.RemoveAll(s.path("owner/blobs")))
	s.must(os.Remove(s.path("film.mp4")))
	if !bytes.Equal(download(), before) {
		t.Error("the bucket serves other bytes")
	}
	s.must(os.WriteFile(s.path("leak.mp4"), before, 0o600))
	if got := records[listing.Trace](s, "--ledger owner trace leak.mp4 --json")[0].Recipients; len(got) != 1 || got[0].Copy != copies[0].Copy {
		t.Errorf("the trace gives %+v", got)
	}
}
