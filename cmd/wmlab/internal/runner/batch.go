package runner

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// batch attacks one set of copies, and reads clips of the result.
type batch struct {
	batchPlan
	copies *copies
	dir    string
}

// draw is the random part of a trial. It does not depend on the setting, the
// attack or the reader, so that these are compared on the same footage.
type draw struct {
	length experiment.Length
	number int
	seed   seed.Seed
	key    mark.Key
}

func (b batch) run(ctx context.Context) ([]result.Trial, error) {
	if b.cutsFirst() {
		return b.attackEach(ctx)
	}
	return b.attackOnce(ctx)
}

func (b batchPlan) cutsFirst() bool { return b.study.CutFirst || b.attack.NeedsCut }

func (b batchPlan) draws(s seed.Seed, unmarked bool) (draws []draw) {
	if unmarked {
		// Each has a key of its own, so even the same clip is a new chance.
		for n := range b.study.Unmarked {
			own := s.For("unmarked").For(b.study.Name).Number(n)
			draws = append(draws, draw{b.study.Longest(), n + 1, own, keyOf(own)})
		}
		return draws
	}
	for _, length := range b.study.Lengths {
		for n := range b.study.Trials {
			if n == 0 || !length.Whole() || b.cutsFirst() {
				draws = append(draws, draw{length, n + 1, s.For(length.String()).Number(n), keyOf(s)})
			}
		}
	}
	return draws
}

// attackOnce cuts every clip from one attacked copy.
func (b batch) attackOnce(ctx context.Context) ([]result.Trial, error) {
	s, path := b.copies.source, b.copies.paths[0]
	var err error
	if !b.attack.Idle() {
		if path, err = b.apply(ctx, s.clip(b.copies.paths, s.seed.For("attack"))); err != nil {
			return nil, err
		}
	}
	l, err := b.open(ctx, path)
	if err != nil {
		return nil, err
	}
	var trials []result.Trial
	var clips []clip
	for _, d := range b.draws(s.seed, b.copies.unmarked()) {
		w, short := l.cut(d.length, d.seed)
		trials, clips = append(trials, b.newTrial(d, l.extent, w, short)), append(clips, clip{w, d.key})
	}
	return b.read(ctx, l, trials, clips)
}

// attackEach cuts each clip from the copies, and then attacks it.
func (b batch) attackEach(ctx context.Context) (trials []result.Trial, err error) {
	s := b.copies.source
	for _, d := range b.draws(s.seed, b.copies.unmarked()) {
		w, short := s.cut(d.length, d.seed)
		piece := s.clip(b.copies.paths, d.seed.For("attack"))
		piece.Start, piece.Length = s.seconds(w.first), s.seconds(w.count)
		path, err := b.apply(ctx, piece)
		if err != nil {
			return nil, err
		}
		l, err := b.open(ctx, path)
		if err != nil {
			return nil, err
		}
		read, err := b.read(ctx, l, []result.Trial{b.newTrial(d, s.extent, w, short)}, []clip{{l.whole(), d.key}})
		if err != nil {
			return nil, err
		}
		trials = append(trials, read...)
	}
	return trials, nil
}

func (b batch) apply(ctx context.Context, piece attack.Clip) (string, error) {
	return b.attack.Apply(ctx, piece, filepath.Join(b.dir, "leak"))
}

func (b batch) open(ctx context.Context, path string) (leak, error) {
	l, err := openLeak(ctx, path)
	if err != nil {
		return l, fmt.Errorf("the result of the attack %q cannot be read: %w", b.attack.Name, err)
	}
	return l, nil
}

func (b batch) newTrial(d draw, from extent, w window, short bool) result.Trial {
	c := b.copies
	t := result.Trial{
		Study: b.study.Name, Kind: b.study.Kind, File: c.source.file.Name, Setting: c.setting, Quality: c.quality,
		Attack: b.attack.Name, Length: d.length, Number: d.number,
		Start: round(from.seconds(w.first)), Seconds: round(from.seconds(w.count)), Short: short,
	}
	if t.Kind == media.Video {
		t.Frames = w.count
	}
	return t
}

// read completes each trial, once for each reader, from its clip of the leak.
func (b batch) read(ctx context.Context, l leak, begun []result.Trial, clips []clip) (trials []result.Trial, err error) {
	c, spec := b.copies, experiment.Spec(b.copies.setting.Code)
	recipients := min(len(c.payloads), 1+b.attack.Others)
	for _, reader := range b.study.Readers {
		read := blind{l, spec, newTruth(c.sequences[:recipients], c.symbols)}.read
		if reader != experiment.Blind {
			read = informed{l, b.options(reader, c.payloads[:recipients]), b.dir}.read
		}
		readings, err := read(ctx, distinct(clips))
		if err != nil {
			return nil, fmt.Errorf("reading the result of the attack %q: %w", b.attack.Name, err)
		}
		for i, t := range begun {
			t.Reader = reader
			trials = append(trials, judge(t, c.payloads[:recipients], readings[clips[i]]))
		}
	}
	return trials, nil
}

// distinct returns each clip once, the earliest first. Reading one again would
// give the same.
func distinct(clips []clip) (once []clip) {
	seen := map[clip]bool{}
	for _, c := range clips {
		if !seen[c] {
			seen[c], once = true, append(once, c)
		}
	}
	slices.SortStableFunc(once, func(a, b clip) int { return a.first - b.first })
	return once
}

// judge gives a trial its outcome. One foreign payload makes it wrong, whatever
// else was named.
func judge(t result.Trial, sent []mark.Payload, r reading) result.Trial {
	t.Sent, t.Named = hex(sent), hex(r.named)
	t.Symbols, t.SymbolErrors = r.symbols, r.errors
	foreign := slices.ContainsFunc(r.named, func(p mark.Payload) bool { return !slices.Contains(sent, p) })
	switch {
	case len(sent) == 0 && foreign:
		t.Outcome = result.FalseAlarm
	case len(sent) == 0:
		t.Outcome = result.Rejected
	case foreign:
		t.Outcome = result.Wrong
	case len(r.named) == 0:
		t.Outcome = result.Missed
	default:
		t.Outcome = result.Recovered
	}
	return t
}

func hex(payloads []mark.Payload) (texts []string) {
	for _, p := range payloads {
		if !slices.Contains(texts, p.String()) {
			texts = append(texts, p.String())
		}
	}
	return texts
}
