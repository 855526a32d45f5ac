package cli

import (
	"fmt"

	"github.com/spf13/cobra"
)

// addCompletion gives root a --completion flag. Cobra's own subcommand would
// take the place of a file named "completion".
func addCompletion(root *cobra.Command) {
	root.CompletionOptions.DisableDefaultCmd = true
	shell := root.Flags().String("completion", "", "print the completion script for `SHELL`: bash, zsh, fish or powershell")
	Choices(root, "completion", "bash", "zsh", "fish", "powershell")

	if check := root.Args; check != nil {
		root.Args = func(cmd *cobra.Command, args []string) error {
			if *shell != "" {
				return nil
			}
			return Usage(cmd, check(cmd, args))
		}
	}
	run := root.RunE
	root.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case *shell != "":
			return printCompletion(cmd, *shell)
		case run != nil:
			return run(cmd, args)
		}
		return cmd.Help()
	}
}

func printCompletion(root *cobra.Command, shell string) error {
	out := root.OutOrStdout()
	switch shell {
	case "bash":
		return root.GenBashCompletionV2(out, true)
	case "zsh":
		return root.GenZshCompletion(out)
	case "fish":
		return root.GenFishCompletion(out, true)
	case "powershell":
		return root.GenPowerShellCompletionWithDesc(out)
	}
	return fmt.Errorf("--completion %q: the shell must be bash, zsh, fish or powershell", shell)
}

// Choices tells shell completion which values a flag of cmd takes. With none,
// it only keeps file names from being offered.
func Choices(cmd *cobra.Command, flag string, values ...string) {
	complete := cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(err) // the flag is misspelt
	}
}
