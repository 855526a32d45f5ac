package format

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/mark"
)

// MaxValueMetric is the most nats by which a decoder lets one row prefer a
// value to another. A higher one reads shorter clips, and trusts one row more.
const MaxValueMetric = 12

// CounterCode is any code but the default. Source symbol n is the word's value
// there, plus the code's alphabet times a counter, n modulo Phases. The counter
// keeps neighbouring frames from sharing a pattern, and shows that the keyed
// carrier is present, which a short code cannot. The word's phase is left to the
// code. It is read-only.
type CounterCode struct {
	Code     cpc.SoftCode
	Info     cpc.Info
	Phases   int
	LogWords float64 // ln of messages times places
	name     string
	shuffle  permutation
}

func newCounterCode(key mark.Key, name string, code cpc.SoftCode) *CounterCode {
	info := code.Info()
	messages := countPayloads(Widths()...)
	if info.Words.Cmp(messages) < 0 {
		messages = info.Words
	}
	count, _ := messages.Float64()
	return &CounterCode{
		name: name, Code: code, Info: info, Phases: Alphabet / info.Alphabet,
		shuffle: newPermutation(key, messages), LogWords: math.Log(count * float64(info.Period)),
	}
}

// streamName differs from code to code, since one code's words may be another's,
// and a reader that is told the wrong code must find nothing.
func (c *CounterCode) streamName() string {
	return "symbol labels/" + strings.ToLower(strings.Join(strings.Fields(c.name), ""))
}

func (c *CounterCode) period() int { return c.Info.Period }

func (c *CounterCode) payloads() *big.Int { return new(big.Int).Set(c.shuffle.size) }

func (c *CounterCode) sequence(p mark.Payload) (Sequence, error) {
	number := numberOf(p)
	if number.Cmp(c.shuffle.size) >= 0 {
		largest := payloadOf(new(big.Int).Sub(c.shuffle.size, big.NewInt(1)))
		return Sequence{}, fmt.Errorf("payload %v is too large for code %q, whose largest is %v", p, c.name, largest)
	}
	values, err := c.Values(c.shuffle.forward(number))
	if err != nil {
		return Sequence{}, err
	}
	symbol := func(n int) int { return values[Modulo(n, len(values))] + c.Counter(n) }
	return Sequence{symbol: symbol, shortest: c.Shortest()}, nil
}

// Payload returns the payload of a message, if it has one.
func (c *CounterCode) Payload(message *big.Int) (p mark.Payload, ok bool) {
	if message.Cmp(c.shuffle.size) >= 0 {
		return p, false
	}
	return payloadOf(c.shuffle.backward(message)), true
}

// Counter returns the lowest symbol that may stand at a count.
func (c *CounterCode) Counter(n int) int { return c.Info.Alphabet * Modulo(n, c.Phases) }

// Values returns one period of a message's values.
func (c *CounterCode) Values(message *big.Int) ([]int, error) {
	values, err := c.Code.Encode(message)
	for t := 0; err == nil && len(values) < c.Info.Period; t++ {
		values = append(values, values[t]*c.Info.Multiplier%c.Info.Alphabet)
	}
	return values, err
}

// Margin returns the log-likelihood ratio by which a word must beat every other:
// what the bound asks for, and room for as many close rivals as it has symbols.
func (c *CounterCode) Margin() float64 { return math.Log(float64(c.Info.Length) / FalseAlarmLimit) }

// Shortest returns the fewest clean rows that are read: enough to prove the
// carrier, and one word, or as much of a p-ary word as vouches for itself.
func (c *CounterCode) Shortest() int {
	const spare = 4 // nats, for the other penalties and for outliers
	needed := c.LogWords - math.Log(FalseAlarmLimit) + spare
	word := c.Info.Length
	if c.Info.Alphabet > 2 {
		word = min(word, int(math.Ceil(needed/math.Log(float64(c.Info.Alphabet)))))
	}
	if words := int(math.Ceil(c.Margin() / (MaxValueMetric * float64(c.Info.Distance)))); words > 1 {
		word = words * c.Info.Length
	}
	return max(word, int(math.Ceil((needed+math.Log(float64(c.Phases)))/math.Log(Alphabet)))+1)
}
