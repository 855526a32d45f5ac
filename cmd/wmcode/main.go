// Command wmcode builds, encodes, decodes, checks and searches for cyclically
// permutable codes, without media.
package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc"
)

func main() { cli.Main(newCommand()) }

const about = `Works with cyclically permutable (CP) codes, in which every rotation of every
word is different, and with the block codes that they are made from.

%s
Exit status: 0 done; 1 the answer is no (the word cannot be decoded, the list is
not a CP code, no code was found); 2 an error.`

const examples = `  wmcode info bch:31,21
  wmcode encode bch:31,21 1234
  wmcode decode bch:7,4 1001111 --json
  wmcode list constacyclic:13,4 | wmcode check -
  wmcode clique 8 3
  wmcode factor x^14-2 --field 13`

func newCommand() *cobra.Command {
	root := &cobra.Command{Use: "wmcode", Long: fmt.Sprintf(about, specHelp()), Example: examples, Args: unknownCommand}
	root.AddCommand(newInfo(), newList(), newEncode(), newDecode(), newCheck(), newClique(), newFactor())
	return root
}

// unknownCommand words this error itself: cobra's has empty lines and tabs.
func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	err := fmt.Errorf("unknown command %.40q", args[0])
	root.SuggestionsMinimumDistance = 2
	if near := root.SuggestionsFor(args[0]); len(near) > 0 {
		return cli.Hint(err, "did you mean "+strings.Join(near, " or ")+"?")
	}
	return err
}

func specHelp() string {
	var help strings.Builder
	help.WriteString("A SPEC names a code:\n")
	for _, family := range cpc.Families() {
		const width = 20
		form := family.Form
		if len(form) > width {
			form += "\n" + strings.Repeat(" ", width+2)
		}
		fmt.Fprintf(&help, "  %-*s %s\n", width, form, family.Summary)
	}
	return help.String()
}

// arguments demands the named arguments. If the last ends in "...", more may follow.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return cli.Usage(cmd, fmt.Errorf("%s is missing", strings.TrimSuffix(names[len(args)], "...")))
		case len(args) > len(names) && !strings.HasSuffix(names[len(names)-1], "..."):
			return cli.Usage(cmd, fmt.Errorf("%.40q is one argument too many", args[len(names)]))
		}
		return nil
	}
}

// withCode finishes a command whose first argument is a SPEC, which run is given
// as a code, with the arguments after it.
func withCode(cmd *cobra.Command, run func(cmd *cobra.Command, code cpc.Code, args []string) error) *cobra.Command {
	cmd.Long += "\n\n" + strings.TrimSuffix(specHelp(), "\n")
	cmd.ValidArgsFunction = completeSpec
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		code, err := await(cmd, func() (cpc.Code, error) { return cpc.Parse(args[0]) })
		if err != nil {
			return err
		}
		return run(cmd, code, args[1:])
	}
	return cmd
}

func completeSpec(_ *cobra.Command, args []string, _ string) (specs []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, family := range cpc.Families() {
			specs = append(specs, cobra.CompletionWithDesc(family.Example, family.Summary))
		}
	}
	return specs, cobra.ShellCompDirectiveNoFileComp
}

// await lets an interrupt end the command while work that takes no context, such
// as reading a terminal, is still going on.
func await[T any](cmd *cobra.Command, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-cmd.Context().Done():
		return none, cmd.Context().Err()
	}
}

func wholeNumber(name, text string) (int, error) {
	number, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%s is %.40q, not a whole number below 2^31", name, text)
	}
	return int(number), nil
}

// printFact prints one line of a two-column table.
func printFact[T any](cmd *cobra.Command, name string, value T) {
	fmt.Fprintf(cmd.OutOrStdout(), "%-17s %v\n", name, value)
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
