package main

import (
	"bufio"
	"fmt"
	"os"
	"os/user"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

// commandActor names whoever runs a command, for the log.
func commandActor() string {
	if account, err := user.Current(); err == nil {
		return "user " + account.Username
	}
	return fmt.Sprint("user ", os.Getuid())
}

func (p *place) logCommand() *cobra.Command {
	var limit int
	var asJSON bool
	cmd := &cobra.Command{
		Use: "log [COPY] [--limit N] [--json]", Short: "Print who issued, revoked, erased and traced",
		Long: `Prints what was done through commands, pages and the API, the latest first. It names
copies by their IDs, and never a recipient: cyclemark list COPY does. With a copy's ID or
link, it prints only what was done to that.`,
		Args: takes(0, 1, "at most one ID or link"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if limit < 0 {
				return cli.Usage(cmd, fmt.Errorf("--limit must be 0 or more, not %d", limit))
			}
			query := ledger.LogQuery{Limit: 1000}
			if len(args) > 0 {
				query.Copy = args[0]
			}
			return p.using(cmd, false, func(l *ledger.Ledger) error { return printLog(cmd, l, query, limit, asJSON) })
		},
	}
	cmd.Flags().IntVar(&limit, "limit", 100, "print the latest `N` entries; 0 is all")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a line of JSON for each entry")
	cli.Choices(cmd, "limit")
	return cmd
}

func printLog(cmd *cobra.Command, l *ledger.Ledger, query ledger.LogQuery, limit int, asJSON bool) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	defer out.Flush() //nolint:errcheck // package cli reports a failed write
	for printed := 0; ; {
		entries, err := l.Log(cmd.Context(), query)
		if len(entries) == 0 {
			return err
		}
		for _, e := range entries {
			if printed++; limit > 0 && printed > limit {
				_ = out.Flush()
				cli.Advise(cmd, "there are earlier entries; --limit 0 prints all")
				return nil
			}
			if query.Before = e.Number; !asJSON {
				fmt.Fprintf(out, "%s  %s\n", e.Time.Format(time.RFC3339), cli.Printable(e.Actor+" "+listing.Deed(e)))
			} else if err := cli.PrintJSON(out, listing.NewLogEntry(e)); err != nil {
				return err
			}
		}
	}
}
