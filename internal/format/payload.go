package format

import (
	"math/big"

	"github.com/cyclemark/cyclemark/mark"
)

// Widths returns the widths that a payload can have, in bits.
func Widths() []int { return []int{64, 128, 256} }

// countPayloads returns how many payloads have one of the widths.
func countPayloads(widths ...int) *big.Int {
	count := new(big.Int)
	for _, bits := range widths {
		count.SetBit(count, bits, 1)
	}
	return count
}

// numberOf returns a payload's rank, by width and then by value.
func numberOf(p mark.Payload) *big.Int {
	number := new(big.Int).SetBytes(p.Bytes())
	for _, bits := range Widths() {
		if bits < p.Bits() {
			number.Add(number, countPayloads(bits))
		}
	}
	return number
}

// payloadOf undoes numberOf. A rank beyond all payloads gives the zero Payload.
func payloadOf(number *big.Int) mark.Payload {
	value := new(big.Int).Set(number)
	for _, bits := range Widths() {
		if value.BitLen() <= bits {
			p, _ := mark.FromBytes(value.FillBytes(make([]byte, bits/8))) // a payload's own width fits
			return p
		}
		value.Sub(value, countPayloads(bits))
	}
	return mark.Payload{}
}
