package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// The exit statuses of every command.
const (
	ExitOK      = 0 // done, or found
	ExitNothing = 1 // the job ran, and the answer is no
	ExitError   = 2 // the job could not be done
)

type statusError struct {
	status int
	err    error
}

func (e *statusError) Unwrap() error { return e.err }

func (e *statusError) Error() string {
	if e.err == nil {
		return ""
	}
	return e.err.Error()
}

// Exit gives err an exit status; any other error has ExitError. With a nil err
// the command exits with that status and prints nothing.
func Exit(status int, err error) error { return &statusError{status, err} }

func statusOf(err error) int {
	if err == nil {
		return ExitOK
	}
	if e, ok := errors.AsType[*statusError](err); ok {
		return e.status
	}
	return ExitError
}

type hintedError struct {
	error
	hints []string
}

func (e *hintedError) Unwrap() error { return e.error }

// Hint adds lines of advice to err, which Report prints below it.
func Hint(err error, hints ...string) error {
	if err == nil {
		return nil
	}
	return &hintedError{err, hints}
}

// Usage marks err as a mistake in how cmd was called.
func Usage(cmd *cobra.Command, err error) error {
	return Hint(err, fmt.Sprintf("see %s --help", cmd.CommandPath()))
}

// flagError is Usage, with plain words in place of strconv's.
func flagError(cmd *cobra.Command, err error) error {
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		cause := "it is not a whole number"
		if errors.Is(number, strconv.ErrRange) {
			cause = "it is out of range"
		} else if number.Func == "ParseFloat" {
			cause = "it is not a number"
		}
		err = errors.New(strings.Replace(err.Error(), number.Error(), cause, 1))
	}
	return Usage(cmd, err)
}

// Report prints err and its hints on standard error. Run calls it for the error
// that a command returns; call it directly for one that does not end the run.
func Report(cmd *cobra.Command, err error) {
	if err == nil || err.Error() == "" {
		return
	}
	say(cmd, "error", err.Error())
	for ; err != nil; err = errors.Unwrap(err) {
		if e, ok := err.(*hintedError); ok { //nolint:errorlint // this loop does the unwrapping
			for _, hint := range e.hints {
				Advise(cmd, hint)
			}
		}
	}
}

// Warn prints a warning on standard error.
func Warn(cmd *cobra.Command, message string) { say(cmd, "warning", message) }

// Advise prints a hint on standard error.
func Advise(cmd *cobra.Command, message string) { say(cmd, "hint", message) }

// say prefixes every line, so that a line break in a file's name cannot pass for
// a line of results.
func say(cmd *cobra.Command, kind, message string) {
	for line := range strings.SplitSeq(strings.TrimRight(message, "\n"), "\n") {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s: %s\n", cmd.Root().Name(), kind, Printable(line))
	}
}
