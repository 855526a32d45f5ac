package format

import (
	"crypto/hmac"
	"crypto/sha256"
	"math/big"

	"github.com/cyclemark/cyclemark/mark"
)

const feistelRounds = 10

// permutation is a keyed permutation of the numbers below a size of at most
// 2⁵¹². It makes the words of neighbouring payloads as unrelated as any two.
type permutation struct {
	secret   [32]byte
	size     *big.Int
	halfBits uint
}

func newPermutation(key mark.Key, size *big.Int) permutation {
	bits := new(big.Int).Sub(size, big.NewInt(1)).BitLen()
	return permutation{key.Derive("payload/" + size.String()), size, uint(max(1, (bits+1)/2))}
}

func (p permutation) forward(value *big.Int) *big.Int { return p.walk(value, false) }

func (p permutation) backward(value *big.Int) *big.Int { return p.walk(value, true) }

// walk is cycle walking: it applies the Feistel network until the value is below the size again.
func (p permutation) walk(value *big.Int, backward bool) *big.Int {
	for {
		value = p.feistel(value, backward)
		if value.Cmp(p.size) < 0 {
			return value
		}
	}
}

// feistel lets even rounds change the high half and odd rounds the low half.
func (p permutation) feistel(value *big.Int, backward bool) *big.Int {
	modulus := new(big.Int).Lsh(big.NewInt(1), p.halfBits)
	high, low := new(big.Int).DivMod(value, modulus, new(big.Int))
	halves := [2]*big.Int{high, low}
	mac := hmac.New(sha256.New, p.secret[:])
	for i := range feistelRounds {
		round := i
		if backward {
			round = feistelRounds - 1 - i
		}
		input := [1 + sha256.Size]byte{byte(round)}
		halves[1-round%2].FillBytes(input[1:])
		mac.Reset()
		mac.Write(input[:])
		mask := new(big.Int).SetBytes(mac.Sum(nil))
		halves[round%2].Xor(halves[round%2], mask.Mod(mask, modulus))
	}
	return high.Lsh(high, p.halfBits).Or(high, low)
}
