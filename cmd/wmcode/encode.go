package main

import (
	"bufio"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc"
)

const (
	// maxListedSymbols is how much list prints unasked, and as much as check reads.
	maxListedSymbols = 1 << 27
	maxCount         = 1 << 20
)

// stretchFlags pick the part of a word, sent over and over, that is printed.
type stretchFlags struct{ shift, count int }

func addStretchFlags(cmd *cobra.Command) *stretchFlags {
	var f stretchFlags
	cmd.Flags().IntVar(&f.shift, "shift", 0, "rotate to the right by `S` places")
	cmd.Flags().IntVar(&f.count, "count", 0, "print `N` symbols of the word sent over and over (default: its length)")
	cli.Choices(cmd, "shift")
	cli.Choices(cmd, "count")
	return &f
}

func (f *stretchFlags) resolve(cmd *cobra.Command, info cpc.Info) error {
	if !cmd.Flags().Changed("count") {
		f.count = info.Length
	} else if f.count < 1 || f.count > maxCount {
		return fmt.Errorf("--count must be from 1 to %d, not %d", maxCount, f.count)
	}
	return nil
}

func (f *stretchFlags) print(w io.Writer, info cpc.Info, word []int) error {
	symbols, err := info.Stretch(word, f.shift, f.count)
	if err == nil {
		fmt.Fprintln(w, cpc.FormatWord(symbols, info.Alphabet))
	}
	return err
}

func newEncode() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "encode SPEC MESSAGE",
		Short:   "Print the word of a message",
		Long:    "Prints the word of MESSAGE, a decimal number from 0 to the number of words less 1.",
		Example: "  wmcode encode bch:31,21 1234\n  wmcode encode bch:31,21 1234 --shift 7 --count 100\n  wmcode encode mds:257,10 18446744073709551615",
		Args:    arguments("SPEC", "MESSAGE"),
	}
	stretch := addStretchFlags(cmd)
	return withCode(cmd, func(cmd *cobra.Command, code cpc.Code, args []string) error {
		info := code.Info()
		if err := stretch.resolve(cmd, info); err != nil {
			return err
		}
		message, ok := new(big.Int).SetString(strings.TrimSpace(args[0]), 10)
		if !ok {
			return fmt.Errorf("the message %.40q is not a decimal number", args[0])
		}
		word, err := await(cmd, func() ([]int, error) { return code.Encode(message) })
		if err != nil {
			return err
		}
		return stretch.print(cmd.OutOrStdout(), info, word)
	})
}

func newList() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list SPEC",
		Short: "Print every word of a code",
		Long: `Prints one word a line, in message order from 0: binary words as 0s and 1s,
others as numbers with spaces between. A code of more than 2^27 symbols in all
is refused unless --limit is given.`,
		Example: "  wmcode list gham:8\n  wmcode list bch:127,43 --limit 10",
		Args:    arguments("SPEC"),
	}
	limit := cmd.Flags().Uint64("limit", 0, "print only the first `N` words")
	cli.Choices(cmd, "limit")
	stretch := addStretchFlags(cmd)
	return withCode(cmd, func(cmd *cobra.Command, code cpc.Code, _ []string) error {
		info := code.Info()
		if err := stretch.resolve(cmd, info); err != nil {
			return err
		}
		count := info.Words
		if !cmd.Flags().Changed("limit") {
			if count.Cmp(big.NewInt(int64(maxListedSymbols/max(info.Length, stretch.count)))) > 0 {
				return cli.Hint(fmt.Errorf("the code is too large to list: it has %s words of %d symbols", roughly(count), info.Length),
					"pass --limit N for the first N words")
			}
		} else if asked := new(big.Int).SetUint64(*limit); asked.Cmp(count) < 0 {
			count = asked
		}
		return printWords(cmd, code, count, stretch)
	})
}

func roughly(count *big.Int) string {
	if count.IsUint64() {
		return count.String()
	}
	return fmt.Sprintf("2^%d or more", count.BitLen()-1)
}

func printWords(cmd *cobra.Command, code cpc.Code, count *big.Int, stretch *stretchFlags) error {
	out, info, one := bufio.NewWriter(cmd.OutOrStdout()), code.Info(), big.NewInt(1)
	for message := new(big.Int); message.Cmp(count) < 0; message.Add(message, one) {
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		word, err := code.Encode(message)
		if err != nil {
			return err
		}
		if err := stretch.print(out, info, word); err != nil {
			return err
		}
	}
	return out.Flush()
}
