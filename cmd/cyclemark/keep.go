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
		Use:   "init [--key FILE] [--database URL] [--storage URL]",
		Short: "Make a ledger with your own key, in PostgreSQL, or with a bucket",
		Long: `Makes whatever the ledger still lacks, and overwrites nothing. issue does the same
by itself, with a new key and SQLite.

With --database, a ledger that is already there is joined, which takes its key.
Records that this folder has in SQLite move there, once no server or worker uses them.

With --storage, what the ledger has is copied there first. A bucket's credentials,
region and endpoint are found as AWS's tools find them.`,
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
			if o.Storage != "" {
				fmt.Fprintf(cmd.ErrOrStderr(), "Its storage is %s.\n", cli.Printable(l.Storage()))
			}
			for _, warning := range l.Warnings() {
				cli.Warn(cmd, warning)
			}
			return l.Close()
		},
	}
	cmd.Flags().Func("key", "adopt the key in `FILE`, in place of a new one", nonEmpty(&keyFile))
	cmd.Flags().Func("database", "keep the records and the queue at this postgres:// `URL`", nonEmpty(&o.Database))
	cmd.Flags().Func("storage", "keep masters, streams and leaks at this `URL`: s3://BUCKET/PREFIX, or a folder", nonEmpty(&o.Storage))
	cli.Choices(cmd, "database")
	return cmd
}

func (p *place) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the key and all records to one file",
		Long: `Writes a tar archive of the key and of all records as they are at one moment. Work
may go on meanwhile. It holds the key, so keep it as secret as that. To restore it:

  cyclemark --ledger NEW-FOLDER restore FILE`,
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

func (p *place) restoreCommand() *cobra.Command {
	var o ledger.RestoreOptions
	cmd := &cobra.Command{
		Use:   "restore FILE [--database URL]",
		Short: "Make a ledger from a backup",
		Long: `Gives a ledger that has no records the key and the records of a backup, from this
release or an earlier one. It overwrites nothing. A backup holds no media: issue each
master again, which keeps the good files that it finds and makes the rest, under the
same IDs and links.`,
		Args: takes(1, 1, "one backup"),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := p.folder()
			if err != nil {
				return err
			}
			l, err := ledger.Restore(cmd.Context(), folder, args[0], o)
			if err != nil {
				return cli.Hint(err, "nothing was restored; --ledger FOLDER chooses another folder")
			}
			defer l.Close() //nolint:errcheck // all was committed
			titles, err := l.Titles(cmd.Context())
			var copies int
			for _, t := range titles {
				copies += t.Copies
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: restored, with %s and %s\n", cli.Printable(l.Folder()), plural(len(titles), "title", "titles"), plural(copies, "copy", "copies"))
			cli.Advise(cmd, "whatever was issued, revoked or erased after the backup is not in it")
			return err
		},
	}
	cmd.Flags().Func("database", "put the records into the empty database at this postgres:// `URL`", nonEmpty(&o.Database))
	cli.Choices(cmd, "database")
	return cmd
}

func (p *place) workerCommand() *cobra.Command {
	var o ledger.WorkOptions
	cmd := &cobra.Command{
		Use:   "worker [--jobs N]",
		Short: "Make the copies that others ask for, until stopped",
		Long: `Does the jobs of this ledger until it is stopped: files, pieces of streams, uploaded
traces and, with CYCLEMARK_SMTP, mail. On another machine it needs the ledger in
PostgreSQL, the key, and a bucket or else the storage's folder and the master at the
same paths. It needs the folder of any --out too.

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
	cmd.Flags().IntVar(&o.Jobs, "jobs", 0, "make `N` files, and N pieces of streams, at once (default: a file for every four cores and at least 2, and one piece)")
	cli.Choices(cmd, "jobs")
	return cmd
}
