// Package experiment reads the files that say what to measure. docs/lab.md
// describes them.
package experiment

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
)

// Default is the text of the experiment that is run when none is named.
//
//go:embed default.toml
var Default string

// Experiment is a file's studies, with every default filled in.
type Experiment struct {
	Title   string  `json:"title"`
	Seed    int     `json:"seed"`
	Studies []Study `json:"studies"`
}

// Study tries every setting under every attack, at every length, with every reader.
type Study struct {
	Name string     `json:"name"`
	Kind media.Kind `json:"kind"`
	// Files is the most files to use; zero means all.
	Files int `json:"files"`
	// Excerpt is the seconds taken from the middle of each file, and Fit the
	// most pixels on its short side, or zero.
	Excerpt float64 `json:"excerpt"`
	Fit     int     `json:"fit"`

	Settings []Setting `json:"settings"`
	// Master is the chain that makes the copy which a recipient gets.
	Master  string            `json:"master"`
	Attacks []string          `json:"attacks"`
	Filters map[string]string `json:"filters,omitempty"`
	// CutFirst attacks each clip on its own. Without it, clips are cut from one
	// attacked copy.
	CutFirst bool     `json:"cut_first"`
	Lengths  []Length `json:"lengths"`
	Readers  []Reader `json:"readers"`
	// Candidates is the length of the list, if a reader has one.
	Candidates int `json:"candidates,omitempty"`
	// Trials counts the clips of each length from each attacked copy, and
	// Unmarked those from each source, for each code.
	Trials   int `json:"trials"`
	Unmarked int `json:"unmarked"`
}

// Attack parses a chain, which may use the study's filters.
func (s Study) Attack(spec string) (attack.Attack, error) {
	return attack.Parse(s.Kind, spec, s.Filters)
}

// Longest returns the last of the lengths, which are in order.
func (s Study) Longest() Length { return s.Lengths[len(s.Lengths)-1] }

// Reader is a way to read a clip.
type Reader string

// The readers.
const (
	Blind         Reader = "blind"
	Reference     Reader = "reference" // with the original at hand
	List          Reader = "list"      // with the payloads that were handed out
	ListReference Reader = "list+reference"
)

// HasList reports whether the reader is given candidates.
func (r Reader) HasList() bool { return r == List || r == ListReference }

// HasOriginal reports whether the reader is given the unmarked excerpt.
func (r Reader) HasOriginal() bool { return r == Reference || r == ListReference }

// DefaultCode is the name of the code that wmembed uses unless told otherwise.
const DefaultCode = "default"

// Unselected and Header go before a cyclic code's name to give the two
// baselines: the whole code with no CP selection, and that behind a sync header.
const (
	Unselected = "unselected:"
	Header     = "header:"
)

// Baseline reports whether a code is one of those, which only the lab can use.
func Baseline(code string) bool {
	return strings.HasPrefix(code, Unselected) || strings.HasPrefix(code, Header)
}

// Spec returns a code's name as the library takes it.
func Spec(code string) string {
	if parent, ok := strings.CutPrefix(code, Unselected); ok {
		return format.UnselectedSpec(parent)
	}
	if parent, ok := strings.CutPrefix(code, Header); ok {
		return format.HeaderSpec(parent)
	}
	if code == DefaultCode {
		return ""
	}
	return code
}

// Setting is one way to mark a file.
type Setting struct {
	Code string `json:"code"`
	Bits int    `json:"bits"` // zero unless the code is the default
	Hold int    `json:"hold"`
	Aim  Aim    `json:"aim"`
}

// Aim sets the strength, either itself or by the distortion that it is to give.
type Aim struct {
	Measure Measure `json:"measure"`
	Value   float64 `json:"value"`
}

// Measure is what an [Aim] fixes. Its value is its key in a file.
type Measure string

// The measures. All but Strength are in dB.
const (
	Strength Measure = "strengths"
	LumaPSNR Measure = "psnr"
	RGBPSNR  Measure = "rgb_psnr"
	SNR      Measure = "snr"
)

func (a Aim) String() string {
	if a.Measure == Strength {
		return fmt.Sprintf("strength %g", a.Value)
	}
	return fmt.Sprintf("%s %g dB", strings.ToUpper(strings.ReplaceAll(string(a.Measure), "_", " ")), a.Value)
}

// Length is how long a clip is. The zero Length is the whole excerpt.
type Length struct {
	Value float64
	Unit  Unit
}

// Unit is what a length counts.
type Unit string

// The units.
const (
	Seconds Unit = "s"
	Frames  Unit = "frames"
)

// Whole reports whether the clip is all of the excerpt.
func (l Length) Whole() bool { return l == Length{} }

func (l Length) String() string {
	if l.Whole() {
		return "whole"
	}
	return fmt.Sprintf("%g %s", l.Value, l.Unit)
}

// MarshalText writes the length as a file gives it.
func (l Length) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads "whole", or a number of seconds or frames.
func (l *Length) UnmarshalText(raw []byte) error {
	text := strings.ToLower(strings.TrimSpace(string(raw)))
	if text == "whole" {
		*l = Length{}
		return nil
	}
	digits := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz")
	value, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	switch unit := text[len(digits):]; {
	case err != nil || !(value > 0 && value < 1e6):
	case slices.Contains([]string{"", "s", "second", "seconds"}, unit):
		*l = Length{value, Seconds}
		return nil
	case slices.Contains([]string{"frame", "frames"}, unit) && value == float64(int(value)):
		*l = Length{value, Frames}
		return nil
	}
	return fmt.Errorf(`%q is not a length, such as 1.5 (seconds), "16 frames" or "whole"`, raw)
}
