package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
)

func tool(run func(cmd *cobra.Command) error) *cobra.Command {
	return &cobra.Command{
		Use:  "tool",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd) },
	}
}

func TestRunReportsErrors(t *testing.T) {
	boom := errors.New("boom")
	for _, c := range []struct {
		args   string
		err    error
		status int
		stderr string
	}{
		{"x", nil, ExitOK, ""},
		{"x", boom, ExitError, "tool: error: boom\n"},
		{"x", Exit(ExitNothing, nil), ExitNothing, ""},
		{"x", Hint(Exit(ExitNothing, Hint(boom, "b")), "a"), ExitNothing, "tool: error: boom\ntool: hint: a\ntool: hint: b\n"},
		{"x", errors.New("a\x1b[2J\nb"), ExitError, "tool: error: a\\x1b[2J\ntool: error: b\n"},
		{"--what", nil, ExitError, "tool: error: unknown flag: --what\ntool: hint: see tool --help\n"},
		{"", nil, ExitError, "tool: error: accepts 1 arg(s), received 0\ntool: hint: see tool --help\n"},
		{"completion", boom, ExitError, "tool: error: boom\n"},
		{"--completion bash", boom, ExitOK, ""},
		{"--version", boom, ExitOK, ""},
	} {
		var stdout, stderr strings.Builder
		status := Run(t.Context(), tool(func(*cobra.Command) error { return c.err }), strings.Fields(c.args), &stdout, &stderr)
		if status != c.status || stderr.String() != c.stderr {
			t.Errorf("%q returning %v: got %d %q, want %d %q", c.args, c.err, status, &stderr, c.status, c.stderr)
		}
	}
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) {
	return 0, &fs.PathError{Op: "write", Path: "/dev/stdout", Err: w.err}
}

func TestFailedOutputStopsTheCommand(t *testing.T) {
	for cause, want := range map[error]string{
		syscall.EPIPE:  "",
		syscall.ENOSPC: "tool: error: standard output: " + syscall.ENOSPC.Error() + "\n",
	} {
		var stderr strings.Builder
		var afterWrite error
		status := Run(t.Context(), tool(func(cmd *cobra.Command) error {
			fmt.Fprintln(cmd.OutOrStdout(), "result")
			afterWrite = cmd.Context().Err()
			return nil
		}), []string{"x"}, failingWriter{cause}, &stderr)
		if status != ExitError || stderr.String() != want || !errors.Is(afterWrite, context.Canceled) {
			t.Errorf("%v: status %d, stderr %q, context %v", cause, status, &stderr, afterWrite)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"Zoë 'x' 日本.mp4": "Zoë 'x' 日本.mp4",
		"a\nb\x1b[0m":    `a\nb\x1b[0m`,
		"\u202e4pm\x9b":  `\u202e4pm\x9b`,
		"\u009b\x7f":     `\u009b\x7f`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("Printable(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzTextStaysText(f *testing.F) {
	f.Add("a\x1b]0;title\a\u202e\u009b\x7f\xff\n")
	f.Fuzz(func(t *testing.T, text string) {
		var line strings.Builder
		if err := PrintJSON(&line, text); err != nil {
			t.Fatal(err)
		}
		for _, shown := range []string{Printable(text), strings.TrimSuffix(line.String(), "\n")} {
			if !utf8.ValidString(shown) || strings.ContainsFunc(shown, steersTerminal) {
				t.Errorf("%q is shown as %q", text, shown)
			}
		}
		var back string
		if err := json.Unmarshal([]byte(line.String()), &back); err != nil || utf8.ValidString(text) && back != text {
			t.Errorf("%q came back from JSON as %q, %v", text, back, err)
		}
	})
}

func TestBarDrawsOnlyOnATerminal(t *testing.T) {
	var screen strings.Builder
	cmd := tool(nil)
	cmd.SetErr(&screen)
	NewBar(cmd, false).Set("marking", 1, 2)
	if screen.Len() > 0 {
		t.Fatalf("drew %q into a pipe", &screen)
	}
	bar := &Bar{terminal: &screen}
	bar.Set("a\x1b.mp4", 1, 2)
	bar.Clear()
	if got := screen.String(); !strings.Contains(got, `a\x1b.mp4  50%`) || !strings.HasSuffix(got, " \r") {
		t.Errorf("drew %q", got)
	}
}
