package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc/clique"
)

const maxSeconds = 1e9

type cliqueFlags struct {
	seconds float64
	options clique.Options
}

func newClique() *cobra.Command {
	var f cliqueFlags
	cmd := &cobra.Command{
		Use:   "clique N D",
		Short: "Search for the largest binary code of length N and distance D",
		Long: fmt.Sprintf(`Searches for the largest binary code of length N, up to %d, and distance D, as a
maximum clique. It prints the best code found, one word a line, and on standard
error whether that is proved the largest. It stops at a proof or when the time is
up; an interrupt also prints the best so far.`, clique.MaxLength),
		Example:           "  wmcode clique 8 3\n  wmcode clique 11 3 --seconds 60 --enough 144\n  wmcode clique 15 5 --cyclic",
		Args:              arguments("N", "D"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              f.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.Float64Var(&f.seconds, "seconds", 10, "search for at most `S` seconds")
	set.IntVar(&f.options.Enough, "enough", 0, "stop at a code of `M` words")
	set.BoolVar(&f.options.Cyclic, "cyclic", false, "search for a CP code of cyclic distance D")
	set.Uint64Var(&f.options.Seed, "seed", 0, "take the random choices from this `NUMBER`")
	for _, flag := range []string{"seconds", "enough", "seed"} {
		cli.Choices(cmd, flag)
	}
	return cmd
}

func (f *cliqueFlags) run(cmd *cobra.Command, args []string) error {
	n, errN := wholeNumber("N", args[0])
	d, errD := wholeNumber("D", args[1])
	if err := errors.Join(errN, errD, f.check()); err != nil {
		return cli.Usage(cmd, err)
	}
	best, err := f.search(cmd, n, d)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	for _, word := range best.Words {
		fmt.Fprintf(out, "%0*b\n", n, word)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), summary(best))
	if len(best.Words) == 0 {
		return cli.Exit(cli.ExitNothing, nil)
	}
	return nil
}

func (f *cliqueFlags) check() error {
	if inRange := f.seconds >= 0 && f.seconds <= maxSeconds; !inRange { // false for NaN
		return fmt.Errorf("--seconds must be from 0 to %.0f, not %v", maxSeconds, f.seconds)
	}
	if f.options.Enough < 0 {
		return fmt.Errorf("--enough must not be negative, and is %d", f.options.Enough)
	}
	return nil
}

func (f *cliqueFlags) search(cmd *cobra.Command, n, d int) (clique.Result, error) {
	ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(f.seconds*float64(time.Second)))
	defer cancel()
	bar := cli.NewBar(cmd, false)
	defer bar.Clear()
	f.options.Progress = func(words int) { bar.Set(fmt.Sprintf("%d words so far", words), 0, 0) }
	return clique.Search(ctx, n, d, f.options)
}

func summary(best clique.Result) string {
	count := fmt.Sprintf("%d words", len(best.Words))
	switch len(best.Words) {
	case 0:
		return "no such code exists"
	case 1:
		count = "1 word"
	}
	if best.Proved() {
		return count + ", proved the largest"
	}
	return fmt.Sprintf("%s, not proved the largest; no code has more than %d", count, best.Bound)
}
