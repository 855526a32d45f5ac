package main

import (
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/runner"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/simulate"
	"github.com/cyclemark/cyclemark/internal/version"
)

const aboutSimulate = `Tries the codes alone, with no media. Each symbol gives a score for every value:
standard normal noise, plus z on the value sent. The decoders are

  hard     each symbol's best score, corrected algebraically
  soft     the likeliest word that a bounded search finds
  verdict  what wmextract does: soft decoding, and then the false-alarm test

With --out it also writes simulation.html, .md and .csv, and can be resumed.`

type simulateFlags struct {
	workFlags
	simulation simulate.Simulation
	decoders   []string
	json       bool
}

func newSimulateCommand() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use: "simulate [flags]", Short: "Try the codes on noisy symbols, hard against soft", Long: aboutSimulate,
		Example: "  wmlab simulate --symbols 16 --z 4.5 --decoders hard --trials 2000000\n" +
			"  wmlab simulate --code default --code bch:31,21 --symbols 31,62 --out codes",
		Args: checked(f.check), RunE: f.run,
	}
	set, s := cmd.Flags(), &f.simulation
	set.SortFlags = false
	set.StringArrayVar(&s.Codes, "code", []string{experiment.DefaultCode}, "a code's `SPEC` (see wmcode); may be repeated")
	set.IntVar(&s.Bits, "bits", 64, "the default code's payload has `N` bits: 64, 128 or 256")
	set.IntSliceVar(&s.Symbols, "symbols", []int{16, 30, 60}, "a `LIST` of how many symbols are read")
	set.Float64SliceVar(&s.Z, "z", []float64{2.5, 3, 3.5, 4, 4.5, 5}, "a `LIST` of scores, in standard deviations")
	set.Lookup("z").DefValue = "[2.5,3,3.5,4,4.5,5]"
	set.StringSliceVar(&f.decoders, "decoders", []string{"hard", "soft", "verdict"}, "a `LIST` of decoders")
	set.IntVar(&s.Trials, "trials", 200, "`N` trials for each combination")
	set.BoolVar(&f.json, "json", false, "print a line of JSON for each combination")
	f.add(cmd)
	cli.Choices(cmd, "decoders", "hard", "soft", "verdict")
	return cmd
}

func (f *simulateFlags) check(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("simulate takes only flags, not %q; lists are written as 16,30", args[0])
	}
	s := &f.simulation
	s.Seed = f.seed
	for _, name := range f.decoders {
		s.Decoders = append(s.Decoders, simulate.Decoder(name))
	}
	for i, code := range s.Codes {
		s.Codes[i] = experiment.Canonical(code)
	}
	return errors.Join(f.workFlags.check(), s.Check())
}

func (f *simulateFlags) run(cmd *cobra.Command, _ []string) error {
	if f.out == "" {
		_, err := f.measure(cmd, nil)
		return err
	}
	out, err := f.openFolder(cmd, simulate.CSV, simulate.Page, simulate.Markdown)
	if err != nil {
		return err
	}
	defer out.Close()
	journal, err := folder.OpenJournal[simulate.Point](out, folder.Identity{f.simulation.Identity(), runner.Build()}, f.fresh)
	if err != nil {
		return advise(err)
	}
	defer journal.Close()
	points, err := f.measure(cmd, journal)
	if err != nil {
		return err
	}
	files, err := f.simulation.Files(points, commandLine(cmd, nil), version.String())
	if err != nil {
		return err
	}
	return advise(out.Publish(files))
}

// measure runs the simulation and prints its points.
func (f *simulateFlags) measure(cmd *cobra.Command, journal *simulate.Journal) ([]simulate.Point, error) {
	progress := f.newProgress(cmd)
	points, err := f.simulation.Run(cmd.Context(), simulate.Options{Jobs: f.jobs, Journal: journal, Progress: progress.set})
	if err := progress.finish(err); err != nil {
		return nil, err
	}
	if f.json {
		for _, p := range points {
			err = errors.Join(err, cli.PrintJSON(cmd.OutOrStdout(), p))
		}
		return points, err
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, line := range simulate.Lines(points) {
		fmt.Fprintln(table, strings.Join(line, "\t"))
	}
	return points, table.Flush()
}
