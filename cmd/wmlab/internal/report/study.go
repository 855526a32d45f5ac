package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/media"
)

// study is one section of the report.
type study struct {
	experiment.Study
	number           int
	marked, unmarked []result.Trial
	// varying are the factors in which its trials differ, and fixed the others.
	varying, fixed []factor
}

// factor is one side of how a clip was marked or read.
type factor struct {
	name     string
	describe func(result.Trial) string // empty where it does not apply
}

func factors() []factor {
	when := func(applies bool, format string, n int) string {
		if !applies {
			return ""
		}
		return fmt.Sprintf(format, n)
	}
	return []factor{
		{"code", func(t result.Trial) string { return codeName(t.Setting.Code) }},
		{"bits", func(t result.Trial) string { return when(t.Setting.Bits > 0, "%d bits", t.Setting.Bits) }},
		{"hold", func(t result.Trial) string { return when(t.Kind == media.Video, "hold %d", t.Setting.Hold) }},
		{"aim", func(t result.Trial) string { return t.Setting.Aim.String() }},
		{"reader", func(t result.Trial) string { return string(t.Reader) }},
	}
}

func codeName(code string) string {
	if code == experiment.DefaultCode {
		return "default code"
	}
	return code
}

func newStudy(plan experiment.Study, number int, all []result.Trial) study {
	s := study{Study: plan, number: number}
	s.marked = where(all, func(t result.Trial) bool { return t.Study == plan.Name && t.Marked() })
	s.unmarked = where(all, func(t result.Trial) bool { return t.Study == plan.Name && !t.Marked() })
	for _, a := range factors() {
		if len(by(s.marked, a.describe)) > 1 {
			s.varying = append(s.varying, a)
		} else {
			s.fixed = append(s.fixed, a)
		}
	}
	return s
}

func describe(t result.Trial, factors []factor) string {
	var parts []string
	for _, a := range factors {
		if text := a.describe(t); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, ", ")
}

// setting names what tells a trial's setting and reader from the study's others.
func (s study) setting(t result.Trial) string {
	return cmp.Or(describe(t, s.varying), codeName(t.Setting.Code))
}

// settingBut is setting without one factor.
func (s study) settingBut(name string) func(result.Trial) string {
	s.varying = slices.DeleteFunc(slices.Clone(s.varying), func(a factor) bool { return a.name == name })
	return s.setting
}

func (s study) section() document.Section {
	blocks := []document.Block{
		{Text: s.method(), List: s.shortFiles()},
		{Heading: "Recovery by attack and clip length", Table: s.recoveryTable()},
		{Figures: s.overviewFigures()},
	}
	if table := s.collusionTable(); table != nil {
		blocks = append(blocks, document.Block{Heading: "Collusion", Text: "A reader with a list seeks every copy in a mix. The others stop at the first.", Table: table})
	}
	if slices.Contains(s.Readers, experiment.Blind) && slices.Contains(s.Readers, experiment.Reference) {
		blocks = append(blocks, document.Block{Heading: "What the original adds", Text: "Both readers read the same clips.", Table: s.referenceTable()})
	}
	if figures := s.attackFigures(); len(figures) > 0 {
		blocks = append(blocks, document.Block{Heading: "Each attack", Figures: figures})
	}
	blocks = append(blocks,
		document.Block{Heading: "Each file", Text: s.fileLegend(), Table: s.fileTable()},
		s.failures(),
		document.Block{Heading: "Misses, wrong payloads and false alarms", Table: s.outcomeTable()})
	if slices.Contains(s.Readers, experiment.Blind) {
		blocks = append(blocks, document.Block{
			Heading: "Symbol errors before and after decoding",
			Text: "Before decoding, a symbol is wrong if another pattern scores higher than the one sent, or if the clip's " +
				"timing is never found. Each clip that was read blind counts equally. After decoding, all symbols of a recovered " +
				"clip are right, and all of a missed one are lost.",
			Table: s.symbolTable(), Figures: []document.Figure{s.symbolFigure()},
		})
	}
	return document.Section{Title: s.Name, Blocks: blocks}
}

func (s study) fileLegend() string {
	text := "Distortion is that of the mark alone, before any encoding. Recovery is over all lengths."
	if s.Kind == media.Video {
		text += " Flicker is an estimate of ColorVideoVDP's score, where 10 JOD is no visible difference and a good encode has about 9.8."
	}
	return text
}

func (s study) method() string {
	text := fmt.Sprintf("Up to %g s from the middle of %s", s.Excerpt, count(len(by(s.marked, fileOf)), "file"))
	if s.Fit > 0 {
		text += fmt.Sprintf(", with at most %d pixels on the short side", s.Fit)
	}
	text += "."
	if fixed := describe(s.marked[0], s.fixed); fixed != "" {
		text += " Throughout: " + fixed + "."
	}
	if s.Candidates > 0 {
		text += fmt.Sprintf(" The list holds %d payloads.", s.Candidates)
	}
	if master, _ := s.Attack(s.Master); master.Idle() {
		text += " The recipient's copy is lossless."
	} else {
		text += " The recipient's copy is " + s.Master + "."
	}
	if s.CutFirst {
		return text + " Each clip is cut at a random place, and then attacked."
	}
	if len(s.Lengths) == 1 && s.Longest().Whole() {
		return text + " It is attacked and read whole."
	}
	return text + " It is attacked, and clips are cut from the result at random places."
}

// shortFiles names those that could not fill a length.
func (s study) shortFiles() (notes []string) {
	for _, length := range by(where(s.marked, func(t result.Trial) bool { return t.Short }), lengthOf) {
		var names []string
		for _, file := range by(length.trials, fileOf) {
			least := slices.MinFunc(file.trials, func(a, b result.Trial) int { return cmp.Compare(a.Seconds, b.Seconds) })
			name := fmt.Sprintf("%s (%.1f s", file.key, least.Seconds)
			if attacks := by(file.trials, attackOf); len(attacks) < len(s.Attacks) {
				name += " after " + least.Attack
			}
			names = append(names, name+")")
		}
		notes = append(notes, fmt.Sprintf("Shorter than %s, and read whole in its place: %s.", length.key, strings.Join(names, ", ")))
	}
	return notes
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
