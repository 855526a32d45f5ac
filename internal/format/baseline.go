package format

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cpc"
)

// The baselines are what experiments compare CP codes with. Their specs begin
// with a NUL, which no command line can carry.
const unselectedPrefix, headerPrefix = "\x00unselected ", "\x00header "

// UnselectedSpec returns the spec of a binary CP code's whole parent code, such
// as all of BCH(31,21) for "bch:31,21". It is for experiments alone: a clip that
// does not begin where a word does gives a wrong payload.
func UnselectedSpec(spec string) string { return unselectedPrefix + spec }

// HeaderSpec returns the spec of the same parent code with a sync header, the
// Barker sequence of 13 bits, in front of each word. It is for experiments.
func HeaderSpec(spec string) string { return headerPrefix + spec }

// parseBaseline returns an empty name if the spec is not a baseline's.
func parseBaseline(spec string) (code cpc.SoftCode, name string, err error) {
	inner, hasHeader := strings.CutPrefix(spec, headerPrefix)
	inner, unselected := strings.CutPrefix(inner, unselectedPrefix)
	if !hasHeader && !unselected {
		return nil, "", nil
	}
	name = spec[1:]
	parent, err := cpc.Parse("plain-" + inner)
	if err != nil {
		return nil, name, err
	}
	code, ok := parent.(cpc.SoftCode)
	switch {
	case !ok:
		return nil, name, fmt.Errorf("code %q has no soft decoder", inner)
	case hasHeader:
		return headed{code}, name, nil
	}
	return code, name, nil
}

// headed is a binary code whose words follow a header. Only its soft decoder is
// used.
type headed struct{ cpc.SoftCode }

func header() []int { return []int{1, 1, 1, 1, 1, 0, 0, 1, 1, 0, 1, 0, 1} }

func (h headed) Info() cpc.Info {
	info := h.SoftCode.Info()
	info.Length += len(header())
	info.Period = info.Length
	return info
}

func (h headed) Encode(message *big.Int) ([]int, error) {
	word, err := h.SoftCode.Encode(message)
	return append(header(), word...), err
}

// alignment is the rows folded onto one word, with the header at one shift.
type alignment struct {
	shift  int
	body   [][]float64
	header float64 // the header's metric
	bound  float64 // on the metric of any word behind it
}

// DecodeSoft tries the shifts, from the one that suits the header best, until
// no other can matter.
func (h headed) DecodeSoft(rows [][]float64, tries int) (cpc.SoftDecoded, error) {
	best := cpc.SoftDecoded{Metric: math.Inf(-1), RunnerUp: math.Inf(-1)}
	for _, p := range alignments(rows, h.Info().Length) {
		if p.bound <= best.RunnerUp {
			break
		}
		read, err := h.SoftCode.DecodeSoft(p.body, tries)
		if err != nil {
			return cpc.SoftDecoded{}, err
		}
		read.Shift, read.Metric, read.RunnerUp = p.shift, read.Metric+p.header, read.RunnerUp+p.header
		if read.Metric > best.Metric {
			best, read = read, best
		}
		best.RunnerUp = max(best.RunnerUp, read.Metric, read.RunnerUp)
	}
	return best, nil
}

func alignments(rows [][]float64, length int) []alignment {
	folded := make([][]float64, length)
	for t := range folded {
		folded[t] = make([]float64, 2)
	}
	for t, row := range rows {
		folded[t%length][0] += row[0]
		folded[t%length][1] += row[1]
	}
	all := make([]alignment, length)
	for shift := range all {
		turned := slices.Concat(folded[shift:], folded[:shift])
		p := alignment{shift: shift, body: turned[len(header()):]}
		for t, bit := range header() {
			p.header += turned[t][bit]
		}
		p.bound = p.header
		for _, row := range p.body {
			p.bound += slices.Max(row)
		}
		all[shift] = p
	}
	slices.SortStableFunc(all, func(a, b alignment) int { return cmp.Compare(b.bound, a.bound) })
	return all
}
