package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutIssue = `Gives each person on a list their own copy of each MASTER, and records who got which.
The list is CSV, a workbook, vCards, or lines of names or addresses, with up to 100,000
people. A folder as MASTER stands for its media, in natural order.

--out writes a file for each person, at one encode each. --stream encodes a few variants
once, and gives each a link to their own sequence of them. With both, the link plays the
stream and downloads the file. cyclemark serve serves the links.

Run it again to carry on after any failure, or with a longer list. It makes only what is
missing or damaged, and prints all.`

type issueFlags struct {
	encodingFlags
	policy policyFlags
	to     string
	yes    bool
}

func (p *place) issueCommand() *cobra.Command {
	var f issueFlags
	cmd := &cobra.Command{
		Use: "issue MASTER... --to PEOPLE (--out FOLDER | --stream) [flags]", Short: "Give each person on a list a copy or a link",
		Long: aboutIssue, Args: f.check,
		RunE: func(cmd *cobra.Command, args []string) error {
			list, warnings, err := ledger.ReadList(f.to)
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				cli.Warn(cmd, f.to+": "+warning)
			}
			masters, err := findMasters(args) // before a ledger is made for them
			if err != nil {
				return err
			}
			return p.using(cmd, true, func(l *ledger.Ledger) error { return f.run(cmd, l, masters, list) })
		},
	}
	set := cmd.Flags()
	set.StringVar(&f.to, "to", "", "the list of people, in `FILE`")
	set.Func("out", "write the copies into `FOLDER`; for a collection, into a folder for each person", nonEmpty(&f.Out))
	set.BoolVar(&f.Stream, "stream", false, "give each person a link to a stream")
	set.Func("title", "the title's `NAME` (default: the master's file name)", nonEmpty(&f.Title))
	set.Func("collection", "put the titles, in order, into the season or album `NAME`", nonEmpty(&f.Collection))
	f.policy.add(cmd)
	f.add(cmd)
	set.BoolVar(&f.yes, "yes", false, "do not ask about people who have had a link revoked")
	cli.Choices(cmd, "title")
	cli.Choices(cmd, "collection")
	return cmd
}

func (f *issueFlags) check(cmd *cobra.Command, args []string) (err error) {
	switch {
	case f.to == "":
		return errors.New("give the list of people with --to")
	case !f.Stream && f.Out == "":
		return errors.New("give either --out FOLDER or --stream")
	case strings.Contains(f.Out, "://"):
		return fmt.Errorf("--out %s: it is an address, and a folder on this machine is needed", f.Out)
	}
	f.Policy, err = f.policy.parse(cmd)
	return cmp.Or(err, f.encodingFlags.check(), takes(1, -1, "a master")(cmd, args))
}

// findMasters puts a folder's media in its place.
func findMasters(args []string) (masters []string, err error) {
	for _, arg := range args {
		if _, err := os.Stat(arg); err != nil {
			return nil, atomicfile.Named(arg, err)
		}
		before := len(masters)
		for input, err := range inputs.Files(arg) {
			if err != nil {
				return nil, err
			} else if !input.Optional {
				masters = append(masters, input.Path)
			}
		}
		if len(masters) == before {
			return nil, fmt.Errorf("%s: it holds no video or sound", arg)
		}
	}
	return masters, nil
}

func (f *issueFlags) run(cmd *cobra.Command, l *ledger.Ledger, masters []string, list []ledger.Entry) error {
	revoked, err := l.RevokedAmong(cmd.Context(), list)
	if err != nil {
		return err
	}
	for _, person := range revoked {
		cli.Warn(cmd, person.String()+" has had a link revoked")
	}
	// A script cannot be asked, and goes on as it always has.
	if len(revoked) > 0 && !f.yes && interactive() && !agrees(cmd, "Issue to them too?") {
		return errors.New("nothing was issued; take them off the list, or pass --yes")
	}
	return f.encode(cmd, func(o ledger.IssueOptions) ([]ledger.Copy, error) {
		copies, err := l.IssueMasters(cmd.Context(), masters, list, o)
		if warnOfPolicy(cmd, copies); err == nil && f.Stream && !f.quiet {
			err = tellLeakNeeded(cmd, l, copies)
		}
		return copies, err
	})
}

func tellLeakNeeded(cmd *cobra.Command, l *ledger.Ledger, copies []ledger.Copy) error {
	for i, c := range copies {
		if i == 0 || c.Title != copies[i-1].Title {
			details, err := l.Details(cmd.Context(), c.Title)
			if err != nil {
				return err
			} else if details.LeakSeconds <= details.Cuts[0].Duration {
				fmt.Fprintf(cmd.ErrOrStderr(), "%s: about %.0f s of a clean leak of the stream name its viewer; a compressed one takes more\n",
					cli.Printable(c.Title), math.Ceil(details.LeakSeconds))
			}
		}
	}
	return nil
}
