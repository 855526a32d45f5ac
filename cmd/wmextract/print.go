package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/mark"
)

// printer prints each file's result, and keeps count for the exit status.
type printer struct {
	cmd   *cobra.Command
	flags *flags

	files, failed, unmarked int
}

// print prints the result of one leak, which may be several files.
func (p *printer) print(paths []string, result extract.Result, err error) {
	for _, warning := range result.Warnings {
		if len(paths) == 1 {
			warning = nameOf(paths) + ": " + warning
		}
		cli.Warn(p.cmd, warning)
	}
	if p.flags.json {
		err = cmp.Or(err, cli.PrintJSON(p.cmd.OutOrStdout(), newRecord(paths, result, p.flags.names, err)))
	} else if err == nil || len(result.Marks) > 0 {
		p.printVerdict(p.cmd.OutOrStdout(), paths, result)
	}

	p.files++
	if err != nil {
		p.failed++
		if p.cmd.Context().Err() == nil { // a failure of standard output is reported at the end
			cli.Report(p.cmd, err)
		}
		if errors.Is(err, extract.ErrStill) {
			cli.Advise(p.cmd, "pass --candidates LIST and --reference ORIGINAL, or use `cyclemark trace`")
		}
	} else if len(result.Marks) == 0 {
		p.unmarked++
	}
}

// finish gives advice if a file had no mark, and returns the exit status.
func (p *printer) finish() error {
	if p.unmarked > 0 && !p.flags.quiet && !p.flags.json {
		cli.Advise(p.cmd, "check that this is the key the copy was marked with, and give --code if wmembed had it")
		o := p.flags.options
		if o.Candidates == nil {
			cli.Advise(p.cmd, "a longer or less compressed clip may help: the least is about 16 frames, or 3 s of sound")
			cli.Advise(p.cmd, "with the list of payloads that were handed out, --candidates reads far fainter marks")
		} else {
			cli.Advise(p.cmd, "no candidate has enough evidence; it grows with the leak's length, and --together adds up several pieces")
		}
		if o.Candidates != nil && o.Reference == "" {
			cli.Advise(p.cmd, "with the unmarked original, --reference reads fainter marks still")
		}
	}
	switch {
	case p.failed > 0:
		return cli.Exit(cli.ExitError, nil)
	case p.unmarked > 0:
		return cli.Exit(cli.ExitNothing, nil)
	}
	return nil
}

// nameOf names a leak.
func nameOf(paths []string) string {
	switch {
	case len(paths) > 1:
		return fmt.Sprintf("%s and %d more", paths[0], len(paths)-1)
	case paths[0] == "-":
		return "standard input"
	}
	return paths[0]
}

func (p *printer) printVerdict(w io.Writer, paths []string, result extract.Result) {
	name, all := cli.Printable(nameOf(paths)), p.flags.options.All
	payloads := map[mark.Payload]bool{}
	marked := map[string]bool{}
	for _, m := range result.Marks {
		payloads[m.Payload], marked[m.Stream] = true, true
	}
	switch len(payloads) {
	case 0:
		fmt.Fprintf(w, "%s: no mark found\n", name)
		return
	case 1:
		fmt.Fprintf(w, "%s: mark found\n", name)
	default:
		fmt.Fprintf(w, "%s: marks of %d different copies found\n", name, len(payloads))
	}
	for _, m := range result.Marks {
		printMark(w, m, p.flags.names[m.Payload], !all && len(paths) == 1 && result.Duration > m.End+1)
	}
	for _, stream := range result.Streams {
		switch {
		case marked[stream]:
		case all:
			fmt.Fprintf(w, "  %-8s no mark found\n", stream)
		default:
			fmt.Fprintf(w, "  %-8s no mark in the part that was read; --all reads all of it\n", stream)
		}
	}
}

func printMark(w io.Writer, m extract.Mark, name string, stoppedEarly bool) {
	line := func(label, text string) { fmt.Fprintf(w, "  %-8s %-14s %s\n", "", label, text) }
	fmt.Fprintf(w, "  %-8s %-14s %s\n", m.Stream, "payload", cli.Payload(m.Payload))
	if name != "" {
		line("name", cli.Printable(name))
	}
	if m.File != "" {
		line("file", cli.Printable(m.File))
	}
	span := timecode.Format(m.Start) + " to " + timecode.Format(m.End)
	if stoppedEarly {
		span += " (first answer; --all reads on)"
	}
	line("in this clip", span)
	place, noEdits := fmt.Sprintf("from %s (or any multiple of %s later)", timecode.Format(m.SourceStart), timecode.Format(m.SourcePeriod)), "none found"
	if m.PlaceUnknown {
		place, noEdits = "not known", "not known"
	}
	line("in the source", place)
	line("edits", cmp.Or(m.Edit.String(), noEdits))
	switch {
	case m.Referenced && m.Listed:
		line("read", "against the list and the original")
	case m.Referenced:
		line("read", "against the original")
	case m.Listed:
		line("read", "against the list")
	}
	line("false alarm", fmt.Sprintf("at most 1 in 10^%.0f unmarked files (%d symbols, %d corrected)",
		math.Floor(-math.Log10(m.FalseAlarm())+1e-9), m.Symbols, m.Errors))
}
