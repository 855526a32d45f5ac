package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func (p *place) replaceCommand() *cobra.Command {
	var f encodingFlags
	cmd := &cobra.Command{
		Use:   "replace TITLE MASTER [flags]",
		Short: "Put a new cut behind a title's links",
		Long: `Makes MASTER the title's current cut. Its links stay, and play the cut before until the
new one is ready. Everyone who had a file gets a new one beside it. Leaks of earlier
cuts still trace, so keep their masters. The settings are those of the cut before,
unless any is given. Run it again to carry on after a failure.`,
		Args: func(cmd *cobra.Command, args []string) error {
			return cmp.Or(f.check(), takes(2, 2, "a title and a master")(cmd, args))
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				return f.encode(cmd, func(o ledger.IssueOptions) ([]ledger.Copy, error) {
					copies, err := l.Replace(cmd.Context(), args[0], args[1], o)
					return copies, withTitles(cmd, l, err)
				})
			})
		},
	}
	f.add(cmd)
	return cmd
}

func (p *place) renameCommand() *cobra.Command {
	return &cobra.Command{
		Use: "rename TITLE NAME", Short: "Give a title another name", Long: "Gives a title another name. Its links stay, and so do the names of its files.",
		Args: takes(2, 2, "a title and its new name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				if err := l.Rename(cmd.Context(), args[0], args[1]); err != nil {
					return withTitles(cmd, l, err)
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s is now %s\n", cli.Printable(args[0]), cli.Printable(args[1]))
				return nil
			})
		},
	}
}

func (p *place) archiveCommand() *cobra.Command {
	var yes, undo bool
	cmd := &cobra.Command{
		Use:   "archive TITLE [--yes | --undo]",
		Short: "End a title's links, and free its room",
		Long: `Ends all of a title's links, and deletes its streams and the files in the ledger's own
storage. Its masters, its records and the files in your folders stay, and it still traces.`,
		Args: takes(1, 1, "one title"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				titles, err := l.TitlesOf(cmd.Context(), ledger.Selection{Title: args[0]})
				if err != nil {
					return withTitles(cmd, l, err)
				}
				name := titles[0].Name
				if undo {
					return new(encodingFlags).encode(cmd, func(o ledger.IssueOptions) ([]ledger.Copy, error) {
						if err := l.Unarchive(cmd.Context(), name, o); err != nil {
							return nil, err
						}
						return l.Copies(cmd.Context(), name)
					})
				}
				if err := confirm(cmd, yes, fmt.Sprintf("end %s to %q, and delete its streams", plural(titles[0].Copies, "link", "links"), name)); err != nil {
					return err
				} else if err := l.Archive(cmd.Context(), name); err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: archived. It still traces; keep its master.\n", cli.Printable(name))
				return nil
			})
		},
	}
	cmd.Flags().BoolVar(&yes, "yes", false, "do not ask")
	cmd.Flags().BoolVar(&undo, "undo", false, "encode it again, and let its links work")
	return cmd
}
