package testserver

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAProcessIsKilledAndResumedWithoutOurEnvironment(t *testing.T) {
	t.Setenv("SECRET", "ours")
	folder, want := t.TempDir(), ""
	ready := func() bool {
		runs, _ := os.ReadFile(filepath.Join(folder, "runs"))
		return len(runs) > len(want)
	}
	p := Start(t, folder, Find(t, "sh", "sh"), []string{"-c", `echo "run$SECRET" >>runs; exec sleep 600`}, ready)
	p.Kill()
	want = "run\n"
	p.Resume(t)
	if runs, err := os.ReadFile(filepath.Join(folder, "runs")); string(runs) != "run\nrun\n" {
		t.Errorf("got %q, %v", runs, err)
	}
}
