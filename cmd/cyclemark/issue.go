package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/media"
)

const aboutIssue = `Gives each person on a list their own copy of MASTER, and records who got which.
The list is CSV, .xlsx, or lines of names or addresses, with up to 100,000 people.

--out writes a file for each, at one encode each; a second or two of it names its
recipient. --stream encodes four variants once, and gives each a link to their own
sequence of them; that takes about half a minute of leak. cyclemark serve serves
the links.

Run it again to carry on after any failure, or with a longer list. It makes only
what is missing, and prints all.`

type issueFlags struct {
	ledger.IssueOptions
	to, only    string
	crf         float64
	quiet, json bool
}

func (p *place) issueCommand() *cobra.Command {
	var f issueFlags
	cmd := &cobra.Command{
		Use: "issue MASTER --to PEOPLE (--out FOLDER | --stream) [flags]", Short: "Give each person on a list a copy or a link",
		Long: aboutIssue, Args: f.check,
		RunE: func(cmd *cobra.Command, args []string) error {
			people, warnings, err := ledger.ReadPeople(f.to)
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				cli.Warn(cmd, f.to+": "+warning)
			}
			if _, err := os.Stat(args[0]); err != nil { // before a ledger is made for it
				return fmt.Errorf("%s: %w", args[0], atomicfile.Cause(err))
			}
			return p.using(cmd, true, func(l *ledger.Ledger) error { return f.run(cmd, l, args[0], people) })
		},
	}
	set := cmd.Flags()
	set.StringVar(&f.to, "to", "", "the list of people, in `FILE`")
	set.Func("out", "write the copies into `FOLDER`", nonEmpty(&f.Out))
	set.BoolVar(&f.Stream, "stream", false, "give each person a link to a stream, in place of a file")
	set.Func("title", "the title's `NAME` (default: the master's file name)", nonEmpty(&f.Title))
	set.BoolVar(&f.Detach, "detach", false, "leave the encoding to cyclemark worker or serve, and return at once")
	set.Float64Var(&f.crf, "crf", 0, "video quality `N`, lower is better (default: like the source)")
	set.StringVar(&f.Preset, "preset", "", "video encoder speed `NAME`, from ultrafast to veryslow")
	set.BoolVar(&f.Lossless, "lossless", false, "encode the marked video without loss")
	set.IntVar(&f.Hold, "hold", 1, "make each symbol `N` times as long; 4 is the sturdy setting")
	set.Float64Var(&f.Strength, "strength", 1, "multiply the mark's amplitude by `X`")
	set.StringVar(&f.only, "only", "", "mark one `KIND` of stream, video or audio")
	set.BoolVar(&f.quiet, "quiet", false, "print no progress and no summary")
	set.BoolVar(&f.json, "json", false, "print a line of JSON for each copy")
	cli.Choices(cmd, "only", "video", "audio")
	cli.Choices(cmd, "preset", "ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow")
	for _, name := range []string{"title", "crf", "hold", "strength"} {
		cli.Choices(cmd, name)
	}
	return cmd
}

func (f *issueFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case f.to == "":
		return errors.New("give the list of people with --to")
	case f.Stream == (f.Out != ""):
		return errors.New("give either --out FOLDER or --stream")
	case f.Strength == 0: // to the library, zero means the default
		return errors.New("--strength must be above 0")
	case f.Hold == 0:
		return errors.New("--hold must be at least 1")
	}
	return takes(1, 1, "one master")(cmd, args)
}

func (f *issueFlags) run(cmd *cobra.Command, l *ledger.Ledger, master string, people []ledger.Person) error {
	bar, o := cli.NewBar(cmd, f.quiet), f.IssueOptions
	if o.Only = media.Kind(f.only); cmd.Flags().Changed("crf") {
		o.CRF = &f.crf
	}
	o.Warn = func(message string) {
		bar.Clear()
		cli.Warn(cmd, message)
	}
	o.Progress = f.progress(cmd, bar)
	copies, err := l.Issue(cmd.Context(), master, people, o)
	if bar.Clear(); errors.Is(err, ledger.ErrNameTaken) {
		return cli.Hint(err, "give this one a name of its own with --title NAME")
	} else if err != nil {
		return err
	}
	for i, c := range copies {
		if c.File != "" {
			copies[i].File = filepath.Join(f.Out, filepath.Base(c.File)) // as the user wrote it
		}
	}
	if f.json {
		err = printJSON(cmd, copies)
	} else if !f.quiet {
		printTable(cmd, copies)
	}
	return errors.Join(err, f.summarise(cmd, copies))
}

// progress draws the bar or, for a log, writes a line now and then.
func (f *issueFlags) progress(cmd *cobra.Command, bar *cli.Bar) func(done, total float64) {
	const lineEvery = 30 * time.Second
	start, last, logged := time.Now(), time.Now(), !f.quiet && !term.IsTerminal(int(os.Stderr.Fd()))
	return func(done, total float64) {
		files := plural(int(total), "file", "files")
		bar.Set("making "+files, done, total)
		if logged && done > 0 && done < total && time.Since(last) > lineEvery {
			last = time.Now()
			left := time.Duration(float64(time.Since(start)) * (total - done) / done)
			fmt.Fprintf(cmd.ErrOrStderr(), "making %s: %.0f%% done, about %s left\n", files, 100*done/total, left.Round(time.Second))
		}
	}
}

// summarise names each failure, and returns the exit status.
func (f *issueFlags) summarise(cmd *cobra.Command, copies []ledger.Copy) error {
	counts, said := map[ledger.State]int{}, map[string]bool{}
	for _, c := range copies {
		counts[c.State]++
		for _, warning := range c.Warnings {
			if !said[warning] {
				said[warning] = true
				cli.Warn(cmd, c.Title+": "+warning)
			}
		}
		// A stream or a master fails for everyone at once.
		if shared := f.Stream || c.State == ledger.Unmarkable; c.Problem != "" && !shared {
			cli.Report(cmd, fmt.Errorf("no copy for %s: %s", c.Person, c.Problem))
		} else if c.Problem != "" && !said[c.Problem] {
			said[c.Problem] = true
			cli.Report(cmd, errors.New(c.Problem))
		}
	}
	if !f.quiet {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %d of %s ready\n", cli.Printable(copies[0].Title), counts[ledger.Ready], plural(len(copies), "copy", "copies"))
	}
	switch {
	case counts[ledger.Failed] > 0:
		cli.Advise(cmd, "mend the cause and run the same command, which makes only what is missing")
		return cli.Exit(cli.ExitError, nil)
	case counts[ledger.Unmarkable] > 0:
		cli.Advise(cmd, "the master must be unmarked, and a few seconds long; for a faint mark, try --hold 4, a higher --strength or a lower --crf")
		return cli.Exit(cli.ExitNothing, nil)
	case f.quiet:
	case counts[ledger.Pending] > 0:
		cli.Advise(cmd, "cyclemark worker or cyclemark serve makes the rest, and cyclemark list shows how far they are")
	case f.Stream:
		cli.Advise(cmd, "cyclemark serve serves the links; put its address before each")
	}
	return nil
}
