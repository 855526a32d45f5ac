package runner

import (
	"fmt"
	"slices"
)

// Describe returns a line for each study, saying how much work it is, and then the notes.
func (p *Plan) Describe() (lines []string) {
	for _, study := range p.experiment.Studies {
		var files, attacked, clips int
		for _, e := range p.excerpts {
			before := attacked
			for _, c := range e.copies {
				for _, b := range c.batches {
					if b.study.Name == study.Name {
						attacked, clips = attacked+1, clips+len(b.draws(e.seed, c.unmarked()))*len(study.Readers)
					}
				}
			}
			files += min(1, attacked-before)
		}
		lines = append(lines, fmt.Sprintf("%s: files %d, settings %d, attacks %d, attacked copies %d, clips %d",
			study.Name, files, len(study.Settings), len(study.Attacks), attacked, clips))
	}
	return slices.Concat(lines, p.notes)
}
