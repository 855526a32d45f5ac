package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/api"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutNewToken = `Prints a new token, alone, on standard output. The ledger keeps only its hash, so it
cannot be shown again. It has every scope, unless --scope chooses some:

  titles    add, replace, rename, collect and archive titles
  links     make, list, change and revoke links
  people    find, correct and erase people
  mail      mail the links
  traces    trace leaks, and read whom they name
  log       read who did what
  metrics   read /metrics`

// group returns a command that only holds others.
func group(name, short, long string, commands ...*cobra.Command) *cobra.Command {
	var names []string
	for _, cmd := range commands {
		names = append(names, cmd.Name())
	}
	cmd := &cobra.Command{
		Use: name + " (" + strings.Join(names, " | ") + ")", Short: short, Long: long,
		Args: func(*cobra.Command, []string) error {
			return errors.New("expected one of " + strings.Join(names, ", "))
		},
		Run: func(*cobra.Command, []string) {}, // without it, cobra would not check the arguments
	}
	cmd.AddCommand(commands...)
	return cmd
}

func (p *place) tokenCommand() *cobra.Command {
	var scopes, all []string
	for _, scope := range api.Scopes() {
		all = append(all, string(scope))
	}
	add := &cobra.Command{
		Use: "new NAME [--scope SCOPE]...", Short: "Make a token, and print it", Long: aboutNewToken, Args: takes(1, 1, "one name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			token := ledger.Credential{Role: ledger.TokenRole, Name: args[0], Scopes: all}
			if len(scopes) > 0 {
				token.Scopes = slices.DeleteFunc(slices.Clone(all), func(scope string) bool { return !slices.Contains(scopes, scope) })
			}
			return p.using(cmd, true, func(l *ledger.Ledger) error {
				secret, err := l.AddCredential(cmd.Context(), token)
				if err == nil {
					fmt.Fprintln(cmd.OutOrStdout(), secret)
				}
				return err
			})
		},
	}
	add.Flags().Func("scope", "allow only `SCOPE`; it may be repeated, or be a list with commas", func(given string) error {
		for scope := range strings.SplitSeq(given, ",") {
			if scopes = append(scopes, strings.TrimSpace(scope)); !slices.Contains(all, strings.TrimSpace(scope)) {
				return errors.New("the scopes are " + strings.Join(all, ", "))
			}
		}
		return nil
	})
	cli.Choices(add, "scope", all...)
	return group("token", "Make, list and revoke tokens of the API",
		"A token lets a program use the API of cyclemark serve, at /api/v1/, and its /metrics.",
		add, p.revokeCredential(ledger.TokenRole, "Stop a token at once, on every server"), p.listCredentials(ledger.TokenRole))
}

func (p *place) revokeCredential(role ledger.Role, short string) *cobra.Command {
	return &cobra.Command{
		Use: "revoke NAME", Short: short, Args: takes(1, 1, "one name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				if err := l.RevokeCredential(cmd.Context(), role, args[0]); errors.Is(err, ledger.ErrNotFound) {
					return cli.Hint(err, fmt.Sprintf("cyclemark %s list prints the names", role))
				} else if err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: revoked\n", cli.Printable(args[0]))
				return nil
			})
		},
	}
}

func (p *place) listCredentials(role ledger.Role) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: fmt.Sprintf("Print the %ss, without their secrets", role), Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				all, err := l.Credentials(cmd.Context(), role)
				if err == nil && len(all) == 0 {
					cli.Advise(cmd, fmt.Sprintf("there is none; cyclemark %s new NAME makes one", role))
				}
				table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				for _, c := range all {
					fmt.Fprintln(table, strings.TrimSpace(fmt.Sprintf("%s\t%s\t%s", cli.Printable(c.Name), c.Added.Format(time.RFC3339), strings.Join(c.Scopes, ","))))
				}
				_ = table.Flush() // package cli reports a failed write
				return err
			})
		},
	}
}
