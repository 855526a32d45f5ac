// Command wmlab measures how short a clip, under which attack and with which
// code, still gives the payload.
package main

import (
	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
)

func main() { cli.Main(newCommand()) }

const about = `Measures how short a clip, under which attack and with which code, still gives
the payload. It needs no key: keys and payloads are drawn from the seed.

Exit status: 0 done, whatever was measured; 2 an error.`

const examples = `  wmlab run --out trial film.mp4 album.flac
  wmlab run --out trial --experiment mine.toml footage/
  wmlab simulate --symbols 16,30 --trials 10000
  wmlab attack camera marked.mp4 leak`

func newCommand() *cobra.Command {
	root := &cobra.Command{Use: "wmlab", Long: about, Example: examples, Args: cobra.NoArgs}
	root.AddCommand(newRunCommand(), newExampleCommand(), newSimulateCommand(), newAttacksCommand(), newAttackCommand())
	return root
}

// checked makes a mistake in the arguments point to the help.
func checked(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error { return cli.Usage(cmd, check(cmd, args)) }
}
