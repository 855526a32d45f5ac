package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func (p *place) listCommand() *cobra.Command {
	var title string
	var asJSON, asCSV bool
	cmd := &cobra.Command{
		Use: "list [--title NAME] [--json | --csv]", Short: "Print who got which copy",
		Args: func(cmd *cobra.Command, args []string) error {
			if asJSON && asCSV {
				return errors.New("give either --json or --csv")
			}
			return takes(0, 0, "no arguments")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				copies, err := l.Copies(cmd.Context(), title)
				switch {
				case err != nil:
					return withTitles(cmd, l, err)
				case asJSON:
					return printJSON(cmd, copies)
				case asCSV:
					return listing.WriteCSV(cmd.OutOrStdout(), copies, "")
				case len(copies) == 0:
					cli.Advise(cmd, "there are no copies yet; cyclemark issue makes them")
				default:
					printTable(cmd, copies)
				}
				return nil
			})
		},
	}
	cmd.Flags().Func("title", "only the copies of the title `NAME`", nonEmpty(&title))
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a line of JSON for each copy")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print a table for a spreadsheet")
	cli.Choices(cmd, "title")
	return cmd
}

// withTitles adds the latest titles to an error about an unknown one.
func withTitles(cmd *cobra.Command, l *ledger.Ledger, err error) error {
	if !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	titles, _ := l.Titles(cmd.Context())
	for _, t := range titles[max(len(titles)-10, 0):] {
		err = cli.Hint(err, fmt.Sprintf("there is %q", t.Name))
	}
	return err
}

// copyRecord is the line that --json prints for a copy.
type copyRecord struct {
	Title       string       `json:"title"`
	Name        string       `json:"name"`
	Email       string       `json:"email"`
	Copy        string       `json:"copy"`
	File        string       `json:"file,omitempty"`
	Link        string       `json:"link"`
	Streamed    bool         `json:"streamed,omitempty"`
	State       ledger.State `json:"state"`
	SHA256      string       `json:"sha256,omitempty"`
	Issued      time.Time    `json:"issued,omitzero"`
	FirstOpened time.Time    `json:"first_opened,omitzero"`
	LastOpened  time.Time    `json:"last_opened,omitzero"`
	Revoked     time.Time    `json:"revoked,omitzero"`
	Warnings    []string     `json:"warnings,omitempty"`
	Error       string       `json:"error,omitempty"`
}

func printJSON(cmd *cobra.Command, copies []ledger.Copy) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	for _, c := range copies {
		if err := cli.PrintJSON(out, copyRecord{
			c.Title, c.Name, c.Email, c.ID, c.File, c.Link, c.Streamed, c.State, c.SHA256,
			c.Issued, c.FirstOpened, c.LastOpened, c.Revoked, c.Warnings, c.Problem,
		}); err != nil {
			return err
		}
	}
	return out.Flush()
}

func printTable(cmd *cobra.Command, copies []ledger.Copy) {
	out := bufio.NewWriter(cmd.OutOrStdout())
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TITLE\tRECIPIENT\tCOPY\tSTATE\tFILE OR LINK")
	for _, c := range copies {
		state := string(c.State)
		if !c.Revoked.IsZero() {
			state = "revoked"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", cli.Printable(c.Title), cli.Printable(c.String()), c.ID, state, cli.Printable(cmp.Or(c.File, c.Link)))
	}
	_, _ = table.Flush(), out.Flush() // package cli reports a failed write
}
