package report

import (
	"fmt"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/chart"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
)

// group is the trials that share a key.
type group[K comparable] struct {
	key    K
	trials []result.Trial
}

// by groups trials, in the order in which the keys first appear.
func by[K comparable](trials []result.Trial, key func(result.Trial) K) []group[K] {
	var groups []group[K]
	places := map[K]int{}
	for _, t := range trials {
		k := key(t)
		if _, seen := places[k]; !seen {
			places[k], groups = len(groups), append(groups, group[K]{key: k})
		}
		groups[places[k]].trials = append(groups[places[k]].trials, t)
	}
	return groups
}

func attackOf(t result.Trial) string            { return t.Attack }
func fileOf(t result.Trial) string              { return t.File }
func lengthOf(t result.Trial) experiment.Length { return t.Length }
func aimOf(t result.Trial) experiment.Aim       { return t.Setting.Aim }

func readBlind(t result.Trial) bool { return t.Reader == experiment.Blind }

func where(trials []result.Trial, keep func(result.Trial) bool) (kept []result.Trial) {
	for _, t := range trials {
		if keep(t) {
			kept = append(kept, t)
		}
	}
	return kept
}

func mean(trials []result.Trial, value func(result.Trial) float64) float64 {
	var sum float64
	for _, t := range trials {
		sum += value(t)
	}
	return sum / float64(len(trials))
}

func recoveryCell(trials []result.Trial) document.Cell {
	tally := result.Count(trials)
	if tally.Marked() == 0 {
		return document.Cell{Text: "–"}
	}
	share := tally.Recovery().Value()
	cell := document.Cell{Text: document.Percent(share), Detail: fmt.Sprintf("%d/%d", tally.Recovered, tally.Marked()), Shaded: true, Share: share}
	if tally.Wrong > 0 {
		cell.Alarm = fmt.Sprintf("%d wrong", tally.Wrong)
	}
	return cell
}

func recoveryPoint(x float64, trials []result.Trial) chart.Point {
	share := result.Count(trials).Recovery()
	low, high := share.Interval()
	return chart.Point{X: x, Y: share.Value(), Low: low, High: high}
}
