package trace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// watched is one of a cut's streams, and what the leak shows of it.
type watched struct {
	payloads []mark.Payload
	observer *stream.Observer
}

// watchStreams has the reader show its scores to each of the cut's streams.
func (r *reading) watchStreams(ctx context.Context) error {
	records, err := r.Store.Streams(ctx, r.cut.ID)
	if len(records) == 0 {
		return err
	}
	for _, record := range records {
		plan, err := stream.ParsePlan([]byte(record.Plan))
		if err != nil {
			return err
		}
		s := &watched{payloads: plan.Payloads()}
		if s.observer, err = plan.NewObserver(r.Key); err != nil {
			return err
		}
		r.streams, r.options.Candidates = append(r.streams, s), append(r.options.Candidates, s.payloads...)
	}
	r.options.Observe = func(o extract.Observation) {
		for _, s := range r.streams {
			s.observer.Observe(o)
		}
	}
	r.options.Recognise = func(kind media.Kind, rows []format.Row) (claims []extract.Recognition) {
		for i := 0; i < len(r.streams) && len(claims) == 0; i++ {
			claims = r.streams[i].observer.Recognise(kind, rows)
		}
		return claims
	}
	return nil
}

// judgeViewers names those whose sequence of variants is in the leak. shown has the
// marks of the variants themselves.
func (r *reading) judgeViewers(ctx context.Context, s *watched, shown []extract.Mark, share float64) error {
	if len(shown) > 0 && !slices.Contains(r.Streams, r.cut.ID) {
		r.Streams = append(r.Streams, r.cut.ID)
	}
	ids, err := r.Store.Viewers(ctx, r.cut.Title)
	if len(ids) == 0 {
		return err
	}
	viewers := make([]uint64, len(ids))
	for i, id := range ids {
		viewers[i] = store.Viewer(id)
	}
	r.Spent += share
	test := Test{
		Cut: r.cut.ID, Streamed: true, Referenced: r.options.Reference != "", IDs: ids,
		Evidence: r.withLayer(viewers, s.observer.Weigh(viewers)), Threshold: stream.Threshold(len(ids), share),
	}
	best := slices.Max(test.Evidence)
	if len(shown) > 0 || best >= inheritedEvidence || len(r.holders) == 0 && s == r.streams[0] {
		r.Tests = append(r.Tests, test)
	}
	if len(shown) > 0 && best < test.Threshold {
		r.More = s.observer.Shortfall(best, test.Threshold)
	}
	for i, evidence := range test.Evidence {
		if evidence < test.Threshold {
			continue
		}
		n := Named{Cut: r.cut.ID, Copy: ids[i], Streamed: true, LogFalseAlarm: math.Log(float64(len(ids))/share) - evidence}
		payload, err := mark.ParseHex(ids[i])
		if err != nil {
			return err
		}
		for _, m := range stretches(shown) {
			m.Payload, m.LogFalseAlarm, m.Listed = payload, n.LogFalseAlarm, true
			n.Marks = append(n.Marks, m)
		}
		if len(n.Marks) == 0 {
			n.Marks = r.layerMarks(n)
		}
		r.name(n)
	}
	return nil
}

// stretches joins the marks of variants that run on from each other.
func stretches(marks []extract.Mark) (joined []extract.Mark) {
	const slip, slipShare, gap = 0.5, 0.02, 10 // seconds
	for _, m := range marks {
		at := slices.IndexFunc(joined, func(j extract.Mark) bool {
			later, pace := m.Start-j.Start, cmp.Or(j.Edit.Speed, 1)*cmp.Or(j.Edit.Tempo, 1)
			return j.File == m.File && j.Stream == m.Stream && m.Start < j.End+gap && m.PlaceUnknown == j.PlaceUnknown &&
				(m.PlaceUnknown || math.Abs(m.SourceStart-j.SourceStart-later*pace) < slip+slipShare*math.Abs(later))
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
