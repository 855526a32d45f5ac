package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/expiry"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

func (p *place) revokeCommand() *cobra.Command {
	var s ledger.Selection
	var undo bool
	cmd := &cobra.Command{
		Use:   "revoke WHO... [--title NAME | --collection NAME]",
		Short: "Stop the links of copies",
		Long: `Stops links within a second, on every server. A revoked copy still traces, and what
was downloaded stays with its recipient.

` + aboutWho + ` With no WHO, it chooses all of theirs.`,
		Args: func(cmd *cobra.Command, args []string) error { return checkChoice(cmd, args, s) },
		RunE: func(cmd *cobra.Command, args []string) error {
			s.Who = args
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				copies, err := l.Revoke(cmd.Context(), s, !undo)
				for _, c := range copies {
					outcome := "the link is " + string(c.Status)
					if c.Status == ledger.Status(ledger.Ready) {
						outcome = "the link works again"
					}
					fmt.Fprintf(cmd.OutOrStdout(), "%s: %s, for %s\n", cli.Printable(c.String()), outcome, cli.Printable(c.Title))
				}
				return unchanged(cmd, l, err)
			})
		},
	}
	narrowFlags(cmd, &s)
	cmd.Flags().BoolVar(&undo, "undo", false, "let the links work again")
	return cmd
}

func checkChoice(cmd *cobra.Command, args []string, s ledger.Selection) error {
	if s.Title != "" || s.Collection != "" {
		return takes(0, -1, "")(cmd, args)
	}
	return takes(1, -1, "IDs, links or addresses")(cmd, args)
}

func unchanged(cmd *cobra.Command, l *ledger.Ledger, err error) error {
	if errors.Is(err, ledger.ErrNotFound) {
		return cli.Hint(withTitles(cmd, l, err), "nothing was changed; cyclemark list prints the IDs")
	}
	return err
}

type editFlags struct {
	ledger.Selection
	to            ledger.Person
	policy        policyFlags
	forgetDevices bool
}

func (p *place) editCommand() *cobra.Command {
	var f editFlags
	cmd := &cobra.Command{
		Use:   "edit WHO... [--name NAME] [--email ADDRESS] [flags]",
		Short: "Correct a person, or change what links allow",
		Long: `Corrects a person's name or address wherever they appear, or changes the policy of
their links, on every server within a second. Links and traces stay as they are.

` + aboutWho + ` With no WHO, the policy is set for that
title or each in that collection, and so for its present and future copies.`,
		Args: func(cmd *cobra.Command, args []string) error { return checkChoice(cmd, args, f.Selection) },
		RunE: func(cmd *cobra.Command, args []string) error {
			policy, err := f.policy.parse(cmd)
			switch f.Who = args; {
			case err != nil:
				return cli.Usage(cmd, err)
			case f.to == ledger.Person{} && policy == ledger.Policy{} && !f.forgetDevices:
				return cli.Usage(cmd, errors.New("say what to change"))
			case (f.to != ledger.Person{} || f.forgetDevices) && len(args) != 1:
				return cli.Usage(cmd, errors.New("--name, --email and --forget-devices are for one person; give one WHO"))
			}
			return p.using(cmd, false, func(l *ledger.Ledger) error { return unchanged(cmd, l, f.run(cmd, l, policy)) })
		},
	}
	cmd.Flags().Func("name", "the person's right `NAME`", nonEmpty(&f.to.Name))
	cmd.Flags().Func("email", "the person's right `ADDRESS`; they then count as not mailed", nonEmpty(&f.to.Email))
	f.policy.add(cmd)
	cmd.Flags().BoolVar(&f.forgetDevices, "forget-devices", false, "make the person verify every browser again")
	narrowFlags(cmd, &f.Selection)
	cli.Choices(cmd, "name")
	cli.Choices(cmd, "email")
	return cmd
}

