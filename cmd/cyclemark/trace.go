package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutTrace = `Names every recipient whose copy is in a leak: a clip, a recording or a screenshot.
It finds the title, and reads against that title's IDs and its master. The chance of
a wrong name is at most one in a billion for each leak. Finding nobody clears nobody.

Each LEAK is traced alone. A folder stands for the files in it, or for the stream
that a downloader left there. With --together they are pieces of one leak, and their
evidence adds up.`

type traceFlags struct {
	ledger.TraceOptions
	report, evidence      string
	together, quiet, json bool

	failed, unnamed int
}

func (p *place) traceCommand() *cobra.Command {
	var f traceFlags
	cmd := &cobra.Command{
		Use: "trace LEAK... [flags]", Short: "Name the recipient of a leak", Long: aboutTrace, Args: takes(1, -1, "the files of a leak"),
		RunE: func(cmd *cobra.Command, args []string) error {
			leaks, err := f.leaks(cmd.Context(), args)
			if err != nil {
				return err
			}
			return p.using(cmd, false, func(l *ledger.Ledger) error { return f.run(cmd, l, leaks) })
		},
	}
	set := cmd.Flags()
	set.Func("report", "write a report to `FILE`, as one HTML page", nonEmpty(&f.report))
	set.Func("evidence", "write a signed archive to `FILE`, which cyclemark verify checks", nonEmpty(&f.evidence))
	set.BoolVar(&f.together, "together", false, "the files are pieces of one leak")
	set.Func("title", "read against the title `NAME`, in place of finding it", nonEmpty(&f.Title))
	set.Func("master", "the `FILE` to which a master has moved; it is remembered", nonEmpty(&f.Master))
	set.BoolVar(&f.quiet, "quiet", false, "print no progress and no hints")
	set.BoolVar(&f.json, "json", false, "print a line of JSON for each leak")
	cli.Choices(cmd, "title")
	return cmd
}

// leaks returns the files of each leak, and refuses before any work what would fail after it.
func (f *traceFlags) leaks(ctx context.Context, args []string) ([][]string, error) {
	var files []string
	for _, arg := range args {
		for input, err := range inputs.Leaks(ctx, arg, f.together) {
			if err != nil {
				return nil, err
			}
			if (!input.Optional || inputs.IsPicture(input.Path)) && !slices.Contains(files, input.Path) {
				files = append(files, input.Path)
			}
		}
	}
	switch {
	case len(files) == 0:
		return nil, fmt.Errorf("%s: it holds no video, sound or picture", args[0])
	case f.report+f.evidence != "" && len(files) > 1 && !f.together:
		return nil, errors.New("a report is of one leak; give one file, or pass --together")
	case f.report != "" && !replaceable(f.report):
		return nil, fmt.Errorf("%s: it exists and is no report, or its folder does not; choose another name", f.report)
	case f.evidence != "" && (!replaceable(f.evidence) || exists(f.evidence)):
		return nil, fmt.Errorf("%s: it exists, or its folder does not; choose another name", f.evidence)
	case f.together:
		return [][]string{files}, nil
	}
	return slices.Collect(slices.Chunk(files, 1)), nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// replaceable reports whether a path is free, or holds an earlier report.
func replaceable(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		info, err = os.Stat(filepath.Dir(path))
		return err == nil && info.IsDir()
	} else if !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, 1024))
	return len(head) == 0 || bytes.Contains(head, []byte("<title>Trace report: "))
}

func (f *traceFlags) run(cmd *cobra.Command, l *ledger.Ledger, leaks [][]string) error {
	bar := cli.NewBar(cmd, f.quiet)
	for _, files := range leaks {
		f.Progress = func(done, total float64) { bar.Set(nameOf(files), done, total) }
		trace, err := l.Trace(cmd.Context(), files, f.TraceOptions)
		if bar.Clear(); cmd.Context().Err() != nil || errors.Is(err, ledger.ErrNotFound) {
			return withTitles(cmd, l, cmp.Or(err, cmd.Context().Err()))
		}
		f.print(cmd, files, trace, err)
		if f.Master = ""; f.report != "" && (err == nil || len(trace.Recipients) > 0) {
			if err := f.writeReport(cmd, trace); err != nil {
				return err
			}
		}
		if f.evidence != "" && len(trace.Recipients) > 0 {
			if err := atomicfile.Write(f.evidence, 0o600, false, func(w io.Writer) error { return trace.WriteEvidence(cmd.Context(), w) }); err != nil {
				return err
			} else if !f.json && !f.quiet {
				fmt.Fprintf(cmd.OutOrStdout(), "The evidence is in %s\n", cli.Printable(f.evidence))
			}
		}
	}
	switch {
	case f.failed > 0:
		return cli.Exit(cli.ExitError, nil)
	case f.unnamed > 0:
		return cli.Exit(cli.ExitNothing, nil)
	}
	return nil
}

func (f *traceFlags) writeReport(cmd *cobra.Command, trace ledger.Trace) error {
	if err := atomicfile.Write(f.report, 0o600, true, func(w io.Writer) error { return trace.WriteReport(cmd.Context(), w) }); err != nil {
		return err
	}
	if !f.json && !f.quiet {
		fmt.Fprintf(cmd.OutOrStdout(), "The report is in %s\n", cli.Printable(f.report))
	}
	return nil
}
