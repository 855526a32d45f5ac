package issue

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

const presets = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo"

// CheckSettings refuses at once what would make every job fail.
func CheckSettings(s store.Settings, streamed bool) error {
	maxCRF := 63.0
	if streamed {
		maxCRF = 51
	}
	switch {
	case s == store.Settings{}:
		return nil
	case streamed && (s.Lossless || s.CRF != nil && *s.CRF < 1):
		return errors.New("a stream cannot be lossless, since browsers would not play it")
	case s.CRF != nil && !(*s.CRF >= 0 && *s.CRF <= maxCRF):
		return fmt.Errorf("CRF %g is not between 0 and %g", *s.CRF, maxCRF)
	case s.Preset != "" && !slices.Contains(strings.Fields(presets), s.Preset):
		return fmt.Errorf("unknown preset %q; the presets are %s", s.Preset, strings.ReplaceAll(presets, " ", ", "))
	}
	// Package embed checks the rest when a stream starts.
	payload, _ := mark.FromBytes([]byte{1})
	_, err := embed.NewAudio(mark.KeyFromSecret([32]byte{}), payload, media.Sound{SampleRate: 8000, Channels: 1}, EmbedOptions(s))
	return err
}

// EmbedOptions returns settings as package embed takes them.
func EmbedOptions(s store.Settings) embed.Options {
	return embed.Options{Strength: s.Strength, Hold: s.Hold, Only: media.Kind(s.Only), CRF: s.CRF, Preset: s.Preset, Lossless: s.Lossless}
}

// scheme has two letters or more, unlike a drive of Windows.
var scheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]+://`)

// CheckFolder refuses an address, which would become a local folder of an odd name.
func CheckFolder(path string) error {
	if scheme.MatchString(path) {
		return fmt.Errorf("%s…: it is an address, and a folder on this machine is needed", scheme.FindString(path))
	}
	return nil
}
