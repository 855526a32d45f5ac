// Command wmextract reads the payload, and the place in the source, from a piece
// of a marked video or audio file.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/mark"
)

func main() { cli.Main(newCommand()) }

const about = `Reads the payload from each FILE, and tells where in the source the clip is from
and what was done to it. It needs only the key. FILE may be a folder, or - for
standard input.

Exit status: 0 a mark was found in every file; 1 not in every file; 2 an error.`

const examples = `  wmextract --key studio.key leak.mp4
  wmextract --key studio.key --all compilation.mkv
  wmextract --key studio.key --reference master.mov filmed.mp4
  wmextract --key studio.key --candidates issued.csv --all leak.mp4
  wmextract --key studio.key --candidates issued.csv --together pieces/
  wmextract --key studio.key --candidates issued.csv --reference master.mov shot.jpg
  wmextract --key studio.key --json downloads/ > findings.jsonl
  cat part-*.ts | wmextract --key studio.key -`

type flags struct {
	key, list             string
	quiet, json, together bool
	options               extract.Options
	names                 map[mark.Payload]string // of the candidates
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:     "wmextract --key FILE [flags] FILE...",
		Long:    about,
		Example: examples,
		Args:    f.checkArgs,
		RunE:    f.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	cli.KeyFlag(cmd, &f.key)
	set.BoolVar(&f.options.All, "all", false, "read to the end, and list every marked stretch")
	set.StringVar(&f.options.Code, "code", "", "the code `SPEC` that wmembed was given, if any")
	set.StringVar(&f.options.Reference, "reference", "", "also read against the unmarked `ORIGINAL`, for filmed or badly damaged clips")
	set.StringVar(&f.list, "candidates", "", "also read against the payloads in `LIST`, for faint marks and mixed copies")
	set.BoolVar(&f.together, "together", false, "read the files as pieces of one leak, and add up their evidence")
	set.BoolVar(&f.json, "json", false, "print one line of JSON for each file")
	set.BoolVar(&f.quiet, "quiet", false, "print no progress and no advice")
	cli.Choices(cmd, "code")
	return cmd
}

func (f *flags) checkArgs(_ *cobra.Command, args []string) error {
	first := slices.Index(args, "-")
	switch {
	case len(args) == 0:
		return errors.New("name a file or a folder to read")
	case slices.Contains(args, ""):
		return errors.New("a file's name is empty")
	case first >= 0 && slices.Contains(args[first+1:], "-"):
		return errors.New("standard input can be read only once")
	case first >= 0 && f.together && len(args) > 1:
		return errors.New("--together cannot read standard input beside files; save it as a file first")
	case first >= 0 && term.IsTerminal(int(os.Stdin.Fd())):
		return errors.New("standard input is a terminal; pipe a file into it")
	}
	return nil
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	key, err := cli.LoadKey(f.key)
	if err != nil {
		return err
	}
	if err := f.loadCandidates(cmd, key); err != nil {
		return err
	}
	if err := checkReference(cmd, f.options.Reference); err != nil {
		return err
	}
	p := printer{cmd: cmd, flags: f}
	if f.together {
		return cmp.Or(f.readTogether(cmd, key, args, &p), p.finish())
	}
	for _, arg := range args {
		before := p.files
		if err := f.readAll(cmd, key, arg, &p); err != nil {
			return err
		}
		if p.files == before {
			p.print([]string{arg}, extract.Result{}, emptyFolder(arg))
		}
	}
	return p.finish()
}

// readAll reads a file, or those in a folder. It fails only if it is interrupted.
func (f *flags) readAll(cmd *cobra.Command, key mark.Key, arg string, p *printer) error {
	near := newNeighbours(cmd.Context(), key, f.options)
	for input, err := range inputs.Leaks(cmd.Context(), arg, f.together) {
		var result extract.Result
		if err == nil {
			result, err = f.read(cmd, key, input.Path)
		}
		if input.Run != nil && input.Run.Short(input.Path) {
			result, err = near.help(input, result, err)
		}
		switch {
		case cmd.Context().Err() != nil:
			return cmd.Context().Err()
		case err != nil && input.Optional && len(result.Marks) == 0:
			cli.Warn(cmd, "skipped "+err.Error())
		default:
			p.print([]string{input.Path}, result, err)
		}
	}
	return nil
}

func emptyFolder(path string) error {
	return fmt.Errorf("%s: the folder holds no video or audio files", path)
}

// readTogether reads the files, and those in the folders, as one leak. It fails only
// if it is interrupted.
func (f *flags) readTogether(cmd *cobra.Command, key mark.Key, args []string, p *printer) error {
	var paths []string
	var errs []error
	for _, arg := range args {
		before := len(paths) + len(errs)
		for input, err := range inputs.Leaks(cmd.Context(), arg, f.together) {
			if err == nil && input.Optional && !f.readsStill(cmd, input.Path) {
				if err := opens(cmd, input.Path); err != nil {
					cli.Warn(cmd, "skipped "+err.Error())
					continue
				}
			}
			if err != nil {
				errs = append(errs, err)
			} else {
				paths = append(paths, input.Path)
			}
		}
		if len(paths)+len(errs) == before {
			errs = append(errs, emptyFolder(arg))
		}
	}
	if len(paths) == 0 {
		p.print(args, extract.Result{}, errors.Join(errs...))
		return cmd.Context().Err()
	}
	result, err := f.read(cmd, key, paths...)
	if cmd.Context().Err() == nil {
		p.print(paths, result, errors.Join(append(errs, err)...))
	}
	return cmd.Context().Err()
}

// read reads one leak.
func (f *flags) read(cmd *cobra.Command, key mark.Key, paths ...string) (extract.Result, error) {
	bar := cli.NewBar(cmd, f.quiet)
	defer bar.Clear()
	options := f.options
	options.Progress = func(done, total float64) { bar.Set(filepath.Base(nameOf(paths)), done, total) }
	if paths[0] == "-" {
		return extract.Reader(cmd.Context(), nameOf(paths), cmd.InOrStdin(), key, options)
	}
	return extract.Together(cmd.Context(), paths, key, options)
}
