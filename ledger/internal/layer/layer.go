// Package layer is the server's side of the viewer's layer, a still layer that the page
// draws over a stream: it makes each viewer's signs, and weighs viewers against a
// screenshot or a screen recording. docs/player.md has the format and the reasoning.
package layer

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"math"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// patternSeconds is how long each pattern shows, by the player's clock.
const patternSeconds = 0.5

// Layer has the signs of all viewers. It is safe for concurrent use.
type Layer struct{ cipher cipher.Block }

// New returns the layer of a ledger's key. Its secret serves nothing else, so the
// signs, which a page gives away, tell nothing of any other viewer's or any file's.
func New(key mark.Key) Layer {
	secret := key.Derive("ledger/layer")
	block, err := aes.NewCipher(secret[:])
	if err != nil {
		panic(err) // 32 bytes are always an AES key
	}
	return Layer{block}
}

// signs sets block j of dst to AES(viewer ‖ pattern ‖ j).
func (l Layer) signs(dst *format.StillSigns, viewer uint64, pattern int) {
	for at := 0; at < len(dst); at += aes.BlockSize {
		binary.BigEndian.PutUint64(dst[at:], viewer)
		binary.BigEndian.PutUint64(dst[at+8:], uint64(pattern)<<32|uint64(at/aes.BlockSize))
	}
	for at := 0; at < len(dst); at += aes.BlockSize {
		l.cipher.Encrypt(dst[at:], dst[at:])
	}
}

// patternAt returns the number of the pattern that shows at a time. The thousandth keeps
// a pattern's first frame from being rounded into the one before, as in the page.
func patternAt(seconds float64) int { return int(math.Floor((seconds + 0.001) / patternSeconds)) }

// Stretch is the signs of consecutive patterns, as a page is sent them in JSON.
type Stretch struct {
	Seconds float64  `json:"seconds"` // of each pattern
	First   int      `json:"first"`
	Signs   [][]byte `json:"signs"`
}

// Around returns a viewer's signs from a little before a time in the title, so that a
// step back needs no request. A time that no title has counts as the nearest that one may.
func (l Layer) Around(viewer uint64, seconds float64) Stretch {
	const before, count, longest = 24, 96, 1e7
	if !(seconds > 0) {
		seconds = 0
	}
	s := Stretch{Seconds: patternSeconds, First: max(0, patternAt(min(seconds, longest))-before)}
	for i := range count {
		signs := new(format.StillSigns)
		l.signs(signs, viewer, s.First+i)
		s.Signs = append(s.Signs, signs[:])
	}
	return s
}
