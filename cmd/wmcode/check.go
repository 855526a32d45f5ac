package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/cpc/rotation"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
)

func newCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Tell whether a list of words is a CP code, and at what distance",
		Long: `Reads one word a line, as list prints them, from FILE or from - for standard
input. It tells whether they are a CP code, their exact distance with rotations
and without, and which two are closest. It exits with 1 if they are no CP code.

Symbols are a run of digits, or numbers with spaces, commas or semicolons
between. Empty lines, comments from # on, and a title and a header above the
first word are skipped. Words count from 1.`,
		Example: "  wmcode check words.txt --json\n  wmcode list rs:13,4 | wmcode check -",
		Args:    arguments("FILE"),
	}
	json := cmd.Flags().Bool("json", false, "print one line of JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		verdict, err := check(cmd, args[0])
		if err != nil {
			return err
		}
		if *json {
			err = cli.PrintJSON(cmd.OutOrStdout(), verdict)
		} else {
			verdict.print(cmd)
		}
		if err == nil && !verdict.CP {
			return cli.Exit(cli.ExitNothing, nil)
		}
		return err
	}
	return cmd
}

type checkJSON struct {
	CP        bool     `json:"cp"`
	Length    int      `json:"length"`
	Alphabet  int      `json:"alphabet"`
	Words     int      `json:"words,string"` // as in info
	Distance  int      `json:"distance"`
	Unrotated int      `json:"unrotated_distance"`
	Closest   pairJSON `json:"closest"`
}

type pairJSON struct {
	First  int `json:"first"`
	Second int `json:"second"`
	Shift  int `json:"shift"`
}

func check(cmd *cobra.Command, path string) (checkJSON, error) {
	words, err := await(cmd, func() ([][]int, error) { return readList(cmd, path) })
	if err != nil {
		if path == "-" {
			path = "standard input"
		}
		return checkJSON{}, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	bar := cli.NewBar(cmd, false)
	bar.Set(fmt.Sprintf("comparing %d words", len(words)), 0, 0)
	defer bar.Clear()
	report, err := rotation.Check(cmd.Context(), words)
	if err != nil {
		return checkJSON{}, err
	}
	verdict := checkJSON{
		CP: report.Permutable(), Length: len(words[0]), Alphabet: 2, Words: len(words), Distance: report.CyclicDistance,
		Closest: pairJSON{report.Closest.First + 1, report.Closest.Second + 1, report.Closest.Shift},
	}
	for _, word := range words {
		verdict.Alphabet = max(verdict.Alphabet, slices.Max(word)+1)
	}
	verdict.Unrotated, err = rotation.MinimumDistance(cmd.Context(), words)
	return verdict, err
}

func readList(cmd *cobra.Command, path string) ([][]int, error) {
	if path == "-" {
		return cpc.ReadWords(cmd.InOrStdin())
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return cpc.ReadWords(file)
}

func (v checkJSON) print(cmd *cobra.Command) {
	printFact(cmd, "CP code", yesOrNo(v.CP))
	printFact(cmd, "length", v.Length)
	printFact(cmd, "alphabet", v.Alphabet)
	printFact(cmd, "words", v.Words)
	printFact(cmd, "cyclic distance", v.Distance)
	printFact(cmd, "without rotation", v.Unrotated)
	pair := v.Closest
	if v.CP {
		printFact(cmd, "closest", fmt.Sprintf("word %d, and word %d rotated right by %d", pair.First, pair.Second, pair.Shift))
	} else {
		printFact(cmd, "because", fmt.Sprintf("word %d equals word %d rotated right by %d", pair.First, pair.Second, pair.Shift))
	}
}
