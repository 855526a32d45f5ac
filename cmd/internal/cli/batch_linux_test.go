package cli

import (
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"
)

func TestChildrenRunAsBatchAtTheSamePriority(t *testing.T) {
	before, err := unix.SchedGetAttr(0, 0)
	if err != nil {
		t.Fatal(err)
	}
	want := before.Policy
	if want == unix.SCHED_NORMAL {
		want = unix.SCHED_BATCH
	}
	runAsBatch()
	runAsBatch() // for a thread that began during the first call

	child := exec.CommandContext(t.Context(), "sleep", "60")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = child.Wait() })
	got, err := unix.SchedGetAttr(child.Process.Pid, 0)
	if err != nil {
		t.Fatal(err)
	}
	if got.Policy != want || got.Nice != before.Nice {
		t.Errorf("got policy %d at nice %d, want %d at %d", got.Policy, got.Nice, want, before.Nice)
	}
}
