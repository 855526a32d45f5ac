package ffmpeg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"
)

// StallTimeout is how long ffmpeg may go without a sign of life.
const StallTimeout = 2 * time.Minute

// ErrStalled reports that ffmpeg was ended because it did nothing.
var ErrStalled = errors.New("stalled")

func stalled(name string, stallTimeout time.Duration) error {
	return fmt.Errorf("%s %w: it made no progress for %v", name, ErrStalled, stallTimeout)
}

// Watchdog notices a job that has stopped moving. It is safe for concurrent use.
type Watchdog struct {
	beats, busy atomic.Int64
}

// Beat records progress.
func (w *Watchdog) Beat() { w.beats.Add(1) }

// Pause excuses the time until [Watchdog.Resume], which is not ffmpeg's.
func (w *Watchdog) Pause() { w.busy.Add(1) }

// Resume ends a pause.
func (w *Watchdog) Resume() {
	w.Beat()
	w.busy.Add(-1)
}

// Watch calls stop once there has been no beat, and no change to the file at
// output if there is one, for the given time. It returns when ctx ends.
func (w *Watchdog) Watch(ctx context.Context, stallTimeout time.Duration, output string, stop func(error)) {
	// Counting looks, not time, forgives a machine that slept.
	const looks = 20
	ticker := time.NewTicker(stallTimeout / looks)
	defer ticker.Stop()
	var last [3]int64
	for idle := 0; idle < looks; idle++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		now := [3]int64{w.beats.Load()}
		if info, err := os.Stat(output); err == nil {
			now[1], now[2] = info.Size(), info.ModTime().UnixNano()
		}
		if now != last || w.busy.Load() > 0 {
			last, idle = now, -1
		}
	}
	stop(stalled("ffmpeg", stallTimeout))
}
