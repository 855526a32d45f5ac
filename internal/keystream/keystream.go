// Package keystream draws the format's keyed patterns and permutations. Its
// output is fully specified, in docs/format.md, so that marks do not depend
// on the Go version or the processor.
package keystream

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"math"

	"github.com/cyclemark/cyclemark/mark"
)

// Stream is AES-256 in counter mode, from counter zero, under a derived key.
// It is not safe for concurrent use.
type Stream struct {
	counter cipher.Stream
	buffer  [512]byte
	unread  []byte
}

// New starts the stream that belongs to a key and a purpose. It panics on the
// zero Key.
func New(key mark.Key, purpose string) *Stream {
	return &Stream{counter: cipher.NewCTR(NewBlocks(key, purpose).cipher, make([]byte, aes.BlockSize))}
}

// Uint32 returns the next four bytes, little-endian.
func (s *Stream) Uint32() uint32 {
	if len(s.unread) == 0 {
		clear(s.buffer[:])
		s.counter.XORKeyStream(s.buffer[:], s.buffer[:])
		s.unread = s.buffer[:]
	}
	value := binary.LittleEndian.Uint32(s.unread)
	s.unread = s.unread[4:]
	return value
}

// IntN returns a uniform number in [0, n): the first Uint32 below the largest
// multiple of n that is at most 2³², modulo n. It panics unless 0 < n < 2³¹.
func (s *Stream) IntN(n int) int {
	if n <= 0 || n > math.MaxInt32 {
		panic("keystream: IntN out of range")
	}
	limit := 1<<32 - 1<<32%uint64(n)
	for {
		if value := uint64(s.Uint32()); value < limit {
			return int(value % uint64(n))
		}
	}
}

// Perm returns a uniform permutation of 0 to n-1: starting from the identity,
// for i from n-1 down to 1, it swaps the elements i and IntN(i+1).
func (s *Stream) Perm(n int) []int {
	perm := make([]int, n)
	for i := range perm {
		perm[i] = i
	}
	for i := n - 1; i > 0; i-- {
		j := s.IntN(i + 1)
		perm[i], perm[j] = perm[j], perm[i]
	}
	return perm
}

// Float64 returns Uint32 divided by 2³², which is exact and in [0, 1).
func (s *Stream) Float64() float64 { return float64(s.Uint32()) / (1 << 32) }
