package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/report"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/runner"
)

const aboutRun = `Marks an excerpt of each file, attacks it through ffmpeg, cuts clips at random
places and reads them. A folder stands for the files below it. It writes
report.html, report.md, results.csv, results.json and figures/ into FOLDER, and
replaces only files that it wrote itself.

After an interrupt, the same command carries on where it stopped.`

type runFlags struct {
	workFlags
	experiment string
	dry        bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use: "run --out FOLDER [flags] FILE...", Short: "Run an experiment on files, and write a report", Long: aboutRun,
		Example: "  wmlab run --out trial film.mp4\n  wmlab example > mine.toml\n  wmlab run --out trial2 --experiment mine.toml footage/",
		Args:    checked(f.check), RunE: f.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&f.experiment, "experiment", "", "the experiment's TOML `FILE` (default: see wmlab example)")
	set.BoolVar(&f.dry, "dry-run", false, "check the experiment and the files, and print the plan")
	f.add(cmd)
	set.Lookup("seed").DefValue = "the experiment's"
	return cmd
}

func (f *runFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return errors.New("name at least one video or audio file, or a folder of them")
	case f.out == "" && !f.dry:
		return errors.New("name the folder for the results with --out")
	case f.experiment == "" && cmd.Flags().Changed("experiment"):
		return errors.New("--experiment needs the name of a file")
	}
	return f.workFlags.check()
}

func (f *runFlags) load(cmd *cobra.Command) (e experiment.Experiment, err error) {
	if f.experiment == "" {
		e, err = experiment.Parse([]byte(experiment.Default))
	} else {
		e, err = experiment.Load(f.experiment)
	}
	if cmd.Flags().Changed("seed") {
		e.Seed = f.seed
	}
	return e, err
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	e, err := f.load(cmd)
	if err != nil {
		return err
	}
	plan, err := runner.NewPlan(cmd.Context(), e, args)
	if err != nil {
		return err
	}
	if f.dry {
		for _, line := range plan.Describe() {
			fmt.Fprintln(cmd.OutOrStdout(), cli.Printable(line))
		}
		return nil
	}
	out, err := f.openFolder(cmd, report.CSV, report.JSON, report.Page, report.Markdown)
	if err != nil {
		return err
	}
	defer out.Close()

	progress := f.newProgress(cmd)
	results, err := plan.Run(cmd.Context(), out, runner.Options{
		Jobs: f.jobs, Fresh: f.fresh, Progress: func(done, total int) { progress.set(float64(done), float64(total)) },
	})
	if err := progress.finish(err); err != nil {
		return err
	}
	results.Command = commandLine(cmd, args)
	return publish(cmd, out, results)
}

func publish(cmd *cobra.Command, out *folder.Folder, results result.Results) error {
	files, err := report.Files(results)
	if err != nil {
		return err
	}
	if err := out.Publish(files); err != nil {
		return advise(err)
	}
	for _, note := range results.Notes {
		cli.Warn(cmd, note)
	}
	for _, card := range report.Summary(results) {
		fmt.Fprintf(cmd.OutOrStdout(), "%s: %s %s\n", card.Name, card.Value, card.Detail)
	}
	fmt.Fprintln(cmd.OutOrStdout(), "Report:", cli.Printable(out.Path(report.Page)))
	return nil
}

func newExampleCommand() *cobra.Command {
	return &cobra.Command{
		Use: "example", Short: "Print the default experiment, to start your own from", Args: checked(cobra.NoArgs),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), experiment.Default)
			return err
		},
	}
}
