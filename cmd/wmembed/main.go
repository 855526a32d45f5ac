// Command wmembed writes a copy of a video or audio file that carries an
// invisible payload.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

func main() { cli.Main(newCommand()) }

const about = `Writes a copy of IN to OUT, with an invisible payload in the picture and in every
audio track. Everything else is copied. The copy is read back before it gets its
name; wmextract reads it from any short piece, given the same key.

IN and OUT may be -, for standard input and output. Standard output gets the copy
in IN's container once it has read back, and the summary goes to standard error.

Exit status: 0 done; 1 the input is too short, blank or already marked, or the
mark did not read back, and no file is left; 2 an error.`

const examples = `  wmembed --new-key studio.key
  wmembed --key studio.key --text alice film.mp4 film-alice.mp4
  wmembed --key studio.key --payload 0xc0ffee42 --hold 4 --crf 20 film.mov copy.mp4
  wmembed --key studio.key --text bob album.flac album-bob.flac
  ffmpeg -i talk.mkv -f wav - | wmembed --key studio.key --text carol - - | lame - talk.mp3`

type flags struct {
	newKey, key, hex, text, only string
	crf                          float64
	quiet, json                  bool
	options                      embed.Options
}

func newCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:     "wmembed --key FILE (--payload HEX | --text TEXT) [flags] IN OUT",
		Long:    about,
		Example: examples,
		Args:    f.check,
		RunE:    f.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&f.newKey, "new-key", "", "make a new key in `FILE`, and do nothing else")
	cli.KeyFlag(cmd, &f.key)
	set.StringVar(&f.hex, "payload", "", "the payload as `HEX`, up to 64 digits; a UUID will do")
	set.StringVar(&f.text, "text", "", "the payload as `TEXT`, up to 32 bytes; 8 need the shortest clips")
	set.Float64Var(&f.crf, "crf", 0, "video quality `N`, lower is better (default: like the source)")
	set.StringVar(&f.options.Preset, "preset", "", "video encoder speed `NAME`, from ultrafast to veryslow")
	set.BoolVar(&f.options.Lossless, "lossless", false, "encode the marked video without loss")
	set.IntVar(&f.options.Hold, "hold", 1, "make each symbol `N` times as long; 4 is the sturdy setting")
	set.Float64Var(&f.options.Strength, "strength", 1, "multiply the mark's amplitude by `X`")
	set.StringVar(&f.only, "only", "", "mark one `KIND` of stream, video or audio, and copy the other")
	set.StringVar(&f.options.Code, "code", "", "use the code `SPEC` in place of the default (see wmcode)")
	set.BoolVar(&f.options.NoVerify, "no-verify", false, "skip the read-back, and accept short, blank or marked input")
	set.BoolVar(&f.options.Force, "force", false, "replace OUT if it exists")
	set.BoolVar(&f.quiet, "quiet", false, "print no progress and no summary")
	set.BoolVar(&f.json, "json", false, "print the result as one line of JSON")
	cli.Choices(cmd, "only", "video", "audio")
	cli.Choices(cmd, "preset", "ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow")
	for _, name := range []string{"payload", "text", "crf", "hold", "strength", "code"} {
		cli.Choices(cmd, name)
	}
	return cmd
}

func (f *flags) check(cmd *cobra.Command, args []string) error {
	given := cmd.Flags().Changed
	if given("new-key") {
		if len(args) > 0 || given("key") || given("payload") || given("text") || f.newKey == "" || f.newKey == "-" {
			return errors.New("--new-key takes the name of a new file, and nothing else")
		}
		return nil
	}
	switch {
	case len(args) != 2:
		return fmt.Errorf("expected two files, IN and OUT, but got %d", len(args))
	case args[0] == "" || args[1] == "":
		return errors.New("a file's name is empty")
	case args[0] == "-" && term.IsTerminal(int(os.Stdin.Fd())):
		return errors.New("standard input is a terminal; pipe a file into it")
	case args[1] == "-" && term.IsTerminal(int(os.Stdout.Fd())):
		return errors.New("standard output is a terminal; send the copy to a file or into a pipe")
	case given("payload") == given("text"):
		return errors.New("give the payload with either --payload or --text")
	case f.options.Strength == 0: // to the library, zero means the default
		return errors.New("--strength must be above 0")
	case f.options.Hold == 0:
		return errors.New("--hold must be at least 1")
	}
	return nil
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	if f.newKey != "" {
		return f.makeKey(cmd)
	}
	in, out := args[0], args[1]
	payload, err := f.payload(cmd)
	if err != nil {
		return err
	}
	key, err := cli.LoadKey(f.key)
	if err != nil {
		return err
	}

	bar := cli.NewBar(cmd, f.quiet)
	options := f.options
	options.Only = media.Kind(f.only)
	if in == "-" {
		in, options.Input = "standard input", cmd.InOrStdin()
	}
	if out == "-" {
		out, options.Output = "standard output", cmd.OutOrStdout()
	}
	options.Progress = func(stage embed.Stage, done, total float64) { bar.Set(string(stage), done, total) }
	options.Warn = func(message string) {
		bar.Clear()
		cli.Warn(cmd, in+": "+message)
	}
	if cmd.Flags().Changed("crf") {
		options.CRF = &f.crf
	}
	result, err := embed.File(cmd.Context(), in, out, key, payload, options)
	bar.Clear()
	return f.print(cmd, outcome{in, out, key, payload, options, result, err})
}

func (f *flags) payload(cmd *cobra.Command) (mark.Payload, error) {
	if cmd.Flags().Changed("text") {
		payload, err := mark.FromText(f.text)
		return payload, cli.Hint(err, "a number from your own list of recipients always fits: --payload HEX")
	}
	payload, err := mark.ParseHex(f.hex)
	return payload, cli.Hint(err, "--payload takes 1 to 64 hexadecimal digits; for words, use --text")
}

func (f *flags) makeKey(cmd *cobra.Command) error {
	key, err := mark.NewKey()
	if err != nil {
		return err
	}
	if err := key.Save(f.newKey); errors.Is(err, fs.ErrExist) {
		return cli.Hint(err, "copies marked with a key cannot be read without it; choose another name")
	} else if err != nil {
		return err
	}
	return f.printKey(cmd)
}
