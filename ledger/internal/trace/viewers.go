package trace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/links"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// judgeViewers names those whose sequence of variants is in the leak. shown has the
// marks of the variants themselves.
func (r *reading) judgeViewers(ctx context.Context, shown []extract.Mark) error {
	if r.stream == nil {
		return nil
	}
	ids, err := r.Store.Viewers(ctx, r.title.ID)
	if len(ids) == 0 {
		return err
	}
	viewers := make([]uint64, len(ids))
	for i, id := range ids {
		viewers[i] = links.Number(id)
	}
	segments := r.observer.Segments()
	test := Test{
		Title: r.title, Streamed: true, Referenced: r.options.Reference != "", IDs: ids, Segments: segments,
		Evidence: r.stream.Sequences(r.Key).Weigh(viewers, segments), Threshold: variants.Threshold(len(ids), r.share),
	}
	best := slices.Max(test.Evidence)
	if len(shown) > 0 || best >= test.Threshold || len(r.holders) == 0 {
		r.Tests = append(r.Tests, test)
	}
	if len(shown) > 0 && best < test.Threshold {
		r.More = shortfall(segments, best, test.Threshold)
	}
	for i, evidence := range test.Evidence {
		if evidence < test.Threshold {
			continue
		}
		n := Named{Title: r.title, Streamed: true, LogFalseAlarm: math.Log(float64(len(ids))/r.share) - evidence}
		payload, err := mark.ParseHex(ids[i])
		if err != nil {
			return err
		}
		for _, m := range stretches(shown) {
			m.Payload, m.LogFalseAlarm, m.Listed = payload, n.LogFalseAlarm, true
			n.Marks = append(n.Marks, m)
		}
		if err := r.name(ctx, ids[i], n); err != nil {
			return err
		}
	}
	return nil
}

// shortfall estimates the further seconds of leak that would name its viewer, if the
// best viewer's evidence went on growing as it has.
func shortfall(segments []variants.Segment, best, threshold float64) float64 {
	// A piece loses a part of a segment at each end, and some segments are misread.
	const ends, margin = 2, 1.25
	seconds := map[media.Kind]float64{}
	for _, s := range segments {
		seconds[s.Kind] += s.Seconds
	}
	// Without a usable segment, take the picture's rate: one in about 1.3 s.
	perSecond := variants.BestRate / 1.3
	if length := max(seconds[media.Video], seconds[media.Audio]); length > 3 {
		perSecond = max((best+variants.Overhead)/length, perSecond/8)
	}
	return math.Ceil(margin*(threshold-best)/perSecond + ends)
}

// stretches joins the marks of variants that run on from each other.
func stretches(marks []extract.Mark) (joined []extract.Mark) {
	const slip, slipShare, gap = 0.5, 0.02, 10 // seconds
	for _, m := range marks {
		at := slices.IndexFunc(joined, func(j extract.Mark) bool {
			later, pace := m.Start-j.Start, cmp.Or(j.Edit.Speed, 1)*cmp.Or(j.Edit.Tempo, 1)
			return j.File == m.File && j.Stream == m.Stream && m.Start < j.End+gap &&
				math.Abs(m.SourceStart-j.SourceStart-later*pace) < slip+slipShare*math.Abs(later)
		})
		if at < 0 {
			joined = append(joined, m)
		} else if j := &joined[at]; m.End > j.End {
			fresh := min(1, (m.End-j.End)/(m.End-m.Start))
			j.End, j.Symbols, j.Errors = m.End, j.Symbols+int(fresh*float64(m.Symbols)), j.Errors+int(fresh*float64(m.Errors))
		}
	}
	return joined
}
