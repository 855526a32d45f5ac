package format

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/internal/keystream"
	"github.com/cyclemark/cyclemark/mark"
)

// Scheme is a key and a code. It is safe for concurrent use.
type Scheme struct {
	key      mark.Key
	patterns []int // the pattern that is sent for each symbol
	code     Code
}

// Code is an [*MDS] or a [*CounterCode].
type Code interface {
	// sequence returns a payload's symbols, before they are mapped to patterns.
	sequence(p mark.Payload) (Sequence, error)
	// streamName names the keyed stream that gives each symbol its pattern.
	streamName() string
	period() int
	payloads() *big.Int
}

// NewScheme returns the scheme for a key and a code spec, such as "bch:31,21".
// The empty spec is the default code, at any payload size.
func NewScheme(key mark.Key, spec string) (*Scheme, error) {
	if key.IsZero() {
		return nil, mark.ErrNoKey
	}
	code, err := newCode(key, spec)
	if err != nil {
		return nil, err
	}
	return &Scheme{key: key, patterns: keystream.New(key, code.streamName()).Perm(Alphabet), code: code}, nil
}

func newCode(key mark.Key, spec string) (Code, error) {
	if spec == "" {
		return newMDS(key, Widths()...)
	}
	if baseline, name, err := parseBaseline(spec); name != "" {
		if err != nil {
			return nil, err
		}
		return newCounterCode(key, name, baseline), nil
	}
	code, err := cpc.Parse(spec)
	if err != nil {
		return nil, err
	}
	info := code.Info()
	soft, isSoft := code.(cpc.SoftCode)
	switch {
	case !info.Permutable || !isSoft:
		return nil, fmt.Errorf("code %q is not cyclically permutable, so a clip that begins within a word would give a wrong payload", spec)
	case info.Alphabet > Alphabet:
		return nil, fmt.Errorf("code %q has %d symbols, and media carry at most %d", spec, info.Alphabet, Alphabet)
	case info.Length > MaxRun:
		return nil, fmt.Errorf("code %q has words of %d symbols, and at most %d are read from media", spec, info.Length, MaxRun)
	}
	for _, bits := range Widths() {
		if info.Alphabet == Alphabet && info.Distance == BlockLength+1-dimension(bits) {
			return newMDS(key, bits)
		}
	}
	return newCounterCode(key, spec, soft), nil
}

// Key returns the key that the scheme was made with.
func (s *Scheme) Key() mark.Key { return s.key }

// Code returns the code, for a decoder.
func (s *Scheme) Code() Code { return s.code }

// Patterns returns the pattern that is sent for each symbol. It is read-only.
func (s *Scheme) Patterns() []int { return s.patterns }

// Period returns the number of symbols after which places repeat.
func (s *Scheme) Period() int { return s.code.period() }

// Payloads returns how many payloads the code carries. If those are fewer than
// 2⁶⁴, they are the 64-bit payloads with the lowest values.
func (s *Scheme) Payloads() *big.Int { return s.code.payloads() }

// Sequence returns what a carrier sends for a payload.
func (s *Scheme) Sequence(p mark.Payload) (Sequence, error) {
	if p.Bits() == 0 {
		return Sequence{}, errors.New("no payload was given")
	}
	q, err := s.code.sequence(p)
	q.patterns, q.still = s.patterns, NewStill(s.key, p)
	return q, err
}

// Sequence is the endless run of patterns that carries one payload. It is safe
// for concurrent use.
type Sequence struct {
	symbol   func(n int) int
	patterns []int
	shortest int
	still    Still
}

// Still returns the payload's still layer.
func (q Sequence) Still() *Still { return &q.still }

// At returns the pattern, from 0 to 256, for source symbol n.
func (q Sequence) At(n int) int { return q.patterns[q.symbol(n)] }

// Shortest returns the fewest clean symbols that can be read.
func (q Sequence) Shortest() int { return q.shortest }
