package jobs

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Settings are the [embed.Options] that a file's record keeps.
type Settings struct {
	Strength float64    `json:"strength,omitempty"`
	Hold     int        `json:"hold,omitempty"`
	Only     media.Kind `json:"only,omitempty"`
	CRF      *float64   `json:"crf,omitempty"`
	Preset   string     `json:"preset,omitempty"`
	Lossless bool       `json:"lossless,omitempty"`
	Stream   bool       `json:"stream,omitempty"`
}

const presets = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo"

// Check refuses at once what would make every job fail.
func (s Settings) Check() error {
	maxCRF := 63.0
	if s.Stream {
		maxCRF = 51
	}
	switch {
	case s.Stream && (s.Lossless || s.CRF != nil && *s.CRF < 1):
		return errors.New("a stream cannot be lossless, since browsers would not play it")
	case s.CRF != nil && !(*s.CRF >= 0 && *s.CRF <= maxCRF):
		return fmt.Errorf("CRF %g is not between 0 and %g", *s.CRF, maxCRF)
	case s.Preset != "" && !slices.Contains(strings.Fields(presets), s.Preset):
		return fmt.Errorf("unknown preset %q; the presets are %s", s.Preset, strings.ReplaceAll(presets, " ", ", "))
	}
	// Package embed checks the rest when a stream starts.
	payload, _ := mark.FromBytes([]byte{1})
	_, err := embed.NewAudio(mark.KeyFromSecret([32]byte{}), payload, media.Sound{SampleRate: 8000, Channels: 1}, s.Options())
	return err
}

// Encode returns JSON that is equal for checked settings that mean the same.
func (s Settings) Encode() string {
	if s.Strength == 1 {
		s.Strength = 0
	}
	if s.Hold == 1 {
		s.Hold = 0
	}
	text, _ := json.Marshal(s) // it fails only for a number that Check refuses
	return string(text)
}

// ParseSettings reads what Encode wrote.
func ParseSettings(text string) (s Settings, err error) {
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		return s, fmt.Errorf("the record of its settings is damaged: %w", err)
	}
	return s, nil
}

// Options returns the settings as package embed takes them.
func (s Settings) Options() embed.Options {
	return embed.Options{Strength: s.Strength, Hold: s.Hold, Only: s.Only, CRF: s.CRF, Preset: s.Preset, Lossless: s.Lossless}
}
