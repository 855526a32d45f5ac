package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func (p *place) listCommand() *cobra.Command {
	var s ledger.Selection
	var asJSON, asCSV, excel bool
	cmd := &cobra.Command{
		Use: "list [WHO...] [--title NAME | --collection NAME] [--json | --csv [--excel]]", Short: "Print who got which copy",
		Long: "Prints every copy, or those of some people.\n\n" + aboutWho,
		Args: func(cmd *cobra.Command, args []string) error {
			if asJSON && (asCSV || excel) {
				return errors.New("give either --json or --csv")
			}
			return takes(0, -1, "")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			s.Who = args
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				copies, err := l.Select(cmd.Context(), s)
				switch {
				case err != nil:
					return withTitles(cmd, l, err)
				case asJSON:
					return printJSON(cmd, copies)
				case asCSV || excel:
					site, err := publicURL()
					if err != nil {
						return err
					}
					return listing.CSV{Site: site, Excel: excel}.Write(cmd.OutOrStdout(), copies)
				case len(copies) == 0:
					cli.Advise(cmd, "there are no copies yet; cyclemark issue makes them")
				default:
					printTable(cmd, copies)
				}
				return nil
			})
		},
	}
	narrowFlags(cmd, &s)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a line of JSON for each copy")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print a table for a spreadsheet")
	cmd.Flags().BoolVar(&excel, "excel", false, "with --csv, mark it as UTF-8, so that Excel shows its accents")
	return cmd
}

// withTitles adds the latest titles or collections to an error about an unknown one.
func withTitles(cmd *cobra.Command, l *ledger.Ledger, err error) error {
	if !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	titles, _ := l.Titles(cmd.Context())
	var names []string
	for _, t := range titles {
		if strings.HasPrefix(err.Error(), "the title") {
			names = append(names, t.Name)
		} else if strings.HasPrefix(err.Error(), "the collection") && t.Collection != "" && !slices.Contains(names, t.Collection) {
			names = append(names, t.Collection)
		}
	}
	for _, name := range names[max(len(names)-10, 0):] {
		err = cli.Hint(err, fmt.Sprintf("there is %q", name))
	}
	return err
}

func printJSON(cmd *cobra.Command, copies []ledger.Copy) error {
	site, err := publicURL()
	out := bufio.NewWriter(cmd.OutOrStdout())
	for i := 0; err == nil && i < len(copies); i++ {
		err = cli.PrintJSON(out, listing.NewCopy(copies[i], site))
	}
	return cmp.Or(err, out.Flush())
}

func printTable(cmd *cobra.Command, copies []ledger.Copy) {
	out := bufio.NewWriter(cmd.OutOrStdout())
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	site, _ := publicURL() // a path will do
	fmt.Fprintln(table, "TITLE\tRECIPIENT\tCOPY\tSTATUS\tWATCHED\tFILE OR LINK")
	for _, c := range copies {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.0f%%\t%s\n", cli.Printable(c.Title), cli.Printable(c.String()), c.ID, c.Status, 100*c.Watched, cli.Printable(cmp.Or(c.File, site+c.Link)))
	}
	_, _ = table.Flush(), out.Flush() // package cli reports a failed write
}
