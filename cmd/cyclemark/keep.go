package main

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func announce(cmd *cobra.Command, l *ledger.Ledger) {
	fmt.Fprintf(cmd.ErrOrStderr(), "The ledger is in %s, and its key is %s.\n"+
		"Without them no leak can be traced. Keep the key secret, and back both up after each issue: cyclemark backup FILE\n",
		cli.Printable(l.Folder()), cli.Printable(filepath.Join(l.Folder(), "key")))
}

func (p *place) initCommand() *cobra.Command {
	var keyFile string
	var o ledger.InitOptions
	cmd := &cobra.Command{
		Use:   "init [--key FILE] [--database URL]",
		Short: "Make a ledger with your own key, or in PostgreSQL",
		Long: `Makes whatever the ledger still lacks, and overwrites nothing. issue does the same
by itself, with a new key and SQLite.

With --database, a ledger that is already there is joined, which takes its key.
Records that this folder has in SQLite move there.`,
		Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			folder, err := p.folder()
			if err == nil && keyFile != "" {
				o.Key, err = cli.LoadKey(keyFile)
			}
			if err != nil {
				return err
			}
			l, err := ledger.Init(cmd.Context(), folder, o)
			if err != nil {
				return err
			}
			announce(cmd, l)
			return l.Close()
		},
	}
	cmd.Flags().Func("key", "adopt the key in `FILE`, in place of a new one", nonEmpty(&keyFile))
	cmd.Flags().Func("database", "keep the records and the queue at this postgres:// `URL`", nonEmpty(&o.Database))
	cli.Choices(cmd, "database")
	return cmd
}

func (p *place) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the key and all records to one file",
		Long: `Writes a tar archive of the key and of all records as they are at one moment. Work
may go on meanwhile. It holds the key, so keep it as secret as that. To restore it:

  mkdir restored && tar -xf FILE -C restored
  cyclemark --ledger restored list`,
		Args: takes(1, 1, "one file to write"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				if err := l.Backup(cmd.Context(), args[0]); errors.Is(err, fs.ErrExist) {
					return cli.Hint(err, "a backup never replaces a file; choose another name")
				} else if err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: written. It holds the key: keep it secret, and away from this machine.\n", cli.Printable(args[0]))
				return nil
			})
		},
	}
}

func (p *place) revokeCommand() *cobra.Command {
	var undo bool
	cmd := &cobra.Command{
		Use:   "revoke COPY...",
		Short: "Stop the links of copies",
		Long: `Stops links within a second, on every server. A COPY is an ID as list prints it, or
a link. A revoked copy still traces, and what was downloaded stays with its recipient.`,
		Args: takes(1, -1, "the IDs or links of copies"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				people, err := l.SetRevoked(cmd.Context(), !undo, args...)
				if errors.Is(err, ledger.ErrNotFound) {
					return cli.Hint(err, "no link was changed; cyclemark list prints the IDs")
				}
				outcome := map[bool]string{false: "the link is revoked", true: "the link works again"}[undo]
				for _, person := range people {
					fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", cli.Printable(person.String()), outcome)
				}
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&undo, "undo", false, "let the links work again")
	return cmd
}

func (p *place) workerCommand() *cobra.Command {
	var o ledger.WorkOptions
	cmd := &cobra.Command{
		Use:   "worker [--jobs N]",
		Short: "Make the copies that others ask for, until stopped",
		Long: `Makes the files of any issue on this ledger, until it is stopped. On another machine
it needs the ledger in PostgreSQL, the key, and the master and the output folder at
the same paths:

  cyclemark init --key FILE --database URL
  cyclemark worker

It refuses another key. It stops if a master is missing or has changed, and leaves
that file to the other workers.`,
		Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.Warn = func(message string) { cli.Warn(cmd, message) }
			o.Finished = func(path string, err error) {
				if err != nil {
					cli.Report(cmd, fmt.Errorf("%s was not made: %w", path, err))
				} else {
					fmt.Fprintf(cmd.OutOrStdout(), "%s: made\n", cli.Printable(path))
				}
			}
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				if err := l.Work(cmd.Context(), o); cmd.Context().Err() == nil {
					return err
				}
				return nil // stopping is how a worker ends
			})
		},
	}
	cmd.Flags().IntVar(&o.Jobs, "jobs", 0, "make `N` files at once (default: one for every four cores, and at least 2)")
	cli.Choices(cmd, "jobs")
	return cmd
}
