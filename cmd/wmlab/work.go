package main

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
)

// workFlags are those that run and simulate share.
type workFlags struct {
	out          string
	seed, jobs   int
	fresh, quiet bool
}

func (f *workFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&f.out, "out", "", "the `FOLDER` for the results")
	set.IntVar(&f.seed, "seed", 1, "the `NUMBER` that decides whatever is random")
	set.IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "do `N` pieces of work at once; the results are the same")
	set.BoolVar(&f.fresh, "fresh", false, "start again, and replace the folder's earlier results")
	set.BoolVar(&f.quiet, "quiet", false, "print no progress")
	_ = cmd.MarkFlagDirname("out") // it was added just above
}

func (f *workFlags) check() error {
	switch {
	case f.jobs < 1:
		return errors.New("--jobs must be at least 1")
	case f.seed < 0 || f.seed > experiment.MaxSeed:
		return fmt.Errorf("--seed must be from 0 to %d", experiment.MaxSeed)
	}
	return nil
}

// openFolder fails before any work if one of the names may not be written.
func (f *workFlags) openFolder(cmd *cobra.Command, names ...string) (*folder.Folder, error) {
	out, err := folder.Open(f.out, cmd.Name())
	if err != nil {
		return nil, err
	}
	if err := out.Check(names...); err != nil {
		out.Close()
		return nil, advise(err)
	}
	return out, nil
}

func advise(err error) error {
	switch {
	case errors.Is(err, folder.ErrForeign):
		return cli.Hint(err, "move it away and run the command again, or choose another --out")
	case errors.Is(err, folder.ErrOtherWork):
		return cli.Hint(err, "choose another --out, or pass --fresh to replace those results")
	}
	return err
}

// commandLine returns a command that gives the same results. It leaves out the
// flags that make no difference to them.
func commandLine(cmd *cobra.Command, args []string) string {
	words := strings.Fields(cmd.CommandPath())
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		list, isList := flag.Value.(pflag.SliceValue)
		switch {
		case flag.Name == "jobs" || flag.Value.Type() == "bool":
		case isList && flag.Name == "code":
			for _, code := range list.GetSlice() {
				words = append(words, "--code", code)
			}
		case isList:
			words = append(words, "--"+flag.Name, strings.Join(list.GetSlice(), ","))
		default:
			words = append(words, "--"+flag.Name, flag.Value.String())
		}
	})
	if cmd.ArgsLenAtDash() >= 0 {
		words = append(words, "--")
	}
	return cli.Printable(shellQuote(append(words, args...)))
}

// progress shows a bar on a terminal, and a line at each tenth, which a log keeps too.
type progress struct {
	cmd     *cobra.Command
	bar     *cli.Bar
	quiet   bool
	resumes bool
	tenths  int
}

func (f *workFlags) newProgress(cmd *cobra.Command) *progress {
	return &progress{cmd: cmd, bar: cli.NewBar(cmd, f.quiet), quiet: f.quiet, resumes: f.out != ""}
}

func (p *progress) set(done, total float64) {
	if tenths := int(10 * done / total); tenths > p.tenths && !p.quiet {
		p.tenths = tenths
		p.bar.Clear()
		fmt.Fprintf(p.cmd.ErrOrStderr(), "wmlab: %d%% done\n", int(100*done/total))
	}
	p.bar.Set("measuring", done, total)
}

// finish takes the bar away, and adds advice to the work's error.
func (p *progress) finish(err error) error {
	p.bar.Clear()
	if p.cmd.Context().Err() != nil && p.resumes {
		cli.Advise(p.cmd, "what is done is kept: run the same command, without --fresh, to carry on")
	}
	return advise(err)
}
