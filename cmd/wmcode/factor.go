package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc/field"
	"github.com/cyclemark/cyclemark/cpc/poly"
)

func newFactor() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "factor {N | x^N-A}",
		Short: "Factor x^N - 1 or x^N - A over a finite field",
		Long: `Prints the irreducible factors of x^N - A over GF(Q), one a line; N alone means
x^N - 1. With each goes its order, the least e for which it divides x^e - 1, and
whether it is primitive. Products of the factors generate the cyclic and
constacyclic codes of length N.

An element of GF(p^m) is the number whose base-p digits are its coefficients.`,
		Example:           "  wmcode factor 31\n  wmcode factor x^14-2 --field 13 --json",
		Args:              arguments("N..."),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	size := cmd.Flags().Int("field", 2, "factor over GF(`Q`), for a prime power Q")
	json := cmd.Flags().Bool("json", false, "print one line of JSON for each factor")
	cli.Choices(cmd, "field")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		factors, err := await(cmd, func() ([]factorJSON, error) { return factor(strings.Join(args, " "), *size) })
		for _, f := range factors {
			if *json {
				err = cli.PrintJSON(cmd.OutOrStdout(), f)
			} else {
				fmt.Fprintln(cmd.OutOrStdout(), f)
			}
		}
		return err
	}
	return cmd
}

type factorJSON struct {
	Factor       string `json:"factor"`
	Coefficients []int  `json:"coefficients"` // constant term first
	Multiplicity int    `json:"multiplicity"`
	Order        int    `json:"order"`
	Primitive    bool   `json:"primitive"`
}

func (f factorJSON) String() string {
	text := f.Factor
	if f.Multiplicity > 1 {
		text = fmt.Sprintf("(%s)^%d", text, f.Multiplicity)
	}
	text = fmt.Sprintf("%-27s order %d", text, f.Order)
	if f.Primitive {
		text += ", primitive"
	}
	return text
}

func factor(binomial string, size int) ([]factorJSON, error) {
	f, err := field.New(size)
	if err != nil {
		return nil, fmt.Errorf("--field: %w", err)
	}
	n, a, err := parseBinomial(binomial, f)
	if err != nil {
		return nil, err
	}
	ring := poly.Over(f)
	factors, err := ring.FactorBinomial(n, a)
	if err != nil {
		return nil, err
	}
	var rows []factorJSON
	for _, one := range factors {
		order := ring.Order(one.Poly, n/one.Multiplicity*f.Order(a))
		elements := new(big.Int).Exp(big.NewInt(int64(size)), big.NewInt(int64(one.Poly.Degree())), nil)
		primitive := elements.Cmp(big.NewInt(int64(order)+1)) == 0
		rows = append(rows, factorJSON{one.Poly.String(), one.Poly, one.Multiplicity, order, primitive})
	}
	return rows, nil
}

var binomialForm = regexp.MustCompile(`^\s*(?:(\d+)|[xX]\s*\^\s*(\d+)\s*([-−+])\s*(\d+))\s*$`)

// parseBinomial returns the n and a of x^n − a.
func parseBinomial(text string, f *field.Field) (n, a int, err error) {
	parts := binomialForm.FindStringSubmatch(text)
	if parts == nil {
		return 0, 0, cli.Hint(fmt.Errorf("%.40q is neither a degree such as 31 nor a binomial such as x^14-2", text),
			"for x^14 - 2 over GF(13), run: wmcode factor x^14-2 --field 13")
	}
	n, errN := wholeNumber("N", parts[1]+parts[2])
	a, errA := wholeNumber("A", cmp.Or(parts[4], "1"))
	if err := errors.Join(errN, errA); err != nil {
		return 0, 0, err
	}
	if a < 1 || a >= f.Size() {
		return 0, 0, cli.Hint(fmt.Errorf("%d is not a non-zero element of %v", a, f), "--field Q picks the field")
	}
	if parts[3] == "+" {
		a = f.Neg(a)
	}
	return n, a, nil
}
