package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/media"
)

func newAttacksCommand() *cobra.Command {
	return &cobra.Command{
		Use: "attacks", Short: "List the steps that attacks are made of", Args: checked(cobra.NoArgs),
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, kind := range []media.Kind{media.Video, media.Audio} {
				fmt.Fprintf(table, "For %s:\n", kind)
				for _, s := range attack.Catalogue(kind) {
					if s.Most == 0 {
						fmt.Fprintf(table, "  %s\t%s\n", s.Name, s.About)
					} else {
						fmt.Fprintf(table, "  %s:N\t%s (%g to %g, default %g)\n", s.Name, s.About, s.Least, s.Most, s.Default)
					}
				}
			}
			fmt.Fprintln(table, "Join steps with +, as in crop:75+h264:30.")
			return table.Flush()
		},
	}
}

type attackFlags struct {
	kind string
	show bool
	clip attack.Clip
}

func newAttackCommand() *cobra.Command {
	var f attackFlags
	cmd := &cobra.Command{
		Use: "attack [flags] ATTACK IN STEM", Short: "Apply one attack to a file",
		Long: "Applies an attack to the picture of IN, or to its sound if it has no picture. The result\n" +
			"is named STEM with the ending that suits its codec, and never replaces a file.",
		Example: "  wmlab attack --length 8 camera marked.mp4 leak\n  wmlab attack --kind audio room marked.mp4 leak",
		Args:    checked(cobra.ExactArgs(3)), RunE: f.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&f.kind, "kind", "", "the `KIND` of stream, video or audio")
	set.Float64Var(&f.clip.Start, "start", 0, "cut from so many `SECONDS` on")
	set.Float64Var(&f.clip.Length, "length", 0, "cut so many `SECONDS` (default: to the end)")
	set.StringArrayVar(&f.clip.Others, "other", nil, "another recipient's copy, a `FILE` for splice and average")
	set.Uint64Var(&f.clip.Seed, "seed", 1, "the `NUMBER` that decides whatever is random")
	set.BoolVar(&f.show, "show", false, "print the ffmpeg commands, and run nothing")
	cli.Choices(cmd, "kind", "video", "audio")
	return cmd
}

func (f *attackFlags) run(cmd *cobra.Command, args []string) error {
	clip, err := f.describe(cmd.Context(), args[1])
	if err != nil {
		return err
	}
	a, err := attack.Parse(clip.Stream.Kind, args[0], nil)
	if err != nil {
		return err
	}
	runs, err := a.Runs(clip, args[2])
	if err != nil {
		return cli.Hint(err, "name each further copy with --other")
	}
	if f.show {
		for _, run := range runs {
			fmt.Fprintln(cmd.OutOrStdout(), "ffmpeg", cli.Printable(shellQuote(run.Args)))
		}
		return nil
	}
	out := runs[len(runs)-1].Output
	if err := applyTo(cmd.Context(), a, clip, out); err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), cli.Printable(out))
	return nil
}

// describe completes the flags' clip from the file.
func (f *attackFlags) describe(ctx context.Context, path string) (attack.Clip, error) {
	clip := f.clip
	file, err := media.Open(ctx, path)
	if err != nil {
		return clip, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	first := func(kind string) int {
		return slices.IndexFunc(file.Streams, func(s media.Stream) bool { return string(s.Kind) == kind })
	}
	at := max(0, first("video"))
	if f.kind != "" {
		if at = first(f.kind); at < 0 {
			return clip, fmt.Errorf("%s: it has no stream of the kind %q", path, f.kind)
		}
	}
	clip.Path, clip.Stream = path, file.Streams[at]
	rest := clip.Stream.Duration - clip.Start
	switch {
	case clip.Stream.Duration == 0 && clip.Length == 0:
		return clip, fmt.Errorf("%s: it does not say how long it is, so --length is needed", path)
	case !(clip.Start >= 0 && clip.Length >= 0) || clip.Stream.Duration > 0 && rest <= 0:
		return clip, fmt.Errorf("%s: cannot cut %g s from %g s on: it is %.2f s long", path, clip.Length, clip.Start, clip.Stream.Duration)
	case clip.Stream.Duration > 0 && (clip.Length == 0 || clip.Length > rest):
		clip.Length = rest
	}
	if clip.Stream.Kind == media.Audio {
		clip.Level, err = measure.ReadLevel(ctx, file, clip.Stream, clip.Start, clip.Length)
	}
	return clip, err
}

// applyTo attacks into a hidden folder beside out, and then gives the result that name.
func applyTo(ctx context.Context, a attack.Attack, clip attack.Clip, out string) error {
	vacant := func() error {
		if _, err := os.Lstat(out); !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s: the file already exists", out)
		}
		return nil
	}
	scratch, err := os.MkdirTemp(filepath.Dir(out), ".wmlab-")
	if err != nil {
		return fmt.Errorf("%s: cannot write there: %w", out, atomicfile.Cause(err))
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // nothing more can be done
	if err := vacant(); err != nil {
		return err
	}
	result, err := a.Apply(ctx, clip, filepath.Join(scratch, "leak"))
	if err != nil {
		return fmt.Errorf("%s: %w", clip.Path, err)
	}
	if err := atomicfile.Publish(result, out, false); err != nil {
		return cmp.Or(vacant(), atomicfile.Named(out, err))
	}
	return nil
}
