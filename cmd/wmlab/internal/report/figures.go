package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/chart"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/media"
)

const recovered = "Clips recovered"

// figure names its file by the study's number, so that no two are the same.
func (s study) figure(name, caption string, c chart.Chart) document.Figure {
	for _, series := range c.Series {
		slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	}
	name = strings.Trim(regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(name, "-"), "-")
	return document.Figure{Name: fmt.Sprintf("figures/%d-%.60s.svg", s.number, name), Data: c.SVG(), Caption: caption}
}

func (s study) overviewFigures() []document.Figure {
	under := "all attacks together"
	if len(s.Attacks) == 1 {
		under = s.Attacks[0]
	}
	return []document.Figure{
		s.figure("length", "Recovery against clip length, under "+under+". Bars are 95% intervals.", s.lengthChart(s.marked)),
		s.figure("quality", "Recovery against the mark's distortion, over all attacks and lengths. Faint dots are single files.", s.qualityChart()),
	}
}

// attackFigures compares the settings under each attack, if there are few.
func (s study) attackFigures() (figures []document.Figure) {
	if len(s.varying) == 0 || len(s.Lengths) == 1 || len(s.Attacks) == 1 || len(s.Attacks) > maxAttackColumns {
		return nil
	}
	for i, attack := range by(s.marked, attackOf) {
		c := s.lengthChart(attack.trials)
		c.Title = attack.key
		figures = append(figures, s.figure(fmt.Sprintf("length-%d-%s", i+1, attack.key), "Recovery against clip length, under "+attack.key+".", c))
	}
	return figures
}

func (s study) lengthChart(trials []result.Trial) chart.Chart {
	c := chart.Chart{X: "Clip length, seconds", Y: recovered, LogX: true}
	actual := func(t result.Trial) float64 { return max(t.Seconds, 0.001) }
	if s.Lengths[0].Unit == experiment.Frames {
		c.X, actual = "Clip length, frames", func(t result.Trial) float64 { return float64(max(t.Frames, 1)) }
	}
	for _, setting := range by(trials, s.setting) {
		series := chart.Series{Name: setting.key}
		for _, length := range by(setting.trials, lengthOf) {
			series.Points = append(series.Points, recoveryPoint(cmp.Or(length.key.Value, mean(length.trials, actual)), length.trials))
		}
		c.Series = append(c.Series, series)
	}
	return c
}

func (s study) qualityChart() chart.Chart {
	c, measure := chart.Chart{X: "SNR, dB (higher is fainter)", Y: recovered}, experiment.SNR
	if s.Settings[0].Aim.Measure == experiment.RGBPSNR {
		c.X, measure = "RGB P"+c.X, experiment.RGBPSNR
	} else if s.Kind == media.Video {
		c.X, measure = "Luma P"+c.X, experiment.LumaPSNR
	}
	point := func(trials []result.Trial) chart.Point {
		return recoveryPoint(mean(trials, func(t result.Trial) float64 { return t.Quality.Of(measure) }), trials)
	}
	for _, setting := range by(s.marked, s.settingBut("aim")) {
		series := chart.Series{Name: setting.key}
		for _, aim := range by(setting.trials, aimOf) {
			series.Points = append(series.Points, point(aim.trials))
			for _, file := range by(aim.trials, fileOf) {
				series.Dots = append(series.Dots, point(file.trials))
			}
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// symbolFigure sorts the clips of each length into bands by their errors.
func (s study) symbolFigure() document.Figure {
	const bands = 8
	c := chart.Chart{X: "Symbols wrong before decoding", Y: "Lost or wrong after decoding", ShareX: true}
	for _, length := range by(where(s.marked, readBlind), lengthOf) {
		series := chart.Series{Name: length.key.String()}
		for _, band := range by(length.trials, func(t result.Trial) int { return min(bands-1, int(bands*t.SymbolErrorRate())) }) {
			series.Points = append(series.Points, chart.Point{
				X: mean(band.trials, result.Trial.SymbolErrorRate), Y: 1 - result.Count(band.trials).Recovery().Value(),
			})
		}
		c.Series = append(c.Series, series)
	}
	return s.figure("symbols", "Symbol errors after decoding against those before, for each clip length. Below the dotted line the code gains.", c)
}
