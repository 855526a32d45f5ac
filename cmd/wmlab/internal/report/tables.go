package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/media"
)

// maxAttackColumns is the most attacks that get a column or a plot each.
const maxAttackColumns = 6

// table has a row for each key and setting. The setting gets a column only if
// there are several. A row whose cells are nil is left out.
func (s study) table(keyName string, key, setting func(result.Trial) string, head []string, cells func([]result.Trial) []document.Cell) *document.Table {
	table := &document.Table{Head: []string{keyName}}
	several := len(by(s.marked, setting)) > 1
	if several {
		table.Head = append(table.Head, "Setting")
	}
	table.RowHeads, table.Head = len(table.Head), append(table.Head, head...)
	for _, outer := range by(s.marked, key) {
		for _, inner := range by(outer.trials, setting) {
			if row := cells(inner.trials); row != nil {
				table.Rows = append(table.Rows, append(document.Texts(outer.key, inner.key)[:table.RowHeads], row...))
			}
		}
	}
	return table
}

func (s study) recoveryTable() *document.Table {
	var head []string
	for _, length := range s.Lengths {
		head = append(head, length.String())
	}
	return s.table("Attack", attackOf, s.setting, head, func(trials []result.Trial) (cells []document.Cell) {
		for _, length := range s.Lengths {
			cells = append(cells, recoveryCell(where(trials, func(t result.Trial) bool { return t.Length == length })))
		}
		return cells
	})
}

func (s study) referenceTable() *document.Table {
	head := []string{"Blind", "With the original", "Rescued", "Lost"}
	return s.table("Attack", attackOf, s.settingBut("reader"), head, func(trials []result.Trial) []document.Cell {
		// Both lists are in the order in which the clips were drawn.
		blind := where(trials, readBlind)
		helped := where(trials, func(t result.Trial) bool { return t.Reader == experiment.Reference })
		var rescued, lost int
		for i := range min(len(blind), len(helped)) {
			if was, is := blind[i].Outcome == result.Recovered, helped[i].Outcome == result.Recovered; is && !was {
				rescued++
			} else if was && !is {
				lost++
			}
		}
		return append([]document.Cell{recoveryCell(blind), recoveryCell(helped)}, numbers(rescued, lost)...)
	})
}

// collusionTable counts who was named, where copies were mixed. It is nil if none were.
func (s study) collusionTable() *document.Table {
	table := s.table("Attack", attackOf, s.setting, []string{"Colluders", "Named"}, func(trials []result.Trial) []document.Cell {
		var colluders, named int
		for _, t := range where(trials, func(t result.Trial) bool { return len(t.Sent) > 1 }) {
			for _, payload := range t.Sent {
				if colluders++; slices.Contains(t.Named, payload) {
					named++
				}
			}
		}
		if colluders == 0 {
			return nil
		}
		return numbers(colluders, named)
	})
	if len(table.Rows) == 0 {
		return nil
	}
	return table
}

func (s study) fileTable() *document.Table {
	head, measures := []string{"Strength", "SNR"}, []experiment.Measure{experiment.SNR}
	if s.Kind == media.Video {
		head, measures = []string{"Strength", "Luma PSNR", "RGB PSNR", "Flicker"}, []experiment.Measure{experiment.LumaPSNR, experiment.RGBPSNR}
	}
	columns := s.Attacks
	if len(columns) > maxAttackColumns {
		columns = []string{"All attacks"}
	}
	return s.table("File", fileOf, s.setting, slices.Concat(head, columns), func(trials []result.Trial) []document.Cell {
		cells := document.Texts(fmt.Sprintf("%.3g", trials[0].Quality.Strength))
		for _, m := range measures {
			cells = append(cells, document.Cell{Text: fmt.Sprintf("%.2f dB", trials[0].Quality.Of(m))})
		}
		if s.Kind == media.Video {
			cells = append(cells, document.Cell{Text: fmt.Sprintf("%.2f JOD", trials[0].Quality.JOD)})
		}
		for _, attack := range columns {
			cells = append(cells, recoveryCell(where(trials, func(t result.Trial) bool { return t.Attack == attack || len(columns) < len(s.Attacks) })))
		}
		return cells
	})
}

// failures names the files that even the longest clips are not enough for.
func (s study) failures() document.Block {
	table := s.table("Attack", attackOf, s.setting, []string{"Files (clips recovered)"}, func(trials []result.Trial) []document.Cell {
		var names []string
		for _, file := range by(where(trials, func(t result.Trial) bool { return t.Length == s.Longest() }), fileOf) {
			if share := result.Count(file.trials).Recovery(); share.Count < share.Total {
				names = append(names, fmt.Sprintf("%s (%d/%d)", file.key, share.Count, share.Total))
			}
		}
		if names == nil {
			return nil
		}
		return document.Texts(strings.Join(names, ", "))
	})
	table.RowHeads = len(table.Head)
	block := document.Block{Heading: "Where it fails", Text: fmt.Sprintf("Every clip of the greatest length (%s) was recovered.", s.Longest())}
	if len(table.Rows) > 0 {
		block.Text, block.Table = fmt.Sprintf("Files on which clips of the greatest length (%s) were not all recovered.", s.Longest()), table
	}
	return block
}

func (s study) outcomeTable() *document.Table {
	table := &document.Table{Head: []string{"Code", "Marked clips", "Recovered", "Missed", "Wrong payloads", "Unmarked clips", "False alarms"}, RowHeads: 1}
	for _, code := range by(slices.Concat(s.marked, s.unmarked), func(t result.Trial) string { return codeName(t.Setting.Code) }) {
		n := result.Count(code.trials)
		table.Rows = append(table.Rows, slices.Concat(document.Texts(code.key), numbers(n.Marked(), n.Recovered, n.Missed),
			[]document.Cell{alarming(n.Wrong)}, numbers(n.Unmarked()), []document.Cell{alarming(n.FalseAlarms)}))
	}
	return table
}

func (s study) symbolTable() *document.Table {
	head := []string{"Clips", "Wrong before", "Lost after", "Wrong after"}
	return s.table("Attack", attackOf, s.settingBut("reader"), head, func(trials []result.Trial) []document.Cell {
		trials = where(trials, readBlind)
		n := result.Count(trials)
		share := func(count int) string { return document.Percent(result.Share{Count: count, Total: n.Marked()}.Value()) }
		return document.Texts(strconv.Itoa(n.Marked()), document.Percent(mean(trials, result.Trial.SymbolErrorRate)), share(n.Missed), share(n.Wrong))
	})
}

func numbers(values ...int) (cells []document.Cell) {
	for _, n := range values {
		cells = append(cells, document.Cell{Text: strconv.Itoa(n)})
	}
	return cells
}

// alarming shows a count that ought to be zero.
func alarming(n int) document.Cell {
	if n == 0 {
		return document.Cell{Text: "0"}
	}
	return document.Cell{Alarm: strconv.Itoa(n)}
}
