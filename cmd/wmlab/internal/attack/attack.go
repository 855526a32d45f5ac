// Package attack does to a clip what leaks do, through real ffmpeg.
//
// An attack is a chain of steps, such as "crop:75+h264:30". A chain that does
// not end in a codec is stored without loss.
package attack

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/media"
)

// Step is one entry of the catalogue.
type Step struct {
	Name  string
	About string // N stands for the number
	// Default, Least and Most describe the number after the colon. A step whose
	// Most is zero takes none.
	Default, Least, Most float64

	needsCut  bool // see Attack.NeedsCut
	simulated bool // see Attack.Simulated
	copies    func(n float64) int
	build     func(c *builder, n float64)
	means     string // the chain that this step is short for
}

// Catalogue lists the steps for a kind of stream.
func Catalogue(kind media.Kind) []Step {
	if kind == media.Video {
		return slices.Concat(videoCodecs(), geometrySteps(), timingSteps(), pictureSteps(), videoCopySteps(), videoChains())
	}
	return slices.Concat(audioCodecs(), soundSteps(), audioCopySteps(), audioChains())
}

// Attack is a parsed chain. It is safe for concurrent use.
type Attack struct {
	Name string
	Kind media.Kind
	// NeedsCut says that the attack happens at one place in the clip, so that
	// pieces cut from its result would mostly miss it.
	NeedsCut bool
	// Simulated says that a step stands in for a real camera or microphone.
	Simulated bool
	// Others is how many other recipients' copies it mixes in.
	Others int

	steps []setting
}

type setting struct {
	Step
	n float64
}

// Parse reads a chain. filters holds the user's own steps, as ffmpeg filters by
// name; it may be nil.
func Parse(kind media.Kind, spec string, filters map[string]string) (Attack, error) {
	a := Attack{Name: spec, Kind: kind}
	if err := a.add(spec, filters); err != nil {
		return Attack{}, fmt.Errorf("%s attack %q: %w", kind, spec, err)
	}
	return a, nil
}

// Cut returns the attack that only cuts.
func Cut(kind media.Kind) Attack { return Attack{Name: "none", Kind: kind} }

// Idle reports whether the attack changes nothing.
func (a Attack) Idle() bool { return len(a.steps) == 0 }

// String says what the attack does, in words.
func (a Attack) String() string {
	if a.Idle() {
		return "the cut alone"
	}
	number := regexp.MustCompile(`\bN\b`)
	words := make([]string, len(a.steps))
	for i, s := range a.steps {
		if words[i] = s.About; s.Most != 0 {
			words[i] = number.ReplaceAllString(s.About, decimal(s.n))
		}
	}
	return strings.Join(words, "; then ")
}

func (a *Attack) add(spec string, filters map[string]string) error {
	for part := range strings.SplitSeq(spec, "+") {
		s, err := parseStep(a.Kind, part, filters)
		if err != nil {
			return err
		}
		if s.means != "" {
			if err := a.add(s.means, nil); err != nil {
				return err
			}
			continue
		}
		if s.copies != nil {
			if !a.Idle() {
				return fmt.Errorf("%s works on the marked copies, so it must come first", s.Name)
			}
			a.Others = s.copies(s.n) - 1
		}
		a.NeedsCut, a.Simulated = a.NeedsCut || s.needsCut, a.Simulated || s.simulated
		if s.build != nil {
			a.steps = append(a.steps, s)
		}
	}
	return nil
}

func parseStep(kind media.Kind, text string, filters map[string]string) (setting, error) {
	name, number, numbered := strings.Cut(text, ":")
	name, number = strings.TrimSpace(name), strings.TrimSpace(number)
	steps := Catalogue(kind)
	for own, filter := range filters {
		steps = append(steps, Step{Name: own, About: "the filter " + filter, build: func(c *builder, _ float64) { c.filter(filter) }})
	}
	i := slices.IndexFunc(steps, func(s Step) bool { return strings.EqualFold(s.Name, name) })
	if i < 0 {
		return setting{}, fmt.Errorf("there is no step %q; `wmlab attacks` lists them", name)
	}
	s := setting{steps[i], steps[i].Default}
	if !numbered {
		return s, nil
	}
	if s.Most == 0 {
		return s, fmt.Errorf("%s takes no number", name)
	}
	var err error
	if s.n, err = strconv.ParseFloat(number, 64); err != nil || !(s.n >= s.Least && s.n <= s.Most) {
		return s, fmt.Errorf("%s takes a number from %g to %g, not %q", name, s.Least, s.Most, number)
	}
	return s, nil
}

// filtered returns the builder of a step that is one filter, in which each {N}
// is the step's number.
func filtered(filter string) func(*builder, float64) {
	return func(c *builder, n float64) { c.filter(strings.ReplaceAll(filter, "{N}", decimal(n))) }
}

// decimal writes a number as ffmpeg's expressions read it.
func decimal(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }
