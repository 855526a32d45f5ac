// Package result holds what an experiment measured, counts it, and writes it as
// CSV and JSON.
package result

import (
	"encoding/json"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/media"
)

// Results is all that a report is made from.
type Results struct {
	Command    string                `json:"command"`
	Versions   Versions              `json:"versions"`
	Experiment experiment.Experiment `json:"experiment"`
	Files      []File                `json:"files"`
	// Notes says where the experiment could not be done as it was written.
	Notes    []string  `json:"notes"`
	Trials   []Trial   `json:"trials"`
	Pictures []Picture `json:"-"`
}

// JSON returns the text of results.json.
func (r Results) JSON() ([]byte, error) {
	text, err := json.MarshalIndent(r, "", "\t")
	return append(text, '\n'), err
}

// Versions names the software that results depend on.
type Versions struct {
	Cyclemark string `json:"cyclemark"`
	Go        string `json:"go"`
	Tags      string `json:"build_tags,omitempty"` // such as gocv
	Platform  string `json:"platform"`
	FFmpeg    string `json:"ffmpeg"`
}

// File is one input. Its name is printable, and differs from the others'.
type File struct {
	Name    string `json:"name"`
	SHA256  string `json:"sha256"`
	Picture string `json:"picture,omitempty"` // its format in words
	Sound   string `json:"sound,omitempty"`
}

// Outcome is what reading a clip came to.
type Outcome string

// The first three outcomes are of marked clips, and the others of unmarked ones.
const (
	Recovered  Outcome = "recovered"
	Missed     Outcome = "missed"
	Wrong      Outcome = "wrong" // it named a payload that is not in the clip
	Rejected   Outcome = "rejected"
	FalseAlarm Outcome = "false-alarm"
)

// Trial is one reading of one clip.
type Trial struct {
	Study string     `json:"study"`
	Kind  media.Kind `json:"kind"`
	File  string     `json:"file"`
	// Setting holds only the code, and Quality nothing, if the clip is unmarked.
	Setting experiment.Setting `json:"setting"`
	Quality Quality            `json:"quality,omitzero"`
	Attack  string             `json:"attack"`
	Reader  experiment.Reader  `json:"reader"`
	Length  experiment.Length  `json:"length"`
	Number  int                `json:"trial"`
	// Start and Seconds place the clip in the copy that it was cut from. Short
	// says that this copy was shorter than Length, and so was taken whole.
	Start   float64 `json:"start"`
	Seconds float64 `json:"seconds"`
	Frames  int     `json:"frames,omitempty"`
	Short   bool    `json:"short,omitempty"`

	Outcome Outcome  `json:"outcome"`
	Sent    []string `json:"sent,omitempty"` // several where copies were mixed
	Named   []string `json:"named,omitempty"`
	// Symbols counts the rows of scores that the decoder was given, and
	// SymbolErrors those whose best score was not the pattern sent. Both are
	// zero unless a marked clip was read blind and its timing was found.
	Symbols      int `json:"symbols,omitempty"`
	SymbolErrors int `json:"symbol_errors,omitempty"`
}

// Marked reports whether the clip carries a mark.
func (t Trial) Marked() bool { return len(t.Sent) > 0 }

// SymbolErrorRate returns the share of a clip's symbols that were wrong before
// decoding. If none reached the decoder, all were.
func (t Trial) SymbolErrorRate() float64 {
	if t.Symbols == 0 {
		return 1
	}
	return float64(t.SymbolErrors) / float64(t.Symbols)
}

// Quality is a marked copy's strength and distortion, before any encoding.
// Ratios are in dB, and those of the other kind of stream are zero.
type Quality struct {
	Strength float64 `json:"strength"`
	LumaPSNR float64 `json:"luma_psnr,omitempty"`
	RGBPSNR  float64 `json:"rgb_psnr,omitempty"`
	SNR      float64 `json:"snr,omitempty"`
	// JOD is an estimate of the picture's visibility that counts flicker. 10 is invisible.
	JOD float64 `json:"jod,omitempty"`
}

// Of returns one measure.
func (q Quality) Of(m experiment.Measure) float64 {
	switch m {
	case experiment.LumaPSNR:
		return q.LumaPSNR
	case experiment.RGBPSNR:
		return q.RGBPSNR
	case experiment.SNR:
		return q.SNR
	}
	return q.Strength
}

// Picture shows what marking did to a file. For video, only the Comparison of
// its spectrograms is set, and holds frames.
type Picture struct {
	File    string
	Kind    media.Kind
	Setting experiment.Setting
	Quality Quality
	measure.Spectrograms
}
