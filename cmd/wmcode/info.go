package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc"
)

func newInfo() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info SPEC",
		Short: "Describe a code",
		Long: `Describes a code. The distance is guaranteed; in a CP code it holds between all
rotations of all words. Efficiency is the share of the parent code's words that
are rotations of the CP code's.`,
		Example: "  wmcode info bch:31,21 --json\n  wmcode info constacyclic:5,4,a=3,v=1100,zero=1010",
		Args:    arguments("SPEC"),
	}
	json := cmd.Flags().Bool("json", false, "print one line of JSON")
	return withCode(cmd, func(cmd *cobra.Command, code cpc.Code, _ []string) error {
		if *json {
			return cli.PrintJSON(cmd.OutOrStdout(), newInfoJSON(code.Info()))
		}
		printInfo(cmd, code.Info())
		return nil
	})
}

type infoJSON struct {
	Length     int               `json:"length"`
	Alphabet   int               `json:"alphabet"`
	Words      string            `json:"words"` // too large for a JSON number
	Distance   int               `json:"distance"`
	Corrects   int               `json:"corrects"`
	Bits       int               `json:"bits"`
	CP         bool              `json:"cp"`
	Period     int               `json:"period"`
	Multiplier int               `json:"multiplier"`
	Efficiency float64           `json:"efficiency,omitempty"`
	Details    map[string]string `json:"details,omitempty"`
}

func newInfoJSON(info cpc.Info) infoJSON {
	details := map[string]string{}
	for _, detail := range info.Details {
		details[detail.Name] = detail.Value
	}
	return infoJSON{
		Length: info.Length, Alphabet: info.Alphabet, Words: info.Words.String(),
		Distance: info.Distance, Corrects: (info.Distance - 1) / 2, Bits: info.Words.BitLen() - 1,
		CP: info.Permutable, Period: info.Period, Multiplier: info.Multiplier,
		Efficiency: info.Efficiency, Details: details,
	}
}

func printInfo(cmd *cobra.Command, info cpc.Info) {
	facts := newInfoJSON(info)
	printFact(cmd, "length", facts.Length)
	printFact(cmd, "alphabet", facts.Alphabet)
	printFact(cmd, "words", facts.Words)
	printFact(cmd, "distance", facts.Distance)
	printFact(cmd, "corrects", facts.Corrects)
	printFact(cmd, "bits", facts.Bits)
	printFact(cmd, "CP code", yesOrNo(facts.CP))
	if facts.Multiplier != 1 {
		printFact(cmd, "shift", fmt.Sprintf("constacyclic: a symbol that wraps round is multiplied by 1/%d", facts.Multiplier))
		printFact(cmd, "period", facts.Period)
	}
	if facts.CP {
		printFact(cmd, "efficiency", fmt.Sprintf("%.6f", facts.Efficiency))
	}
	for _, detail := range info.Details {
		printFact(cmd, detail.Name, detail.Value)
	}
}
