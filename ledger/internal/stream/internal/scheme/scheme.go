// Package scheme says what each variant of a stream carries, and which a viewer gets.
// docs/streaming.md specifies it.
//
// A stream is cut into runs of symbols. For each run a viewer gets one of several sets,
// each with its own payload. In the picture a run is a closed group of pictures, and a
// set is its reference frames. The symbols between those are free: each can be taken
// from any of the set's variants.
package scheme

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"errors"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// The most that a [Layout] may have.
const (
	MaxSets     = 8
	MaxVariants = 4
	MaxRun      = 43 // symbols
)

// Layout says how one kind of stream is cut and varied. The zero Layout is that of a
// kind that the title lacks.
type Layout struct {
	// Sets and Variants are powers of 2. A stream that is not marked has one of each.
	Sets, Variants int
	// Run is the symbols in a run. It divides the code's period, and a viewer's choices
	// repeat with that, so a place modulo the period will do.
	Run int
	// Span is the symbols from one reference frame to the next.
	Span int `json:",omitempty"`
}

// Marked reports whether viewers get different streams.
func (l Layout) Marked() bool { return l.Sets > 1 }

// Free reports whether a symbol has a choice of its own. A run's last frame is a reference.
func (l Layout) Free(symbol int) bool {
	i := format.Modulo(symbol, l.Run)
	return l.Variants > 1 && i%l.Span != 0 && i != l.Run-1
}

// Carries returns whose pattern a variant shows in a symbol, as an index of the payloads,
// and whether it is negated. Antipodal signals are told apart at half the energy that
// orthogonal ones need. Variant 0 is an ordinary copy of its set's payload.
func (l Layout) Carries(set, variant, symbol int) (payload int, negated bool) {
	if !l.Free(symbol) {
		return set, false
	}
	return set + l.Sets*(variant/2), variant%2 == 1
}

// Payloads returns how many the layout uses.
func (l Layout) Payloads() int { return l.Sets * ((l.Variants + 1) / 2) }

// Scheme is that of one title.
type Scheme struct {
	// Version 1 has no free symbols, and draws 64 runs' sets from one block.
	Version        int
	Payloads       []mark.Payload
	Picture, Sound Layout
}

// Layout returns that of a kind.
func (s Scheme) Layout(kind media.Kind) Layout {
	if kind == media.Video {
		return s.Picture
	}
	return s.Sound
}

// Check refuses a scheme that no release made.
func (s Scheme) Check() error {
	power := func(n, most int) bool { return n > 0 && n <= most && n&(n-1) == 0 }
	sound := func(l Layout) bool {
		return l == Layout{} || power(l.Sets, MaxSets) && power(l.Variants, MaxVariants) && l.Payloads() <= min(len(s.Payloads), MaxSets) &&
			l.Run > 0 && l.Run <= MaxRun && format.Period%l.Run == 0 && (l.Variants == 1 || l.Span > 0)
	}
	if !sound(s.Picture) || !sound(s.Sound) || s.Picture.Run+s.Sound.Run == 0 {
		return errors.New("its variants are not laid out as any are")
	}
	return nil
}

// Sequences returns the patterns of each payload.
func (s Scheme) Sequences(key mark.Key) ([]format.Sequence, error) {
	code, err := format.NewScheme(key, "")
	sequences := make([]format.Sequence, len(s.Payloads))
	for i := 0; err == nil && i < len(sequences); i++ {
		sequences[i], err = code.Sequence(s.Payloads[i])
	}
	return sequences, err
}

// Chooser gives every viewer's choices. It is safe for concurrent use.
type Chooser struct {
	cipher cipher.Block
	scheme Scheme
}

// Chooser returns that of a key.
func (s Scheme) Chooser(key mark.Key) *Chooser {
	secret := key.Derive("ledger/variants")
	block, _ := aes.NewCipher(secret[:]) // it fails only for another length
	return &Chooser{block, s}
}

// Choice is what a viewer gets of one run. Byte 0 has the set, and two bits of the
// bytes after it have each symbol's variant.
type Choice [aes.BlockSize]byte

// Set returns the run's set.
func (c *Choice) Set(l Layout) int { return int(c[0]) & (l.Sets - 1) }

// Variant returns that of the run's ith symbol, if it is free.
func (c *Choice) Variant(l Layout, i int) int { return int(c[1+i/4]>>(i%4*2)) & (l.Variants - 1) }

// Choose sets c to AES(viewer ‖ domain ‖ run), of 8, 4 and 4 big-endian bytes.
func (ch *Chooser) Choose(c *Choice, viewer uint64, kind media.Kind, run int) {
	const runsInBlock = 64 // of version 1
	run = format.Modulo(run, format.Period/ch.scheme.Layout(kind).Run)
	domain, counter := uint32(2), run
	if ch.scheme.Version == 1 {
		domain, counter = 0, run/runsInBlock
	}
	if kind == media.Audio {
		domain++
	}
	binary.BigEndian.PutUint64(c[:], viewer)
	binary.BigEndian.PutUint32(c[8:], domain)
	binary.BigEndian.PutUint32(c[12:], uint32(counter))
	ch.cipher.Encrypt(c[:], c[:])
	if ch.scheme.Version == 1 {
		*c = Choice{c[run%runsInBlock/4] >> (run % 4 * 2)}
	}
}
