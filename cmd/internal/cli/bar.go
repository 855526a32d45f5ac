package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

const (
	barSteps = 1000
	// maxCaption keeps the bar on one line of an 80-column terminal.
	maxCaption = 32
)

// Bar shows progress on standard error, if that is a terminal. It is safe for
// concurrent use.
type Bar struct {
	terminal io.Writer // nil when nothing is to be shown

	mu      sync.Mutex
	caption string
	shown   *progressbar.ProgressBar
}

// NewBar returns a bar that appears at the first Set, and never if quiet.
func NewBar(cmd *cobra.Command, quiet bool) *Bar {
	file, ok := cmd.ErrOrStderr().(*os.File)
	if quiet || !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &Bar{}
	}
	return &Bar{terminal: file}
}

// Set shows that done of total is finished. A total of zero means unknown, and
// shows a spinner. A new caption starts a new bar.
func (b *Bar) Set(caption string, done, total float64) {
	if b.terminal == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.shown == nil || caption != b.caption {
		b.clear()
		b.caption, b.shown = caption, b.start(caption, total > 0)
	}
	// A bar that cannot be drawn is no reason to stop the work.
	if total > 0 {
		_ = b.shown.Set(int(min(max(done/total, 0)*barSteps, barSteps-1)))
	} else {
		_ = b.shown.Add(1)
	}
}

func (b *Bar) start(caption string, bounded bool) *progressbar.ProgressBar {
	steps := -1
	if bounded {
		steps = barSteps
	}
	text := []rune(Printable(caption))
	if len(text) > maxCaption {
		text = append(text[:maxCaption-1], '…')
	}
	return progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(b.terminal),
		progressbar.OptionSetDescription(string(text)),
		progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
	)
}

// Clear takes the bar off the screen. Call it before printing anything else.
func (b *Bar) Clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clear()
}

func (b *Bar) clear() {
	if b.shown != nil {
		_ = b.shown.Clear()
		b.shown = nil
	}
}
