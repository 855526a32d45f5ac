package simulate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/cpc/mds"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
)

// How long the soft decoders may search.
const (
	softRounds = 100
	softTries  = 1 << 10
)

type outcome int

const (
	recovered outcome = iota
	missed
	wrong
	outcomes
)

// trial sends a random message from a random place, and reads it.
type trial func(c *channel) (outcome, error)

// Check reports a number out of range, or a code that a decoder cannot read.
func (s Simulation) Check() error {
	const maxSymbols, maxZ = 10000, 100
	switch {
	case len(s.Codes) == 0 || len(s.Symbols) == 0 || len(s.Z) == 0 || len(s.Decoders) == 0:
		return errors.New("codes, symbols, z and decoders each need a value")
	case s.Trials < 1:
		return fmt.Errorf("the trials must be 1 or more, not %d", s.Trials)
	case !slices.Contains([]int{64, 128, 256}, s.Bits):
		return fmt.Errorf("the bits must be 64, 128 or 256, not %d", s.Bits)
	case slices.Min(s.Symbols) < 1 || slices.Max(s.Symbols) > maxSymbols:
		return fmt.Errorf("the symbols must be from 1 to %d", maxSymbols)
	case !(slices.Min(s.Z) >= 0 && slices.Max(s.Z) <= maxZ):
		return fmt.Errorf("z must be from 0 to %d", maxZ)
	}
	for _, code := range s.Codes {
		for _, decoder := range s.Decoders {
			if _, err := s.newTrial(code, decoder); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s Simulation) newTrial(name string, decoder Decoder) (trial, error) {
	switch {
	case decoder == Verdict:
		return s.verdictTrial(name)
	case decoder != Hard && decoder != Soft:
		return nil, fmt.Errorf("a decoder is %s, %s or %s, not %q", Hard, Soft, Verdict, decoder)
	case experiment.Baseline(name):
		return nil, fmt.Errorf("code %q: a baseline has only the decoder %s", name, Verdict)
	}
	// The MDS codes can be read from much less than a word, which cpc does not offer.
	p, k := format.Alphabet, 2+s.Bits/8
	if name != experiment.DefaultCode {
		code, err := cpc.Parse(name)
		if err != nil {
			return nil, err
		}
		if _, err := fmt.Sscanf(name, "mds:%d,%d", &p, &k); err != nil {
			return blockTrial(name, code, decoder)
		}
	}
	code, err := mds.New(p, k)
	return mdsTrial(code, decoder), err
}

// outcomeOf judges a decoder's answer.
func outcomeOf(right bool, err error) (outcome, error) {
	switch {
	case errors.Is(err, cpc.ErrUndecodable):
		return missed, nil
	case err != nil:
		return missed, err
	case right:
		return recovered, nil
	}
	return wrong, nil
}

func mdsTrial(code *mds.Code, decoder Decoder) trial {
	return func(c *channel) (outcome, error) {
		message := make([]int, code.Dimension()-2)
		for i := range message {
			message[i] = c.IntN(code.Alphabet())
		}
		sent, err := code.Encode(message, c.IntN(code.Period()), c.symbols)
		if err != nil {
			return missed, err
		}
		var read mds.Result
		if decoder == Hard {
			read, err = code.Decode(c.decisions(sent, code.Alphabet()))
		} else {
			read, err = code.DecodeSoft(c.likelihoods(sent, code.Alphabet()), softRounds)
		}
		return outcomeOf(slices.Equal(read.Message, message), err)
	}
}

// blockTrial sends a word over and over. Less than a word is always a miss.
func blockTrial(name string, code cpc.Code, decoder Decoder) (trial, error) {
	info := code.Info()
	soft, isSoft := code.(cpc.SoftCode)
	if decoder == Soft && !isSoft {
		return nil, fmt.Errorf("code %q has no soft decoder", name)
	}
	return func(c *channel) (outcome, error) {
		message := c.below(info.Words)
		word, err := code.Encode(message)
		if err != nil {
			return missed, err
		}
		sent, start := make([]int, c.symbols), c.IntN(info.Length)
		for t := range sent {
			sent[t] = word[(start+t)%info.Length]
		}
		var read cpc.SoftDecoded
		switch {
		case c.symbols < info.Length:
			c.decisions(sent, info.Alphabet)
			err = cpc.ErrUndecodable
		case decoder == Hard:
			read.Decoded, err = code.Decode(vote(c.decisions(sent, info.Alphabet), info))
		default:
			read, err = soft.DecodeSoft(c.likelihoods(sent, info.Alphabet), softTries)
		}
		return outcomeOf(err == nil && read.Message.Cmp(message) == 0, err)
	}, nil
}

// vote folds repeats of a word onto one. In a tie the first to get there wins.
func vote(symbols []int, info cpc.Info) []int {
	word := make([]int, info.Length)
	for i := range word {
		votes, most := map[int]int{}, 0
		for t := i; t < len(symbols); t += info.Length {
			if votes[symbols[t]]++; votes[symbols[t]] > most {
				most, word[i] = votes[symbols[t]], symbols[t]
			}
		}
	}
	return word
}

func (s Simulation) verdictTrial(name string) (trial, error) {
	scheme, err := verdict.NewScheme(seed.New(s.Seed).For("key").Key(), experiment.Spec(name))
	bits := 0
	if name == experiment.DefaultCode {
		bits = s.Bits
	}
	return func(c *channel) (outcome, error) {
		payload, err := seed.New(c.Int()).Payload(scheme.Format(), bits)
		if err != nil {
			return missed, err
		}
		sequence, err := scheme.Format().Sequence(payload)
		if err != nil {
			return missed, err
		}
		sent, start := make([]int, c.symbols), c.IntN(scheme.Format().Period())
		for t := range sent {
			sent[t] = sequence.At(start + t)
		}
		scores := c.scores(sent, format.Alphabet)
		matches := scheme.NewJudge(1).Decode(verdict.Reading{Rows: narrow(scores), Effort: verdict.Thorough})
		if len(matches) == 0 {
			return missed, nil
		}
		return outcomeOf(!slices.ContainsFunc(matches, func(m verdict.Match) bool { return m.Payload != payload }), nil)
	}, err
}

func narrow(scores [][]float64) []format.Row {
	rows := make([]format.Row, len(scores))
	for t, row := range scores {
		for pattern, score := range row {
			rows[t][pattern] = float32(score)
		}
	}
	return rows
}
