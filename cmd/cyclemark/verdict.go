package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/ledger"
)

// traceRecord is the line that --json prints for a leak.
type traceRecord struct {
	File       string            `json:"file"`
	Files      []string          `json:"files,omitempty"`
	Found      bool              `json:"found"`
	Recipients []recipientRecord `json:"recipients"`
	More       float64           `json:"more_seconds,omitempty"`
	Warnings   []string          `json:"warnings,omitempty"`
	Error      string            `json:"error,omitempty"`
}

type recipientRecord struct {
	Title      string       `json:"title"`
	Name       string       `json:"name"`
	Email      string       `json:"email"`
	Copy       string       `json:"copy"`
	Issued     time.Time    `json:"issued"`
	Revoked    time.Time    `json:"revoked,omitzero"`
	FalseAlarm float64      `json:"false_alarm"`
	Marks      []markRecord `json:"marks"`
}

type markRecord struct {
	File         string       `json:"file,omitempty"`
	Stream       string       `json:"stream"`
	Start        float64      `json:"start"`
	End          float64      `json:"end"`
	SourceStart  float64      `json:"source_start"`
	SourcePeriod float64      `json:"source_period"`
	FalseAlarm   float64      `json:"false_alarm"`
	Edit         extract.Edit `json:"edit"`
	EditText     string       `json:"edit_text,omitempty"`
	Listed       bool         `json:"listed,omitempty"`
	Referenced   bool         `json:"referenced,omitempty"`
}

func newTraceRecord(files []string, t ledger.Trace, err error) traceRecord {
	record := traceRecord{File: files[0], Found: len(t.Recipients) > 0, Recipients: []recipientRecord{}, More: t.More, Warnings: t.Warnings}
	if len(files) > 1 {
		record.Files = files
	}
	if err != nil {
		record.Error = err.Error()
	}
	for _, r := range t.Recipients {
		marks := []markRecord{}
		for _, m := range r.Marks {
			marks = append(marks, markRecord{
				m.File, m.Stream, cli.Seconds(m.Start), cli.Seconds(m.End), cli.Seconds(m.SourceStart), cli.Seconds(m.SourcePeriod),
				m.FalseAlarm(), m.Edit, m.Edit.String(), m.Listed, m.Referenced,
			})
		}
		record.Recipients = append(record.Recipients, recipientRecord{r.Title, r.Name, r.Email, r.ID, r.Issued, r.Revoked, r.FalseAlarm, marks})
	}
	return record
}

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
		err = cmp.Or(err, cli.PrintJSON(w, newTraceRecord(files, t, err)))
	case len(t.Recipients) > 0:
		fmt.Fprintf(w, "%s: %s found\n", name, plural(len(t.Recipients), "recipient's copy", "recipients' copies"))
		for _, r := range t.Recipients {
			printRecipient(w, r)
		}
	case t.More > 0:
		fmt.Fprintf(w, "%s: nobody can be named yet; it is from a stream, and about %.0f s more should tell its viewer\n", name, t.More)
	case err == nil:
		fmt.Fprintf(w, "%s: nobody can be named\n", name)
	}
	if err != nil {
		f.failed++
		cli.Report(cmd, err)
	} else if len(t.Recipients) == 0 {
		if f.unnamed++; f.unnamed == 1 && !f.quiet && !f.json {
			cli.Advise(cmd, "evidence grows with a leak's length and quality, and --together adds up several pieces; --title NAME makes sure of the title")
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
	for _, m := range r.Marks[:min(len(r.Marks), mostMarks)] {
		where := timecode.Format(m.Start) + " to " + timecode.Format(m.End) + " is from"
		if m.End <= m.Start {
			where = "the picture is from"
		}
		if m.File != "" {
			where = m.File + ": " + where
		}
		line(m.Stream, "%s %s in the title; %s", where, timecode.Format(m.SourceStart), cmp.Or(m.Edit.String(), "no edits found"))
	}
	if more := len(r.Marks) - mostMarks; more > 0 {
		line("", "and %d more, which --json lists", more)
	}
	line("false alarm", "at most 1 in 10^%.0f", math.Floor(-math.Log10(r.FalseAlarm)+1e-9))
}