func (f *editFlags) run(cmd *cobra.Command, l *ledger.Ledger, policy ledger.Policy) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	copies, err := l.Select(ctx, f.Selection)
	if err != nil {
		return err
	}
	if len(f.Who) == 0 {
		return f.editTitles(cmd, l, policy)
	}
	var chosen ledger.Selection // by ID, since an address may change
	for _, c := range copies {
		chosen.Who = append(chosen.Who, c.ID)
	}
	if f.to != (ledger.Person{}) {
		before, after, err := l.Correct(ctx, chosen.Who[0], f.to)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s is now %s\n", cli.Printable(before.String()), cli.Printable(after.String()))
	}
	if f.forgetDevices {
		if err := l.ForgetDevices(ctx, chosen.Who[0]); err != nil {
			return err
		}
		fmt.Fprintln(out, "Every browser of theirs must give a code again.")
	}
	if policy == (ledger.Policy{}) {
		return nil
	}
	copies, err = l.SetPolicy(ctx, chosen, policy)
	for _, c := range copies {
		fmt.Fprintf(out, "%s, for %s: %s\n", cli.Printable(c.String()), cli.Printable(c.Title), describe(policy))
	}
	warnOfPolicy(cmd, copies)
	return err
}

func (f *editFlags) editTitles(cmd *cobra.Command, l *ledger.Ledger, policy ledger.Policy) error {
	titles, err := l.TitlesOf(cmd.Context(), f.Selection)
	for _, t := range titles {
		if err := l.SetTitlePolicy(cmd.Context(), t.Name, policy); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", cli.Printable(t.Name), describe(policy))
	}
	copies, _ := l.Select(cmd.Context(), f.Selection) // only for the warnings
	warnOfPolicy(cmd, copies)
	return err
}

// describe says the parts that are set.
func describe(p ledger.Policy) string {
	var parts []string
	choose := func(set *bool, on, off string) {
		if set != nil {
			parts = append(parts, map[bool]string{true: on, false: off}[*set])
		}
	}
	if p.Expires != nil {
		choose(new(p.Expires.IsZero()), "never expires", "expires on "+expiry.Format(*p.Expires))
	}
	choose(p.Download, "may be downloaded", "no download")
	choose(p.Verify, "needs a mailed code", "needs no code")
	if p.Devices != nil {
		choose(new(*p.Devices == 0), "any number of devices", "at most "+plural(*p.Devices, "device", "devices"))
	}
	choose(p.VisibleMark, "a visible mark", "no visible mark")
	return strings.Join(parts, "; ")
}

// warnOfPolicy tells where a policy does less, or more, than it seems to.
func warnOfPolicy(cmd *cobra.Command, copies []ledger.Copy) {
	for _, c := range []struct {
		holds   func(ledger.Copy) bool
		warning string
	}{
		{func(c ledger.Copy) bool { return c.Verify && c.Email == "" && !c.Erased }, "someone has no address to which a code could be mailed, so their link will not open"},
		{func(c ledger.Copy) bool { return c.Verify && ledger.CheckMail() != nil }, "codes are mailed by the server, which needs CYCLEMARK_SMTP and CYCLEMARK_MAIL_FROM"},
		{func(c ledger.Copy) bool { return c.Devices > 0 && !c.Verify }, "a cap on devices counts only with --verify"},
		{func(c ledger.Copy) bool { return !c.Download && !c.Streamed }, "a copy that is only a file must be sent to be played, so it loses only its Download button"},
	} {
		if slices.ContainsFunc(copies, c.holds) {
			cli.Warn(cmd, c.warning)
		}
	}
}

func (p *place) eraseCommand() *cobra.Command {
	var yes bool
	cmd := &cobra.Command{
		Use:   "erase WHO [--yes]",
		Short: "Remove a person's name, address, history and files",
		Long: `Removes a person from the ledger, deletes their files and ends their links. It cannot
be undone. The IDs of their copies stay, so a leak of one names "an erased recipient".
WHO is their address, or the ID or the link of any of their copies.`,
		Args: takes(1, 1, "one address, ID or link"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				copies, err := l.Select(cmd.Context(), ledger.Selection{Who: args})
				if err != nil {
					return unchanged(cmd, l, err)
				} else if err := confirm(cmd, yes, "erase "+copies[0].String()+" and all their files, for good"); err != nil {
					return err
				}
				warnings, err := l.Erase(cmd.Context(), copies[0].ID)
				if err != nil {
					return err
				}
				for _, warning := range warnings {
					cli.Warn(cmd, warning)
				}
				fmt.Fprintf(cmd.OutOrStdout(), "The person of the copy %s is erased. Backups, mails, reports and exports that were made before still hold them.\n", copies[0].ID)
				return nil
			})
		},
	}
	cmd.Flags().BoolVar(&yes, "yes", false, "do not ask")
	return cmd
}
