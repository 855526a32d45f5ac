package main

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/odds"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/ledger"
)

func nameOf(files []string) string {
	if len(files) > 1 {
		return fmt.Sprintf("%s and %d more", files[0], len(files)-1)
	}
	return files[0]
}

func (f *traceFlags) print(cmd *cobra.Command, files []string, t ledger.Trace, err error) {
	w, name := cmd.OutOrStdout(), cli.Printable(nameOf(files))
	for _, warning := range t.Warnings {
		cli.Warn(cmd, nameOf(files)+": "+warning)
	}
	switch {
	case f.json:
		err = cmp.Or(err, cli.PrintJSON(w, listing.NewTrace(files, t, err)))
	case len(t.Recipients) > 0:
		fmt.Fprintf(w, "%s: %s found\n", name, plural(len(t.Recipients), "recipient's copy", "recipients' copies"))
		for _, r := range t.Recipients {
			printRecipient(w, r)
		}
	case err == nil:
		fmt.Fprintf(w, "%s: nobody can be named\n", name)
		if t.Finding != "" {
			fmt.Fprintf(w, "  %s\n  %s\n", cli.Printable(t.Finding), t.Advice)
		}
	}
	for _, in := range t.Inherited {
		if !f.json {
			fmt.Fprintf(w, "  %s\n", cli.Printable(listing.Explain(in)))
		}
	}
	if err != nil {
		f.failed++
		cli.Report(cmd, err)
	} else if len(t.Recipients) == 0 {
		f.unnamed++
		flag := map[string]string{"no_title": "--title NAME chooses a title", "faint": "--together reads several files as pieces of one leak"}[t.Cause]
		if flag != "" && !f.quiet && !f.json {
			cli.Advise(cmd, flag)
		}
	}
}

func printRecipient(w io.Writer, r ledger.Recipient) {
	const mostMarks = 6
	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "    %-12s %s\n", label, cli.Printable(fmt.Sprintf(format, args...)))
	}
	fmt.Fprintf(w, "  %s\n", cli.Printable(r.String()))
	line("copy", "%s of %q, issued %s", r.ID, r.Title, r.Issued.Format("2006-01-02 15:04 MST"))
	if r.Session != "" {
		line("session", "%s", r.Session)
	}
	for _, m := range r.Marks[:min(len(r.Marks), mostMarks)] {
		where := timecode.Format(m.Start) + " to " + timecode.Format(m.End) + " is from"
		if m.End <= m.Start {
			where = "the picture is from"
		}
		if m.File != "" {
			where = m.File + ": " + where
		}
		place, noEdits := timecode.Format(m.SourceStart), "no edits found"
		if m.PlaceUnknown {
			place, noEdits = "an unknown place", "edits not known"
		}
		line(m.Stream, "%s %s in the title; %s", where, place, cmp.Or(m.Edit.String(), noEdits))
	}
	if more := len(r.Marks) - mostMarks; more > 0 {
		line("", "and %d more, which --json lists", more)
	}
	line("false alarm", "at most %s", odds.Words(math.Log(r.FalseAlarm)))
}
