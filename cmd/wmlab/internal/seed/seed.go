// Package seed derives all of an experiment's randomness from one number. What
// is drawn depends on its names alone, and never on the order of the work.
package seed

import (
	"crypto/sha256"
	"encoding/binary"
	"math/big"
	"strconv"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// Seed is a node in a tree of random values.
type Seed [32]byte

// New returns the root.
func New(number int) Seed { return Seed{}.Number(number) }

// For returns the child with a name.
func (s Seed) For(name string) Seed { return sha256.Sum256(append(s[:], name...)) }

// Number returns the child with a number.
func (s Seed) Number(n int) Seed { return s.For(strconv.Itoa(n)) }

// Uint64 returns the seed as a number.
func (s Seed) Uint64() uint64 { return binary.LittleEndian.Uint64(s[:]) }

// Below returns the seed as a number from 0 to n−1. One seed gives the same
// share of any n, so that clips of different copies show the same footage.
func (s Seed) Below(n int) int { return int(float64(s.Uint64()>>11) / (1 << 53) * float64(n)) }

// Key returns the seed as a key.
func (s Seed) Key() mark.Key { return mark.KeyFromSecret(s) }

// Payload returns the seed as a payload that the scheme can carry. bits is its
// width under the default code, 64, 128 or 256, and zero under the others.
func (s Seed) Payload(scheme *format.Scheme, bits int) (mark.Payload, error) {
	if bits > 0 {
		return mark.FromBytes(s[:bits/8])
	}
	number := new(big.Int).Mod(new(big.Int).SetBytes(s[:8]), scheme.Payloads())
	return mark.FromBytes(number.FillBytes(make([]byte, 8)))
}
