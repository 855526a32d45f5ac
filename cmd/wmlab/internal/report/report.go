// Package report turns an experiment's results into the files of its folder.
package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
)

// The files that every run writes. Figures go in a folder beside them.
const (
	CSV      = "results.csv"
	JSON     = "results.json"
	Page     = "report.html"
	Markdown = "report.md"
)

// Files returns everything that is to be written.
func Files(r result.Results) ([]folder.File, error) {
	d, err := compose(r)
	if err != nil {
		return nil, err
	}
	page, err := d.HTML()
	if err != nil {
		return nil, err
	}
	json, err := r.JSON()
	if err != nil {
		return nil, err
	}
	files := []folder.File{{Name: CSV, Data: r.CSV()}, {Name: JSON, Data: json}, {Name: Page, Data: page}, {Name: Markdown, Data: d.Markdown()}}
	for _, f := range d.Figures() {
		files = append(files, folder.File{Name: f.Name, Data: f.Data})
	}
	return files, nil
}

func compose(r result.Results) (document.Document, error) {
	d := document.Document{Title: r.Experiment.Title, Cards: Summary(r)}
	for i, plan := range r.Experiment.Studies {
		if s := newStudy(plan, i+1, r.Trials); len(s.marked) > 0 {
			d.Sections = append(d.Sections, s.section())
		}
	}
	if len(r.Pictures) > 0 {
		pictures, err := picturesSection(r.Pictures)
		if err != nil {
			return d, err
		}
		d.Sections = append(d.Sections, pictures)
	}
	d.Sections = append(d.Sections, methodSection(r))
	return d, nil
}

// Summary returns the totals. The baselines' wrong payloads stand apart, since
// wmembed does not offer those codes.
func Summary(r result.Results) []document.Card {
	baseline := func(t result.Trial) bool { return experiment.Baseline(t.Setting.Code) }
	own := result.Count(where(r.Trials, func(t result.Trial) bool { return !baseline(t) }))
	all, baselines := result.Count(r.Trials), result.Count(where(r.Trials, baseline))
	of := func(total int, what string) string { return fmt.Sprintf("of %d %s", total, what) }
	cards := []document.Card{
		{Name: "Recovered", Value: strconv.Itoa(all.Recovered), Detail: of(all.Marked(), "marked clips")},
		{Name: "Missed", Value: strconv.Itoa(all.Missed), Detail: of(all.Marked(), "marked clips")},
		{Name: "Wrong payloads", Value: strconv.Itoa(own.Wrong), Detail: of(own.Marked(), "marked clips"), Alarm: own.Wrong > 0},
		{Name: "False alarms", Value: strconv.Itoa(all.FalseAlarms), Detail: of(all.Unmarked(), "unmarked clips"), Alarm: all.FalseAlarms > 0},
	}
	if baselines.Marked() > 0 {
		cards = append(cards, document.Card{
			Name: "Wrong (baselines)", Value: strconv.Itoa(baselines.Wrong), Detail: of(baselines.Marked(), "clips with those codes"),
		})
	}
	return cards
}

func methodSection(r result.Results) document.Section {
	v := r.Versions
	if v.Tags != "" {
		v.Cyclemark += " with " + v.Tags
	}
	files := &document.Table{Head: []string{"File", "Picture", "Sound", "SHA-256 begins"}, RowHeads: 4}
	for _, f := range r.Files {
		files.Rows = append(files.Rows, document.Texts(f.Name, f.Picture, f.Sound, fmt.Sprintf("%.12s", f.SHA256)))
	}
	s := document.Section{Title: "How it was measured", Blocks: []document.Block{
		{Code: r.Command},
		{Text: fmt.Sprintf("Seed %d. Cyclemark %s, %s on %s, ffmpeg %s.", r.Experiment.Seed, v.Cyclemark, v.Go, v.Platform, v.FFmpeg)},
		{Text: "A clip is recovered if its payload is named and no other, missed if none is named, and wrong if another is. " +
			"A false alarm is a payload named for an unmarked clip. Intervals are Wilson's, at 95%. They cover the choice of " +
			"cuts in these files; other footage may differ by much more."},
	}}
	if notes := slices.Concat(r.Notes, attackNotes(r.Experiment)); len(notes) > 0 {
		s.Blocks = append(s.Blocks, document.Block{Heading: "Notes", List: notes})
	}
	s.Blocks = append(s.Blocks, document.Block{Heading: "Attacks", Table: stepsTable(r)}, document.Block{Heading: "Files", Table: files})
	return s
}

func attackNotes(e experiment.Experiment) []string {
	for _, s := range e.Studies {
		for _, spec := range s.Attacks {
			if a, _ := s.Attack(spec); a.Simulated {
				return []string{"The camera, the loudspeaker, the room and the microphone are simulated with ffmpeg's filters. No real one was used."}
			}
		}
	}
	return nil
}

// stepsTable says in words what each attack that was run does.
func stepsTable(r result.Results) *document.Table {
	table := &document.Table{Head: []string{"Attack", "On", "Steps"}, RowHeads: 3}
	for _, s := range r.Experiment.Studies {
		if !slices.ContainsFunc(r.Trials, func(t result.Trial) bool { return t.Study == s.Name }) {
			continue
		}
		for _, spec := range s.Attacks {
			a, _ := s.Attack(spec) // it was checked when the file was read
			row := document.Texts(spec, string(s.Kind), cli.Printable(a.String()))
			if !slices.ContainsFunc(table.Rows, func(other []document.Cell) bool { return slices.Equal(other, row) }) {
				table.Rows = append(table.Rows, row)
			}
		}
	}
	return table
}
