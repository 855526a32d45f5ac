package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// A hint is given only if the file at hand leaves room for it to work.
const (
	strongest    = 8  // the highest --strength
	shortPayload = 64 // bits; fewer need no less time
	// ample is how many times the shortest clip an input must be for length not to be what it lacks.
	ample = 8
)

// explain adds the exit status and advice that go with an error.
func (o outcome) explain() error {
	refused := func(hints ...string) error {
		if o.has(embed.Copied) && !errors.Is(o.err, embed.ErrAlreadyMarked) {
			hints = append(hints, "without --only, the other streams are marked too")
		}
		return cli.Exit(cli.ExitNothing, cli.Hint(o.err, hints...))
	}
	switch {
	case errors.Is(o.err, embed.ErrExists):
		return cli.Hint(o.err, "--force replaces it")
	case errors.Is(o.err, embed.ErrSameFile):
		return cli.Hint(o.err, "write the copy under another name, and keep the original unmarked")
	case errors.Is(o.err, embed.ErrTooShort):
		return refused(append(o.briefer(), "--no-verify writes the file regardless, with no readable mark")...)
	case errors.Is(o.err, embed.ErrNoCarrier):
		return refused(append(o.briefer(), o.forBlank()...)...)
	case errors.Is(o.err, embed.ErrAlreadyMarked):
		return refused("mark the unmarked original, so that a leak names one recipient; --no-verify marks it again regardless")
	case errors.Is(o.err, embed.ErrUnreadable):
		return refused(o.sturdier()...)
	}
	return o.err
}

func (o outcome) has(status embed.Status) bool {
	return slices.ContainsFunc(o.result.Streams, func(s embed.Stream) bool { return s.Status == status })
}

func isVideo(s embed.Stream) bool { return strings.HasPrefix(s.Name, "video") }

// hold returns the one that a stream was marked with.
func (o outcome) hold(s embed.Stream) int {
	if isVideo(s) {
		return o.options.Hold
	}
	return format.AudioHold(o.options.Hold)
}

// briefer names the settings under which a stream that is too short, or mostly blank, is long enough.
func (o outcome) briefer() []string {
	for _, s := range o.result.Streams {
		switch room := s.Symbols.Carried * o.hold(s); {
		case s.Status != embed.TooShort && s.Status != embed.Blank:
		case room >= s.Symbols.Needed:
			return []string{"it is long enough for --hold 1"}
		case room < o.leastSymbols():
		case o.hold(s) > 1:
			return []string{"it is long enough for a payload of 64 bits at --hold 1"}
		default:
			return []string{"it is long enough for a payload of 64 bits: 16 hexadecimal digits, or 8 bytes of text"}
		}
	}
	return nil
}

// leastSymbols returns how many the shortest payload needs.
func (o outcome) leastSymbols() int {
	const never = 1 << 30
	scheme, schemeErr := format.NewScheme(o.key, o.options.Code)
	short, err := mark.ParseHex("1")
	if schemeErr != nil || err != nil {
		return never
	}
	symbols, err := scheme.Sequence(short)
	if err != nil {
		return never
	}
	return symbols.Shortest()
}

func (o outcome) forBlank() []string {
	faint := func(s embed.Stream) bool { return s.Status == embed.Blank && strings.Contains(s.Reason, "too quiet") }
	switch {
	case slices.ContainsFunc(o.result.Streams, faint) && o.options.Strength < strongest:
		return []string{"a mark needs sound to hide in; for faint sound, a higher --strength may do"}
	case o.has(embed.Blank):
		return []string{"a mark needs a picture or sound to hide in"}
	}
	return nil
}

// sturdier names what could make the streams that did not read back do so.
func (o outcome) sturdier() []string {
	var ways []string
	for _, s := range o.result.Streams {
		if s.Status != embed.Unreadable {
			continue
		}
		for _, way := range o.waysFor(s) {
			if !slices.Contains(ways, way) {
				ways = append(ways, way)
			}
		}
	}
	if last := len(ways) - 1; last > 0 {
		return []string{"try " + strings.Join(ways[:last], ", ") + " or " + ways[last]}
	} else if last == 0 {
		return []string{"try " + ways[0]}
	}
	return nil
}

func (o outcome) waysFor(s embed.Stream) (ways []string) {
	// A faint mark loses symbols, so a hold must leave twice those that a clean one needs.
	fits := func(hold int) bool { return hold > o.hold(s) && s.Symbols.Carried*o.hold(s)/hold >= 2*s.Symbols.Needed }
	if i := slices.IndexFunc([]int{4, 2}, fits); i >= 0 {
		ways = append(ways, fmt.Sprintf("--hold %d", 4>>i))
	}
	if o.options.Strength < strongest {
		ways = append(ways, "a higher --strength")
	}
	if o.payload.Bits() > shortPayload && o.options.Code == "" {
		ways = append(ways, "a payload of 64 bits")
	}
	switch crf := o.options.CRF; {
	case isVideo(s) && crf != nil && *crf > 0:
		ways = append(ways, "a lower --crf")
	case isVideo(s) && crf == nil && !o.options.Lossless:
		ways = append(ways, "--lossless with an output named .mkv")
	case len(o.result.Streams) == 1 && !isVideo(s) && o.losesSound(s):
		ways = append(ways, "an output named .flac")
	}
	if s.Symbols.Carried < ample*s.Symbols.Needed {
		ways = append(ways, "a longer input")
	}
	return ways
}

// losesSound reports whether the copy of a sound file is coded with loss, or in fewer than 16 bits.
func (o outcome) losesSound(s embed.Stream) bool {
	const exactCodecs, lossyEndings = "pcm_s16 pcm_s24 pcm_s32 pcm_f flac alac wavpack tta truehd", ".mp3 .mp2 .aac .ac3 .eac3 .opus .wma"
	ending := strings.ToLower(filepath.Ext(o.out))
	exact := slices.ContainsFunc(strings.Fields(exactCodecs), func(prefix string) bool { return strings.HasPrefix(s.Codec, prefix) })
	return ending != ".flac" && (!exact || slices.Contains(strings.Fields(lossyEndings), ending))
}
