package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger"
)

func (p *place) headCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "head",
		Short: "Print one line that fixes who has which ID",
		Long: `Prints the signed end of a hash chain of who was issued what. It names nobody. After
each issue, mail it to your lawyer or have it time-stamped. If a copy leaks later,
cyclemark verify shows anyone that its ID was already that person's.`,
		Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.using(cmd, false, func(l *ledger.Ledger) error {
				head, err := l.Head(cmd.Context())
				if err == nil {
					fmt.Fprintln(cmd.OutOrStdout(), head)
				}
				return err
			})
		},
	}
}

func verifyCommand() *cobra.Command {
	var headFile string
	var o ledger.EvidenceOptions
	cmd := &cobra.Command{
		Use:   "verify FILE [--head FILE] [--leak FILE]...",
		Short: "Check an archive of evidence, with no key and no ledger",
		Long: `Checks that an archive from trace --evidence is as its ledger signed it. With a head
that someone has kept, it shows that the ID was already that person's when the head
was made. It exits with 1 if a check fails.`,
		Args: takes(1, 1, "one archive"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if headFile != "" {
				data, err := os.ReadFile(headFile)
				if err == nil {
					o.Head, err = table.Text(bytes.NewReader(data), "")
				}
				if o.Head += "\n"; err != nil { // an empty file must not pass for no head
					return atomicfile.Named(headFile, err)
				}
			}
			e, err := ledger.CheckEvidence(cmd.Context(), args[0], o)
			if errors.Is(err, ledger.ErrInvalid) {
				return cli.Exit(cli.ExitNothing, err)
			} else if err == nil {
				printEvidence(cmd, args[0], e, o)
			}
			return err
		},
	}
	cmd.Flags().Func("head", "the line from cyclemark head that was kept, in `FILE`", nonEmpty(&headFile))
	cmd.Flags().StringArrayVar(&o.Leaks, "leak", nil, "check that `FILE` is the one that was traced")
	return cmd
}

func printEvidence(cmd *cobra.Command, path string, e ledger.Evidence, o ledger.EvidenceOptions) {
	say := func(format string, args ...any) {
		fmt.Fprintln(cmd.OutOrStdout(), cli.Printable(fmt.Sprintf(format, args...)))
	}
	say("%s: it is as it was signed, by the ledger whose public key is %s.", path, e.Signer)
	for _, leak := range o.Leaks {
		say("%s is a file that was traced.", leak)
	}
	for _, c := range e.Copies {
		say("The owner states that the leak carries the ID %s, of “%s”.", c.ID, c.Title)
		switch {
		case c.Person == ledger.Person{}:
			say("  Its recipient was erased, and cannot be told.")
		case c.InHead:
			say("  When the head was made, that ID was already recorded for %s.", c.Person)
		case o.Head != "":
			say("  It is recorded for %s, but was not yet when the head was made.", c.Person)
		default:
			say("  It is recorded for %s. Only a head that someone has kept, given with --head, shows since when.", c.Person)
		}
		if c.Now != c.Person {
			say("  The owner has since changed that record to %s.", c.Now)
		}
	}
	say("This does not prove who leaked it, that the recipient got the copy, or that the owner did not make the leak.")
	say("The head's date is for its keeper to vouch for, and only an expert with the key can repeat the reading.")
}
