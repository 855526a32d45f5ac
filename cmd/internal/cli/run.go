// Package cli holds what the commands share: the form of errors and hints, exit
// statuses, signals, the progress bar, --version and --completion.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/version"
)

// Run executes root with args and returns the exit status. Commands print to
// cmd.OutOrStdout() without checking each write: the first one that fails
// cancels cmd.Context() and becomes the command's error.
func Run(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	work, cancel := context.WithCancel(ctx)
	defer cancel()
	out := &watchedWriter{to: stdout, onFailure: cancel}

	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetOut(out)
	root.SetErr(stderr)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = version.String()
	root.SetVersionTemplate("{{.Name}} {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	addCompletion(root)

	err := root.ExecuteContext(work)
	switch {
	case errors.Is(out.err, syscall.EPIPE):
		return ExitError // the reader has gone, as head does: nobody wants a message
	case out.err != nil:
		err = fmt.Errorf("standard output: %w", atomicfile.Cause(out.err))
	case err != nil && ctx.Err() != nil:
		err = errors.New("interrupted")
	}
	Report(root, err)
	return statusOf(err)
}

// watchedWriter remembers its first error, and writes nothing after it.
type watchedWriter struct {
	to        io.Writer
	onFailure func()
	err       error
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	n, err := w.to.Write(p)
	if err != nil {
		w.err = err
		w.onFailure()
	}
	return n, err
}
