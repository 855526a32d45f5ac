package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/pages"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutOwner = `Each owner has a login link of their own, which works on every server of the ledger,
and the log names them. All owners can do everything.

The link that cyclemark serve prints works too, on the servers that share its folder.
To end that, delete owner.secret in the folder, and start them again.`

func (p *place) ownerCommand() *cobra.Command {
	add := &cobra.Command{
		Use: "new NAME", Short: "Add an owner, and print their login link", Args: takes(1, 1, "one name"),
		Long: "Prints a new owner's login link. The ledger keeps only its hash, so it cannot be shown again.",
		RunE: func(cmd *cobra.Command, args []string) error {
			site, err := publicURL()
			if err != nil {
				return err
			}
			return p.using(cmd, true, func(l *ledger.Ledger) error {
				secret, err := l.AddCredential(cmd.Context(), ledger.Credential{Role: ledger.OwnerRole, Name: args[0]})
				if err != nil {
					return err
				}
				fmt.Fprintln(cmd.OutOrStdout(), cmp.Or(site, "http://"+defaultAddress)+pages.LoginPath(secret))
				if site == "" {
					cli.Advise(cmd, "CYCLEMARK_URL is not set; if the server is elsewhere, put its address before /login")
				}
				return nil
			})
		},
	}
	return group("owner", "Give each owner a login of their own", aboutOwner,
		add, p.revokeCredential(ledger.OwnerRole, "End an owner's link, and log all their browsers out"), p.listCredentials(ledger.OwnerRole))
}
