// Package variants gives each of many viewers their own mark at the cost of four
// encodes: A/B watermarking, with four variants in place of two. A title is cut into
// segments, each variant carries one payload throughout, and a viewer's ID chooses
// the variant of each segment. docs/streaming.md has the method and its bound.
package variants

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

const (
	// Count is the number of variants.
	Count = 4
	// period is that of the default code, in symbols. A segment's length divides
	// it and a viewer's sequence repeats with it, so a place modulo the period will do.
	period = format.Period
	// leastSymbols lets a segment be read alone, which gives the place.
	leastSymbols = 16

	sampleRate   = 48_000
	aacFrame     = 1024
	symbolFrames = 4.875 // frames of AAC in the 104 ms of a symbol of sound
)

// Plan says how a title is cut, and what its variants carry.
type Plan struct {
	Payloads [Count]mark.Payload
	// Symbols is the length of a segment, for each kind of stream that the title has.
	Symbols map[media.Kind]int
}

// Kinds returns the two kinds of stream, the picture first.
func Kinds() []media.Kind { return []media.Kind{media.Video, media.Audio} }

// SegmentSymbols returns the shortest segment of at least a second that divides the
// period. Shorter ones would name a viewer sooner, and spend more on key frames.
func SegmentSymbols(s media.Stream, hold int) int {
	if s.Kind == media.Video {
		rate := s.Picture.FrameRate / float64(video.FramesPerSymbol(s.Picture.FrameRate, hold))
		for _, symbols := range []int{leastSymbols, 24, 32} {
			if float64(symbols) >= rate-0.01 {
				return symbols
			}
		}
		return 43
	}
	return leastSymbols // 78 frames of AAC
}

// ParsePlan reads a stream's record.
func ParsePlan(s store.Stream) (Plan, error) {
	p := Plan{Symbols: map[media.Kind]int{}}
	payloads := strings.Fields(s.Payloads)
	damaged := len(payloads) != Count
	for i := 0; !damaged && i < Count; i++ {
		damaged = p.Payloads[i].UnmarshalText([]byte(payloads[i])) != nil
	}
	for i, symbols := range []int{s.VideoSymbols, s.AudioSymbols} {
		if symbols > 0 {
			p.Symbols[Kinds()[i]], damaged = symbols, damaged || period%symbols != 0
		}
	}
	if damaged || len(p.Symbols) == 0 {
		return Plan{}, errors.New("the record of its stream is damaged")
	}
	return p, nil
}

// Part is one variant of the picture or of the sound, which is one file.
type Part struct {
	Kind    media.Kind
	Variant int
}

func (p Part) String() string { return fmt.Sprintf("%s-%d", p.Kind, p.Variant) }

// ParsePart reads what String wrote.
func ParsePart(text string) (Part, error) {
	kind, number, _ := strings.Cut(text, "-")
	variant, err := strconv.Atoi(number)
	if err != nil || variant < 0 || variant >= Count || !slices.Contains(Kinds(), media.Kind(kind)) {
		return Part{}, fmt.Errorf("%q is no variant", text)
	}
	return Part{media.Kind(kind), variant}, nil
}

// Parts lists the files. A stream that only leaves unmarked needs just one.
func (p Plan) Parts(only media.Kind) (parts []Part) {
	for _, kind := range Kinds() {
		for variant := range Count {
			if p.Symbols[kind] > 0 && (variant == 0 || only == "" || only == kind) {
				parts = append(parts, Part{kind, variant})
			}
		}
	}
	return parts
}

// Samples returns the frames in a segment: of the picture at a rate, or of AAC.
func (p Plan) Samples(kind media.Kind, frameRate float64, hold int) int {
	if kind == media.Video {
		return p.Symbols[kind] * video.FramesPerSymbol(frameRate, hold)
	}
	return int(float64(p.Symbols[kind]*format.AudioHold(hold)) * symbolFrames)
}

// Sequences gives every viewer's variants. It is safe for concurrent use.
type Sequences struct {
	cipher  cipher.Block
	symbols map[media.Kind]int
}

// Sequences returns those of a key.
func (p Plan) Sequences(key mark.Key) Sequences {
	secret := key.Derive("ledger/variants")
	block, _ := aes.NewCipher(secret[:]) // it fails only for another length
	return Sequences{block, p.Symbols}
}

// perBlock is how many segments one block of AES decides, at two bits each.
const perBlock = 64

// choices is a block of AES.
type choices [aes.BlockSize]byte

// draw sets c to AES(viewer ‖ kind ‖ block), of 8, 4 and 4 big-endian bytes.
func (s Sequences) draw(c *choices, viewer uint64, kind media.Kind, block int) {
	binary.BigEndian.PutUint64(c[:], viewer)
	binary.BigEndian.PutUint64(c[8:], uint64(block))
	if kind == media.Audio {
		c[11] = 1
	}
	s.cipher.Encrypt(c[:], c[:])
}

func (c *choices) at(segment int) int { return int(c[segment%perBlock/4] >> (segment % 4 * 2) & 3) }

// Variant returns the variant that a viewer gets of a segment.
func (s Sequences) Variant(viewer uint64, kind media.Kind, segment int) int {
	var c choices
	segment %= period / s.symbols[kind]
	s.draw(&c, viewer, kind, segment/perBlock)
	return c.at(segment)
}
