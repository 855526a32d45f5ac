package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
)

const maxWordBytes = 1 << 23

func newDecode() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode SPEC WORD",
		Short: "Find the message, the shift and the errors of a word",
		Long: `Corrects WORD, and prints its message, how far the listed word was rotated to
the right, and how many symbols were wrong. It exits with 1 if WORD cannot be
decoded. A WORD of - is read from standard input.

With a CP or cyclic code, ? stands for a lost symbol, and WORD may be longer than
the code: any stretch of a word that was sent over and over.`,
		Example: `  wmcode decode bch:7,4 1001111 --json
  wmcode decode bch:7,4 '10??0111001111'
  wmcode encode mds:257,10 1234 | wmcode decode mds:257,10 -`,
		Args: arguments("SPEC", "WORD..."),
	}
	json := cmd.Flags().Bool("json", false, "print one line of JSON")
	return withCode(cmd, func(cmd *cobra.Command, code cpc.Code, args []string) error {
		read, err := await(cmd, func() (cpc.Decoded, error) { return decode(cmd, code, strings.Join(args, " ")) })
		switch {
		case errors.Is(err, cpc.ErrUndecodable):
			return cli.Exit(cli.ExitNothing, fmt.Errorf("the word %w", err))
		case err != nil:
			return err
		case *json:
			return cli.PrintJSON(cmd.OutOrStdout(), decodedJSON{read.Message.String(), read.Shift, read.Errors})
		}
		printFact(cmd, "message", read.Message)
		printFact(cmd, "shift", read.Shift)
		printFact(cmd, "errors", read.Errors)
		return nil
	})
}

type decodedJSON struct {
	Message string `json:"message"`
	Shift   int    `json:"shift"`
	Errors  int    `json:"errors"`
}

func decode(cmd *cobra.Command, code cpc.Code, text string) (cpc.Decoded, error) {
	if text == "-" {
		var err error
		if text, err = readWord(cmd.InOrStdin()); err != nil {
			return cpc.Decoded{}, fmt.Errorf("standard input: %w", atomicfile.Cause(err))
		}
	}
	if code.Info().Alphabet == 2 { // bits may come in groups
		text = strings.Join(strings.Fields(text), "")
	}
	word, err := cpc.ParseWord(text)
	if err != nil {
		return cpc.Decoded{}, err
	}
	return code.Decode(word)
}

func readWord(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxWordBytes+1))
	text := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff"))
	switch {
	case len(data) > maxWordBytes:
		return "", fmt.Errorf("the word is longer than %d MiB", maxWordBytes>>20)
	case strings.ContainsAny(text, "\r\n"):
		// Joined, the lines of a list would pass for repeats of one word.
		return "", errors.New("it has several lines, and decode takes one word")
	}
	return text, err
}
