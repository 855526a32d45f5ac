package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutWebhook = `A webhook is an address of yours that gets a signed POST when a title is encoded, a
trace ends or the mails of a sending are out. cyclemark serve and cyclemark worker send
them, follow no redirect, and try for about a day. Only this command can add one.`

func (p *place) webhookCommand() *cobra.Command {
	add := &cobra.Command{
		Use: "add URL", Short: "Add a webhook, and print the secret that signs its requests", Args: takes(1, 1, "one URL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, true, func(l *ledger.Ledger) error {
				secret, err := l.AddWebhook(cmd.Context(), args[0])
				if err == nil {
					fmt.Fprintln(cmd.OutOrStdout(), secret)
				}
				return err
			})
		},
	}
	remove := &cobra.Command{
		Use: "remove URL", Short: "Remove a webhook, with the events that wait for it", Args: takes(1, 1, "one URL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				if err := l.RemoveWebhook(cmd.Context(), args[0]); errors.Is(err, ledger.ErrNotFound) {
					return cli.Hint(err, "cyclemark webhook list prints them")
				} else if err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: removed\n", cli.Printable(args[0]))
				return nil
			})
		},
	}
	list := &cobra.Command{
		Use: "list", Short: "Print the webhooks, and how each is doing", Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				all, err := l.Webhooks(cmd.Context())
				if err == nil && len(all) == 0 {
					cli.Advise(cmd, "there is none; cyclemark webhook add URL adds one")
				}
				for _, w := range all {
					line := fmt.Sprintf("%s: %d waiting, %d given up", w.URL, w.Waiting, w.Failed)
					if w.Problem != "" {
						line += "; " + w.Problem
					}
					fmt.Fprintln(cmd.OutOrStdout(), cli.Printable(line))
				}
				return err
			})
		},
	}
	return group("webhook", "Have another site told when long work ends", aboutWebhook, add, remove, list)
}
