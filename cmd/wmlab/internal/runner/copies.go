package runner

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// copies are an excerpt as its recipients get it. The first is the leaker's; the
// others are for attacks that mix copies.
type copies struct {
	*copyPlan
	source source
	paths  []string
	note   string

	// The rest is unset if they are unmarked.
	key       mark.Key
	payloads  []mark.Payload
	sequences []format.Sequence
	marked
	picture result.Picture
}

func makeCopies(ctx context.Context, s source, plan *copyPlan, dir string) (*copies, error) {
	c, count := &copies{copyPlan: plan, source: s}, 1
	for _, b := range plan.batches {
		count = max(count, 1+b.attack.Others)
	}
	if plan.unmarked() {
		c.paths = slices.Repeat([]string{s.path}, count)
		return c, nil
	}
	if err := c.draw(count); err != nil {
		return nil, err
	}
	strength, err := c.strength(ctx)
	if err != nil {
		return nil, err
	}
	for i := range count {
		if err := c.add(ctx, i, strength, filepath.Join(dir, fmt.Sprint("copy", i))); err != nil {
			return nil, err
		}
	}
	c.picture = result.Picture{File: s.file.Name, Kind: s.kind, Setting: plan.setting, Quality: c.quality, Spectrograms: c.pictures}
	return c, nil
}

func keyOf(s seed.Seed) mark.Key { return s.For("key").Key() }

// draw picks the key, and a different payload for each recipient.
func (c *copies) draw(count int) error {
	c.key = keyOf(c.source.seed)
	scheme, err := format.NewScheme(c.key, experiment.Spec(c.setting.Code))
	if err != nil {
		return err
	}
	const maxDraws = 1000
	for i := 0; len(c.payloads) < count; i++ {
		if i == maxDraws {
			return fmt.Errorf("the code %s has too few payloads for %d recipients", c.setting.Code, count)
		}
		payload, err := c.source.seed.For("payload").Number(i).Payload(scheme, c.setting.Bits)
		if err != nil {
			return err
		}
		if slices.Contains(c.payloads, payload) {
			continue
		}
		sequence, err := scheme.Sequence(payload)
		if err != nil {
			return err
		}
		c.payloads, c.sequences = append(c.payloads, payload), append(c.sequences, sequence)
	}
	return nil
}

func (c *copies) marking(recipient int, strength float64) marking {
	options := embed.Options{Strength: strength, Hold: c.setting.Hold, Code: experiment.Spec(c.setting.Code)}
	return marking{key: c.key, payload: c.payloads[recipient], options: options}
}

// strength returns the setting's own, or the one that gives its distortion.
func (c *copies) strength(ctx context.Context) (float64, error) {
	aim := c.setting.Aim
	if aim.Measure == experiment.Strength {
		return aim.Value, nil
	}
	strength, reached, err := calibrate(aim.Value, func(strength float64) (float64, error) {
		m := c.marking(0, strength)
		m.rgb = aim.Measure == experiment.RGBPSNR
		done, err := c.source.mark(ctx, m)
		return done.quality.Of(aim.Measure), err
	})
	if !(reached >= aim.Value && reached <= aim.Value+2*tolerance) {
		c.note = fmt.Sprintf("%s: no strength gives %s with the code %s; the nearest, %.1f dB, was used.", c.source.file.Name, aim, c.setting.Code, reached)
	}
	return strength, err
}

// add marks one recipient's copy and encodes it.
func (c *copies) add(ctx context.Context, recipient int, strength float64, stem string) error {
	m := c.marking(recipient, strength)
	m.out = stem + "-exact" + filepath.Ext(c.source.path)
	m.rgb = recipient == 0
	m.illustrated = recipient == 0 && c.batches[0].illustrated
	done, err := c.source.mark(ctx, m)
	if err != nil {
		return err
	}
	if recipient == 0 {
		q := done.quality
		c.marked, c.quality = done, result.Quality{Strength: strength, LumaPSNR: round(q.LumaPSNR), RGBPSNR: round(q.RGBPSNR), SNR: round(q.SNR), JOD: round(q.JOD)}
	}
	path := m.out
	if !c.master.Idle() {
		defer os.Remove(m.out) //nolint:errcheck // the folder goes later in any case
		if path, err = c.master.Apply(ctx, c.source.clip([]string{m.out}, c.source.seed.For("master")), stem); err != nil {
			return fmt.Errorf("making the master: %w", err)
		}
	}
	c.paths = append(c.paths, path)
	return nil
}

// round keeps three decimals.
func round(x float64) float64 { return math.Round(x*1000) / 1000 }
