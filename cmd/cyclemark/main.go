// Command cyclemark gives each person on a list their own marked copy or link, keeps
// the record of who got which, and names the recipient of a leak.
package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func main() { cli.Main(newCommand()) }

const about = `Gives each person on a list their own copy of a film or recording, with an
invisible ID in it, and names the recipient when a piece of one leaks. The ledger
holds the key and the record of who got which ID. Back it up.

Exit status: 0 done, or someone was named; 1 nobody was named, or the master cannot
carry a mark; 2 an error.`

const examples = `  cyclemark issue film.mp4 --to people.csv --out copies/
  cyclemark trace leak.mp4 --report report.html
  cyclemark issue film.mp4 --to audience.xlsx --stream
  cyclemark serve`

// place is the ledger that the user has chosen.
type place struct{ flag string }

func newCommand() *cobra.Command {
	var p place
	root := &cobra.Command{
		Use: "cyclemark", Long: about, Example: examples, SuggestionsMinimumDistance: 2,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			err := fmt.Errorf("there is no command %q", args[0])
			for _, name := range cmd.SuggestionsFor(args[0]) {
				err = cli.Hint(err, "did you mean "+name+"?")
			}
			return err
		},
	}
	// An unset shell variable must not lead to another ledger.
	root.PersistentFlags().Func("ledger", "the ledger's `FOLDER` (default: $CYCLEMARK_LEDGER, or in your data folder)", nonEmpty(&p.flag))
	root.AddCommand(p.issueCommand(), p.traceCommand(), p.listCommand(), p.serveCommand(), p.sendCommand(),
		p.editCommand(), p.revokeCommand(), p.eraseCommand(), p.replaceCommand(), p.renameCommand(), p.archiveCommand(),
		p.backupCommand(), p.restoreCommand(), p.headCommand(), verifyCommand(), p.initCommand(), p.workerCommand(),
		p.tokenCommand(), p.ownerCommand(), p.webhookCommand(), p.logCommand())
	finish(root)
	return root
}

// finish makes wrong arguments errors of usage, in all commands beneath one.
func finish(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		check := cmd.Args
		cmd.Args = func(cmd *cobra.Command, args []string) error { return cli.Usage(cmd, check(cmd, args)) }
		cmd.Flags().SortFlags = false
		finish(cmd)
	}
}

func nonEmpty(value *string) func(string) error {
	return func(given string) error {
		if *value = given; given == "" {
			return errors.New("it is empty")
		}
		return nil
	}
}

// takes checks the number of arguments. most is −1 for any number.
func takes(least, most int, what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("expected %s, but got %d", what, len(args))
		}
		for _, arg := range args {
			if arg == "" {
				return errors.New("an argument is empty")
			}
		}
		return nil
	}
}

func (p *place) folder() (string, error) {
	if p.flag != "" {
		return p.flag, nil
	}
	return ledger.DefaultFolder()
}

// using runs work on the ledger. With create, a missing one is made.
func (p *place) using(cmd *cobra.Command, create bool, work func(*ledger.Ledger) error) error {
	folder, err := p.folder()
	if err != nil {
		return err
	}
	l, err := ledger.Open(cmd.Context(), folder)
	if create && errors.Is(err, ledger.ErrNoLedger) {
		if l, err = ledger.Init(cmd.Context(), folder, ledger.InitOptions{}); err == nil {
			announce(cmd, l)
		}
	}
	switch {
	case errors.Is(err, ledger.ErrNoLedger):
		return cli.Hint(err, "cyclemark issue makes one; --ledger FOLDER or CYCLEMARK_LEDGER chooses another")
	case errors.Is(err, ledger.ErrNewer):
		return cli.Hint(err, "install the latest release")
	case err != nil:
		return err
	}
	defer l.Close() //nolint:errcheck // all was committed
	for _, warning := range l.Warnings() {
		cli.Warn(cmd, warning)
	}
	cmd.SetContext(ledger.WithActor(cmd.Context(), commandActor()))
	return work(l)
}

// plural returns "1 copy" or "2 copies".
func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
