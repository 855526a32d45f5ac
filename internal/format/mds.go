package format

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/cpc/field"
	"github.com/cyclemark/cyclemark/cpc/mds"
	"github.com/cyclemark/cyclemark/mark"
)

// The default code's constants. Its stream is a series of blocks, each 3 times
// the one before, symbol by symbol.
const (
	BlockLength = Alphabet + 1
	Blocks      = Alphabet - 1 // in a period; also the number of nonzero symbols
	Period      = BlockLength * Blocks
)

// MDS is the default code: the constacyclic MDS code over GF(257), of one
// dimension for each width of payload. It is read-only.
type MDS struct {
	Widths []*Width // narrowest first
	// Log and Power are to the base 3.
	Log   [Alphabet]uint8
	Power [Blocks]uint16
}

// Width is the code for one width of payload.
type Width struct {
	Code     *mds.Code
	LogWords float64 // ln of payloads times places
	bits     int
	shuffle  permutation
	// generator holds the first block of the zero message, and then what each
	// message symbol adds to it.
	generator func() ([][BlockLength]int32, error)
}

func newMDS(key mark.Key, widths ...int) (*MDS, error) {
	f, err := field.New(Alphabet)
	if err != nil {
		return nil, err
	}
	c := &MDS{}
	for e := range Blocks {
		c.Power[e], c.Log[f.Exp(e)] = uint16(f.Exp(e)), uint8(e)
	}
	for _, bits := range widths {
		code, err := mds.New(Alphabet, dimension(bits))
		if err != nil {
			return nil, err
		}
		c.Widths = append(c.Widths, &Width{
			Code: code, LogWords: float64(bits)*math.Ln2 + math.Log(Period), bits: bits,
			shuffle:   newPermutation(key, countPayloads(bits)),
			generator: sync.OnceValues(func() ([][BlockLength]int32, error) { return generatorOf(code) }),
		})
	}
	return c, nil
}

// generatorOf returns the generator matrix of a code, which is affine in the
// message. It encodes a long list ten times as fast as the field's arithmetic does.
func generatorOf(code *mds.Code) ([][BlockLength]int32, error) {
	rows := make([][BlockLength]int32, code.Dimension()-1)
	for i := range rows {
		unit := make([]int, len(rows))
		unit[i] = 1
		block, err := code.Encode(unit[1:], 0, BlockLength)
		if err != nil {
			return nil, err
		}
		for n, symbol := range block {
			rows[i][n] = (int32(symbol) + Alphabet - rows[0][n]) % Alphabet
		}
	}
	return rows, nil
}

// dimension returns the code's k for a width of payload.
func dimension(bits int) int { return 2 + bits/8 }

func (c *MDS) streamName() string { return "symbol labels" }

func (c *MDS) period() int { return Period }

func (c *MDS) payloads() *big.Int {
	count := new(big.Int)
	for _, w := range c.Widths {
		count.Add(count, w.shuffle.size)
	}
	return count
}

func (c *MDS) widthOf(bits int) *Width {
	if at := slices.IndexFunc(c.Widths, func(w *Width) bool { return w.bits == bits }); at >= 0 {
		return c.Widths[at]
	}
	return nil
}

func (c *MDS) sequence(p mark.Payload) (Sequence, error) {
	w, err := c.Encode(p)
	if err != nil {
		return Sequence{}, err
	}
	shortest := w.Width.Code.Dimension() + 4
	if w.Width != c.Widths[0] {
		shortest++ // the narrower widths take their share of the bound
	}
	return Sequence{symbol: w.At, shortest: shortest}, nil
}

// Encode returns a payload's word.
func (c *MDS) Encode(p mark.Payload) (*Word, error) {
	width := c.widthOf(p.Bits())
	if width == nil {
		return nil, fmt.Errorf("the payload has %d bits, and code \"mds:%d,%d\" carries exactly %d",
			p.Bits(), Alphabet, c.Widths[0].Code.Dimension(), c.Widths[0].bits)
	}
	// A message symbol is a byte plus 1. It is never 0, which is what the
	// further symbols are when a word is seen as one of a wider code.
	message := make([]int, p.Bits()/8)
	for i, b := range width.shuffle.forward(new(big.Int).SetBytes(p.Bytes())).FillBytes(p.Bytes()) {
		message[i] = int(b) + 1
	}
	return c.newWord(p, width, message)
}

// Identify returns the word and the place of a window of a width's parent code,
// if it belongs to a payload of that width or a narrower one.
func (c *MDS) Identify(window []int, within *Width) (w *Word, shift int, ok bool) {
	result, err := within.Code.Decode(window)
	if err != nil {
		return nil, 0, false
	}
	message := result.Message
	for len(message) > 0 && message[len(message)-1] == 0 {
		message = message[:len(message)-1]
	}
	width := c.widthOf(8 * len(message))
	if width == nil || slices.Contains(message, 0) {
		return nil, 0, false
	}
	raw := make([]byte, len(message))
	for i, symbol := range message {
		raw[i] = byte(symbol - 1)
	}
	payload, err := mark.FromBytes(width.shuffle.backward(new(big.Int).SetBytes(raw)).FillBytes(raw))
	if err != nil {
		return nil, 0, false
	}
	w, err = c.newWord(payload, width, message)
	return w, result.Start, err == nil
}

// Word is one payload's symbols. It is read-only.
type Word struct {
	Payload mark.Payload
	Width   *Width
	Block   [BlockLength]uint16 // the first
	code    *MDS
}

func (c *MDS) newWord(p mark.Payload, width *Width, message []int) (*Word, error) {
	generator, err := width.generator()
	if err != nil {
		return nil, err
	}
	w, sums := &Word{Payload: p, Width: width, code: c}, generator[0]
	for i, symbol := range message {
		for n, g := range &generator[i+1] {
			sums[n] += int32(symbol) * g
		}
	}
	for n, sum := range &sums {
		w.Block[n] = uint16(uint32(sum) % Alphabet)
	}
	return w, nil
}

// At returns symbol n.
func (w *Word) At(n int) int {
	n = Modulo(n, Period)
	return w.code.AfterBlocks(int(w.Block[n%BlockLength]), n/BlockLength)
}

// Run returns count symbols from symbol start on.
func (w *Word) Run(start, count int) []int {
	symbols := make([]int, count)
	for i := range symbols {
		symbols[i] = w.At(start + i)
	}
	return symbols
}

// AfterBlocks returns what a symbol has become so many blocks later.
func (c *MDS) AfterBlocks(symbol, blocks int) int {
	if symbol == 0 {
		return 0
	}
	return int(c.Power[c.Log[symbol]+uint8(blocks)])
}
