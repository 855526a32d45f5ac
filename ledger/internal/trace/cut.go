package trace

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/layer"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// reading is that of the leak against one cut.
type reading struct {
	*tracing
	choice
	holders []string
	streams []*watched
	layer   *layer.Leak
	options extract.Options
	kinds   []media.Kind // of the streams that the leak has
	remarks []string     // warnings that matter only if the leak is of this cut
}

// readCut may spend a share of the bound.
func (t *tracing) readCut(ctx context.Context, c choice, share float64) error {
	t.read = append(t.read, c.cut.ID)
	r := &reading{tracing: t, choice: c, options: extract.Options{All: true, Near: t.near(c), Progress: t.Progress}}
	if err := r.listPayloads(ctx); err != nil {
		return err
	}
	if t.purpose == admitting && t.Seconds > longLeak || t.purpose != accusing && len(r.options.Candidates) == 0 {
		return r.run(ctx, share)
	}
	master, err := t.Master(ctx, c.cut, blob.Sampled)
	if err != nil {
		r.remarks = append(r.remarks, err.Error()+"; the leak was read without it, and --master FILE tells its new place")
		return r.run(ctx, share)
	}
	defer master.Release()
	if t.Seconds > longLeak && len(t.stills) == 0 && t.purpose == accusing {
		share /= 2
		named, tests := len(t.Named), len(t.Tests)
		if err := r.run(ctx, share); err != nil || len(t.Named) > named || !c.likely && len(t.pending) > 0 {
			return err
		}
		// With All, each part of a leak that is of another film would cost a search of the whole master.
		t.Tests, r.options.All = t.Tests[:tests], c.likely || t.More > 0
	} else if t.Seconds > ripLeak && len(r.streams) > 0 && len(t.stills) == 0 && t.purpose == accusing {
		if plain, err := r.readRip(ctx, ripShare*share); plain || err != nil {
			return err
		}
		share *= 1 - ripShare
	}
	r.options.Reference, t.compared = master.Path, append(t.compared, c.cut.ID)
	err = r.run(ctx, share)
	for i, remark := range t.remarksOn[c.cut.ID] { // a report is read by people who should not see the owner's folders
		t.remarksOn[c.cut.ID][i] = strings.ReplaceAll(remark, master.Path, c.cut.FileName)
	}
	return err
}

// listPayloads makes the holders' IDs the first candidates, and the variants' payloads the rest.
func (r *reading) listPayloads(ctx context.Context) (err error) {
	if r.holders, err = r.Store.Holders(ctx, r.cut.ID); err != nil {
		return err
	}
	for _, id := range r.holders {
		payload, err := mark.ParseHex(id)
		if err != nil {
			return err
		}
		r.options.Candidates = append(r.options.Candidates, payload)
	}
	return r.watchStreams(ctx)
}

// run reads the leak once. Its tests, of the holders and of each stream's viewers, have equal parts of share.
func (r *reading) run(ctx context.Context, share float64) error {
	share /= float64(max(min(len(r.holders), 1)+len(r.streams), 1))
	r.options.Share = share * (1 - pageShare)
	r.watchLayer()
	result, readErr := r.extract(ctx)
	if ctx.Err() != nil {
		return cmp.Or(readErr, ctx.Err())
	}
	r.kinds = nil
	for _, name := range result.Streams {
		kind, _, _ := strings.Cut(name, ":")
		r.kinds = append(r.kinds, media.Kind(kind))
	}
	held, shown := map[string][]extract.Mark{}, make([][]extract.Mark, len(r.streams))
	for _, m := range result.Marks {
		m = r.place(m)
		switch at := slices.IndexFunc(r.streams, func(s *watched) bool { return slices.Contains(s.payloads, m.Payload) }); {
		case at >= 0:
			shown[at] = append(shown[at], within(m, r.cut.Duration))
		case slices.Contains(r.options.Candidates, m.Payload):
			held[m.Payload.String()] = append(held[m.Payload.String()], within(m, r.cut.Duration))
		default:
			if err := r.follow(ctx, m.Payload); err != nil {
				return err
			}
		}
	}
	r.remarksOn[r.cut.ID] = slices.Concat(r.remarks, result.Warnings)
	r.judgeHolders(result, held, share)
	for i, s := range r.streams {
		if err := r.judgeViewers(ctx, s, shown[i], share); err != nil {
			return err
		}
	}
	r.judgePages(share * pageShare)
	return readErr
}

// extract reads the files. The mark of a still picture ends where it starts.
func (r *reading) extract(ctx context.Context) (result extract.Result, err error) {
	files := r.Files
	if len(r.stills) > 0 && (r.options.Reference == "" || len(r.options.Candidates) == 0) {
		r.remarks = append(r.remarks, "a still picture can be read only against a master from which copies were issued")
		if files = r.clips(); len(files) == 0 {
			return result, nil
		}
	}
	result, err = extract.Together(ctx, files, r.Key, r.options)
	for i := range result.Marks {
		m := &result.Marks[i]
		if len(files) < len(r.Files) {
			m.File = cmp.Or(m.File, files[0])
		}
		if slices.Contains(r.stills, cmp.Or(m.File, files[0])) {
			m.End = m.Start
		}
	}
	return result, err
}

// place moves a mark by whole periods of the code, to where the index puts the leak.
func (r *reading) place(m extract.Mark) extract.Mark {
	if r.likely && len(r.times) > 0 && m.SourcePeriod > 0 && !m.PlaceUnknown {
		periods := math.Round((r.times[0].Start - m.SourceStart) / m.SourcePeriod)
		if moved := m.SourceStart + max(periods, 0)*m.SourcePeriod; moved < r.cut.Duration {
			m.SourceStart = moved
		}
	}
	return m
}

// within takes a place beyond a cut's end for unknown.
func within(m extract.Mark, duration float64) extract.Mark {
	const slack = 1 // seconds by which a master may outlast its header
	if duration > 0 && m.SourceStart > duration+slack {
		m.PlaceUnknown, m.SourceStart, m.SourceSymbol, m.Edit = true, 0, 0, extract.Edit{}
	}
	return m
}

// judgeHolders names those whose file's payload was found. The reader's figures count the share already.
func (r *reading) judgeHolders(result extract.Result, found map[string][]extract.Mark, share float64) {
	if len(r.holders) == 0 {
		return
	}
	if r.Spent += share; len(result.Evidence) >= len(r.holders) {
		r.Tests = append(r.Tests, Test{
			Cut: r.cut.ID, Referenced: r.options.Reference != "",
			IDs: r.holders, Evidence: result.Evidence[:len(r.holders)], Threshold: result.Threshold,
		})
	}
	for _, id := range r.holders {
		n := Named{Cut: r.cut.ID, Copy: id, Marks: found[id]}
		for _, m := range n.Marks {
			n.LogFalseAlarm = min(n.LogFalseAlarm, m.LogFalseAlarm)
		}
		r.name(n)
	}
}
