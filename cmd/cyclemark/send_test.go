package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/internal/mailtest"
)

func TestEachPersonIsMailedOnce(t *testing.T) {
	t.Parallel()
	s, box := studio{T: t, folder: t.TempDir()}, mailtest.Start(t)
	s.env = []string{"CYCLEMARK_SMTP=" + box.URL, "CYCLEMARK_MAIL_FROM=Press <press@example.org>", "CYCLEMARK_URL=https://screeners.example.org"}
	for i, track := range []string{"one", "two"} {
		s.must(exec.Command("ffmpeg", "-ss", fmt.Sprint(6*i), "-t", "5", "-i", "../../samples/speech.wav", "-ar", "8000", s.path(track+".wav")).Run())
	}
	s.must(os.WriteFile(s.path("people.csv"), []byte("name,email\n<b>Zoë</b>,zoe@example.org\nSam,sam@example.org\nGone,bounce@example.org\nNo Address,\n"), 0o600))
	s.must(os.WriteFile(s.path("message.txt"), []byte("Gr\xfc\xdfe aus K\xf6ln\r\n"), 0o600))
	copies := records[listing.Copy](s, "--ledger owner issue one.wav two.wav --to people.csv --out out --collection Album --json")
	const send = "--ledger owner send --collection Album --message message.txt"
	if shown := string(s.run(send + " --dry-run")); !strings.Contains(shown, "| Grüße aus Köln") || strings.Count(shown, "would be mailed") != 3 || len(box.Messages(t)) > 0 {
		t.Fatalf("a dry run shows:\n%s", shown)
	}

	// It is killed while the second mail waits for its turn.
	killed := s.start(send + " --rate 1")
	eventually(t.Fatalf, func() bool {
		time.Sleep(200 * time.Millisecond)
		return !records[listing.Copy](s, "--ledger owner list --json zoe@example.org")[0].Sent.IsZero()
	})
	s.must(killed.Process.Kill())
	if _ = killed.Wait(); len(box.Messages(t)) != 1 {
		t.Fatalf("%d mails went at one a minute", len(box.Messages(t)))
	}
	for range 2 {
		if p := s.start(send + " --rate 6000"); p.Wait() == nil || p.ProcessState.ExitCode() != 2 || !strings.Contains(p.stderr.String(), "no mail for Gone <bounce@example.org>") ||
			!strings.Contains(p.stdout.String(), "No Address: skipped: no address") {
			t.Fatalf("it gave %v:\n%s%s", p.ProcessState, &p.stdout, &p.stderr)
		}
	}
	letters := box.To(t, "zoe@example.org")
	if len(box.Messages(t)) != 2 || len(letters) != 1 || strings.Contains(letters[0].HTML, "<b>Zo") || strings.Count(letters[0].Text, "https://screeners.example.org/c/") != 1 {
		t.Fatalf("there are %d mails, and Zoë's are %+v", len(box.Messages(t)), letters)
	}
	if refused := records[listing.Copy](s, "--ledger owner list --json "+copies[2].Copy)[0]; !strings.Contains(refused.MailError, "550") || !refused.Sent.IsZero() {
		t.Errorf("the refused copy is %+v", refused)
	}

	s.run("--ledger owner edit bounce@example.org --email found@example.org")
	s.run(send + " --rate 6000")
	s.run("--ledger owner send sam@example.org --title two --again --rate 6000")
	if sams := box.To(t, "sam@example.org"); len(box.Messages(t)) != 4 || len(sams) != 2 || !strings.Contains(sams[1].Text, copies[5].URL) {
		t.Errorf("there are %d mails, and Sam's are %+v", len(box.Messages(t)), sams)
	}
}
