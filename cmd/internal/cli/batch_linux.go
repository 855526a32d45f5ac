package cli

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// runAsBatch tells the scheduler that this process and its children want
// throughput. Each piece of a frame wakes the next stage, which would otherwise
// interrupt the codec at once. The priority stays, and so does a policy that the
// user chose. A failure costs only speed.
func runAsBatch() {
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		id, err := strconv.Atoi(thread.Name())
		if err != nil {
			continue
		}
		if now, err := unix.SchedGetAttr(id, 0); err == nil && now.Policy == unix.SCHED_NORMAL {
			_ = unix.SchedSetAttr(id, &unix.SchedAttr{Policy: unix.SCHED_BATCH, Nice: now.Nice}, 0)
		}
	}
}
