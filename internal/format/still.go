package format

import (
	"github.com/cyclemark/cyclemark/internal/keystream"
	"github.com/cyclemark/cyclemark/mark"
)

const (
	// StillLength is the number of DCT coefficients that carry the still layer.
	StillLength = 1116
	// stillBlocks is the AES blocks of keystream that each half-second takes.
	stillBlocks = 9
)

// StillSigns holds the still layer's signs for one half-second. Coefficient i is
// negative if bit i mod 8 of byte ⌊i/8⌋ is set.
type StillSigns [stillBlocks * keystream.BlockSize]byte

// Sign returns that of coefficient i.
func (s *StillSigns) Sign(i int) float32 { return float32(1 - 2*int(s[i/8]>>(i%8)&1)) }

// Still is the still layer of one payload: a pattern for each half-second, which
// only a reader with a list of payloads can look for. It is safe for concurrent use.
type Still struct{ blocks keystream.Blocks }

// NewStill returns a payload's still layer. It panics on the zero Key.
func NewStill(key mark.Key, p mark.Payload) Still {
	return Still{keystream.NewBlocks(key, "video still "+p.String())}
}

// Signs fills dst for a half-second, counted from 0.
func (s Still) Signs(dst *StillSigns, halfSecond int) {
	s.blocks.Fill(dst[:], uint64(halfSecond)*stillBlocks)
}

// StillSpectrum is a picture's DCT coefficients in the still layer's band. Spectra add.
type StillSpectrum [StillLength]float32
