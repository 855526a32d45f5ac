package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/media"
)

// encodingFlags are those of a command that may encode.
type encodingFlags struct {
	ledger.IssueOptions
	only        string
	crf         float64
	quiet, json bool
}

func (f *encodingFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringArrayVar(&f.Subtitles, "subtitles", nil, "add a `FILE` of SRT, WebVTT or ASS to the stream, named as film.fr.srt; it may be given again")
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
	for _, name := range []string{"crf", "hold", "strength"} {
		cli.Choices(cmd, name)
	}
}

func (f *encodingFlags) check() error {
	switch {
	case f.Strength == 0: // to the library, zero means the default
		return errors.New("--strength must be above 0")
	case f.Hold == 0:
		return errors.New("--hold must be at least 1")
	}
	return nil
}

// encode calls the library with a progress bar, and prints the copies.
func (f *encodingFlags) encode(cmd *cobra.Command, call func(ledger.IssueOptions) ([]ledger.Copy, error)) error {
	bar, o := cli.NewBar(cmd, f.quiet), f.IssueOptions
	if o.Only = media.Kind(f.only); cmd.Flags().Changed("crf") {
		o.CRF = &f.crf
	}
	o.Warn = func(message string) {
		bar.Clear()
		cli.Warn(cmd, message)
	}
	o.Progress = progress(cmd, bar, "encoding", f.quiet)
	copies, err := call(o)
	switch bar.Clear(); {
	case errors.Is(err, ledger.ErrNameTaken):
		return cli.Hint(err, "give this one a name of its own with --title NAME, or make it a new cut with cyclemark replace")
	case errors.Is(err, ledger.ErrArchived):
		return cli.Hint(err, "cyclemark archive TITLE --undo brings it back")
	case errors.Is(err, embed.ErrAlreadyMarked):
		return cli.Exit(cli.ExitNothing, cli.Hint(err, "nothing was issued; its first recipient would be named for other people's leaks, so use the unmarked master"))
	case err != nil:
		return err
	}
	out, _ := filepath.Abs(f.Out)
	for i, c := range copies {
		if inner, err := filepath.Rel(out, c.File); f.Out != "" && c.File != "" && err == nil {
			copies[i].File = filepath.Join(f.Out, inner) // as the user wrote it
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
func progress(cmd *cobra.Command, bar *cli.Bar, doing string, quiet bool) func(done, total float64) {
	const lineEvery = 30 * time.Second
	var start, last time.Time
	logged := !quiet && !term.IsTerminal(int(os.Stderr.Fd()))
	return func(done, total float64) {
		start, last = cmp.Or(start, time.Now()), cmp.Or(last, time.Now())
		bar.Set(doing, done, total)
		if logged && done > 0 && done < total && time.Since(last) > lineEvery {
			last = time.Now()
			left := time.Duration(float64(time.Since(start)) * (total - done) / done)
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %.0f%% done, about %s left\n", doing, 100*done/total, left.Round(time.Second))
		}
	}
}

// summarise names each failure, and returns the exit status.
func (f *encodingFlags) summarise(cmd *cobra.Command, copies []ledger.Copy) error {
	states, said := map[ledger.State]bool{}, map[string]bool{}
	once := func(text string) bool {
		first := !said[text]
		said[text] = true
		return first
	}
	var titles []string
	counts := map[string]map[ledger.Status]int{}
	for _, c := range copies {
		if counts[c.Title] == nil {
			titles, counts[c.Title] = append(titles, c.Title), map[ledger.Status]int{}
		}
		counts[c.Title][c.Status]++
		counts[c.Title][""]++
		states[c.State] = states[c.State] || c.Revoked.IsZero()
		for _, warning := range c.Warnings {
			if once(c.Title + ": " + warning) {
				cli.Warn(cmd, c.Title+": "+warning)
			}
		}
		// A stream or a master fails for everyone at once.
		if shared := !c.HasFile || c.State == ledger.Unmarkable; c.Problem != "" && !shared {
			cli.Report(cmd, fmt.Errorf("no copy for %s: %s", c.Person, c.Problem))
		} else if c.Problem != "" && once(c.Problem) {
			cli.Report(cmd, errors.New(c.Problem))
		}
	}
	for _, title := range titles {
		line := fmt.Sprintf("%s: %d of %s ready", cli.Printable(title), counts[title][ledger.Status(ledger.Ready)], plural(counts[title][""], "copy", "copies"))
		for _, status := range []ledger.Status{ledger.Revoked, ledger.Expired} {
			if n := counts[title][status]; n > 0 {
				line += fmt.Sprintf(", %d %s", n, status)
			}
		}
		if !f.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), line)
		}
	}
	switch {
	case states[ledger.Failed]:
		cli.Advise(cmd, "mend the cause and run the same command, which makes only what is missing")
		return cli.Exit(cli.ExitError, nil)
	case states[ledger.Unmarkable]:
		cli.Advise(cmd, "the master must be unmarked, and a few seconds long; for a faint mark, try --hold 4, a higher --strength or a lower --crf")
		return cli.Exit(cli.ExitNothing, nil)
	case f.quiet:
	case states[ledger.Pending]:
		cli.Advise(cmd, "cyclemark worker or cyclemark serve makes the rest, and cyclemark list shows how far they are")
	case f.Stream:
		cli.Advise(cmd, "cyclemark serve serves the links, and cyclemark send mails them")
	}
	return nil
}
