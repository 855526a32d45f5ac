package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/media"
)

// The strengths that the embedders are asked for lie between these.
const (
	MinStrength = 0.01
	MaxStrength = 8
)

const (
	maxExcerpt = 300 // seconds; excerpts are stored uncompressed
	maxTrials  = 10000
	maxHold    = 8
)

func usualStudy(kind media.Kind) Study {
	seconds := func(values ...float64) (lengths []Length) {
		for _, v := range values {
			lengths = append(lengths, Length{v, Seconds})
		}
		return lengths
	}
	if kind == media.Video {
		return Study{Excerpt: 8, Master: "h264:18", Attacks: []string{"h264:23"}, Lengths: seconds(1, 2, 4)}
	}
	return Study{Excerpt: 30, Master: "none", Attacks: []string{"mp3:128"}, Lengths: seconds(3, 5, 10)}
}

func parseStudy(t *table, kind media.Kind, name string) (Study, error) {
	usual := usualStudy(kind)
	s := Study{
		Kind:    kind,
		Name:    one(t, "name", text, name),
		Files:   one(t, "files", whole(1, maxTrials), 0),
		Excerpt: one(t, "excerpt", number(0.1, maxExcerpt), usual.Excerpt),
	}
	if kind == media.Video {
		s.Fit = one(t, "fit", whole(32, 4320), 0)
	}
	s.Settings = parseSettings(t, kind)
	s.Filters = parseFilters(t, kind)
	s.Master = one(t, "master", s.master, usual.Master)
	s.Attacks = many(t, "attacks", s.chain, usual.Attacks...)
	s.CutFirst = one(t, "cut_first", truth, false)
	s.Lengths = many(t, "lengths", s.length, within(s.Excerpt, usual.Lengths)...)
	s.Readers = many(t, "readers", reader, Blind)
	if candidates := one(t, "candidates", whole(10, 1_000_000), 1000); slices.ContainsFunc(s.Readers, Reader.HasList) {
		s.Candidates = candidates
		if slices.ContainsFunc(s.Settings, func(setting Setting) bool { return setting.Code != DefaultCode }) {
			t.fail("readers", errors.New("a list can be read only in the default code"))
		}
	}
	s.Trials = one(t, "trials", whole(1, maxTrials), 4)
	s.Unmarked = one(t, "unmarked", whole(0, maxTrials), 1)
	t.fail("lengths", sortLengths(s.Lengths))
	return s, t.finish()
}

// within returns the lengths that fit into an excerpt, or else the whole.
func within(excerpt float64, lengths []Length) []Length {
	if lengths = slices.DeleteFunc(lengths, func(l Length) bool { return l.Value > excerpt }); len(lengths) > 0 {
		return lengths
	}
	return []Length{{}}
}

func parseSettings(t *table, kind media.Kind) []Setting {
	codes, widths := many(t, "codes", code, DefaultCode), many(t, "bits", width, 64)
	holds, measures := []int{1}, []Measure{Strength, SNR}
	if kind == media.Video {
		holds, measures = many(t, "holds", whole(1, maxHold), 1), []Measure{Strength, LumaPSNR, RGBPSNR}
	}
	aims := parseAims(t, measures)
	var settings []Setting
	for _, code := range codes {
		widths := widths
		if code != DefaultCode {
			widths = []int{0}
		}
		for _, bits := range widths {
			for _, hold := range holds {
				for _, aim := range aims {
					settings = append(settings, Setting{code, bits, hold, aim})
				}
			}
		}
	}
	return settings
}

func parseAims(t *table, measures []Measure) []Aim {
	var aims []Aim
	for _, m := range measures {
		convert := number(10, 80)
		if m == Strength {
			convert = number(MinStrength, MaxStrength)
		}
		values := many(t, string(m), convert)
		if len(values) > 0 && len(aims) > 0 {
			t.fail(string(m), fmt.Errorf("it sets the strength, and so does %s; give one of them", aims[0].Measure))
		}
		for _, v := range values {
			aims = append(aims, Aim{m, v})
		}
	}
	if len(aims) == 0 {
		return []Aim{{Strength, 1}}
	}
	return aims
}

func parseFilters(t *table, kind media.Kind) map[string]string {
	plain := regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)
	filters := map[string]string{}
	for _, own := range tables(t, "filters") {
		for _, name := range slices.Sorted(maps.Keys(own)) {
			filter, err := text(own[name])
			if !plain.MatchString(name) {
				err = errors.New("a name is lower-case letters, digits, - and _, and begins with a letter")
			} else if slices.ContainsFunc(attack.Catalogue(kind), func(s attack.Step) bool { return s.Name == name }) {
				err = errors.New("a built-in step has this name; choose another")
			}
			t.fail("filters: "+name, err)
			filters[name] = filter
		}
	}
	return filters
}

// Canonical returns the name of a code or an attack in lower case, without spaces.
func Canonical(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

func code(v value) (string, error) {
	name, err := text(v)
	if err != nil {
		return "", err
	}
	name = Canonical(name)
	_, err = format.NewScheme(seed.New(0).Key(), Spec(name))
	return name, err
}

func width(v value) (int, error) {
	if bits, _ := whole(0, 256)(v); bits == 64 || bits == 128 || bits == 256 {
		return bits, nil
	}
	return 0, fmt.Errorf("expected 64, 128 or 256, not %s", show(v))
}

func reader(v value) (Reader, error) {
	name, _ := text(v)
	if r := Reader(strings.ToLower(name)); r == Blind || r.HasList() || r.HasOriginal() {
		return r, nil
	}
	return "", fmt.Errorf("expected %q, %q, %q or %q, not %s", Blind, Reference, List, ListReference, show(v))
}

func (s *Study) chain(v value) (string, error) {
	spec, err := text(v)
	if err == nil {
		_, err = s.Attack(spec)
	}
	return Canonical(spec), err
}

func (s *Study) master(v value) (string, error) {
	spec, err := s.chain(v)
	if a, _ := s.Attack(spec); err == nil && a.Others > 0 {
		err = fmt.Errorf("%q mixes copies, which only an attack can", spec)
	}
	return spec, err
}

func (s *Study) length(v value) (Length, error) {
	var l Length
	switch err := l.UnmarshalText(fmt.Append(nil, v)); {
	case err != nil:
		return l, err
	case l.Unit == Frames && s.Kind == media.Audio:
		return l, errors.New("sound has no frames; give seconds")
	case l.Unit == Seconds && l.Value > s.Excerpt:
		return l, fmt.Errorf("%s is more than the excerpt of %g s; raise excerpt", l, s.Excerpt)
	}
	return l, nil
}

// sortLengths puts the shortest first and the whole last.
func sortLengths(lengths []Length) error {
	has := func(u Unit) bool { return slices.ContainsFunc(lengths, func(l Length) bool { return l.Unit == u }) }
	if has(Seconds) && has(Frames) {
		return errors.New("one study counts either seconds or frames, not both")
	}
	slices.SortFunc(lengths, func(a, b Length) int { return cmp.Or(cmp.Compare(b.Unit, a.Unit), cmp.Compare(a.Value, b.Value)) })
	return nil
}
