package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/internal/version"
	"github.com/cyclemark/cyclemark/media"
)

// maxPictures is how many files of each kind the report shows.
const maxPictures = 3

// Plan is an experiment applied to files.
type Plan struct {
	experiment experiment.Experiment
	files      []*input
	versions   result.Versions
	identity   folder.Identity
	notes      []string
	excerpts   []*excerptPlan
	batches    int
}

// excerptPlan is a piece of one stream, which studies share.
type excerptPlan struct {
	excerptKey
	seed   seed.Seed
	copies []*copyPlan
}

type excerptKey struct {
	file   *input
	kind   media.Kind
	length float64 // seconds
	fit    int
}

// copyPlan is an excerpt as a recipient gets it. A setting with no aim leaves it unmarked.
type copyPlan struct {
	setting experiment.Setting
	master  attack.Attack
	// filters is what the master's name leaves unsaid.
	filters string
	batches []batchPlan
}

func (c *copyPlan) unmarked() bool { return c.setting.Aim == experiment.Aim{} }

// batchPlan is a study's trials on one copy under one attack.
type batchPlan struct {
	number      int
	study       experiment.Study
	attack      attack.Attack
	illustrated bool // it keeps its copy's picture
}

// NewPlan opens the files and folders that args name, and lays out the work.
func NewPlan(ctx context.Context, e experiment.Experiment, args []string) (*Plan, error) {
	release, err := ffmpeg.Release(ctx)
	if err != nil {
		return nil, err
	}
	p := &Plan{experiment: e, notes: []string{}, versions: result.Versions{
		Cyclemark: version.String(), Go: runtime.Version(), Tags: buildTags(), Platform: runtime.GOOS + "/" + runtime.GOARCH, FFmpeg: release,
	}}
	if err := p.openInputs(ctx, args); err != nil {
		return nil, err
	}
	for _, study := range e.Studies {
		for _, f := range p.choose(study) {
			if err := p.add(study, f); err != nil {
				return nil, err
			}
		}
	}
	if p.batches == 0 {
		return nil, fmt.Errorf("the experiment studies only %s, and none of the files has any", e.Studies[0].Kind)
	}
	p.illustrate()
	p.identity, err = p.identify()
	return p, err
}

// seedOf depends on what a file holds, so that its name and the other files
// make no difference to its results.
func (p *Plan) seedOf(f *input) seed.Seed { return seed.New(p.experiment.Seed).For(f.SHA256) }

// choose returns a study's files. Every study draws them in the same order, so
// that a smaller study uses the copies of a larger one.
func (p *Plan) choose(study experiment.Study) []*input {
	files := slices.DeleteFunc(slices.Clone(p.files), func(f *input) bool { return f.streams[study.Kind].Name == "" })
	if study.Files == 0 || study.Files >= len(files) {
		return files
	}
	drawn := slices.SortedFunc(slices.Values(files), func(a, b *input) int {
		return cmp.Compare(p.seedOf(a).Uint64(), p.seedOf(b).Uint64())
	})[:study.Files]
	p.notes = append(p.notes, fmt.Sprintf("“%s” uses %d of %d files, drawn by the seed.", study.Name, len(drawn), len(files)))
	return slices.DeleteFunc(files, func(f *input) bool { return !slices.Contains(drawn, f) })
}

func (p *Plan) add(study experiment.Study, f *input) error {
	key := excerptKey{f, study.Kind, study.Excerpt, study.Fit}
	at := slices.IndexFunc(p.excerpts, func(e *excerptPlan) bool { return e.excerptKey == key })
	if at < 0 {
		at = len(p.excerpts)
		p.excerpts = append(p.excerpts, &excerptPlan{excerptKey: key, seed: p.seedOf(f).For(string(study.Kind))})
	}
	var err error
	var controls []experiment.Setting
	for _, setting := range study.Settings {
		err = errors.Join(err, p.addBatches(p.excerpts[at], study, setting, study.Master, study.Attacks))
		if control := (experiment.Setting{Code: setting.Code}); study.Unmarked > 0 && !slices.Contains(controls, control) {
			controls = append(controls, control)
		}
	}
	for _, control := range controls {
		err = errors.Join(err, p.addBatches(p.excerpts[at], study, control, "none", study.Attacks[:1]))
	}
	return err
}

func (p *Plan) addBatches(e *excerptPlan, study experiment.Study, setting experiment.Setting, master string, attacks []string) error {
	filters := ""
	if _, err := attack.Parse(study.Kind, master, nil); err != nil {
		filters = fmt.Sprint(study.Filters)
	}
	at := slices.IndexFunc(e.copies, func(c *copyPlan) bool {
		return c.setting == setting && c.master.Name == master && c.filters == filters
	})
	if at < 0 {
		chain, err := study.Attack(master)
		if err != nil {
			return err
		}
		at = len(e.copies)
		e.copies = append(e.copies, &copyPlan{setting: setting, master: chain, filters: filters})
	}
	for _, spec := range attacks {
		a, err := study.Attack(spec)
		if err != nil {
			return err
		}
		e.copies[at].batches = append(e.copies[at].batches, batchPlan{number: p.batches, study: study, attack: a})
		p.batches++
	}
	return nil
}

// illustrate picks the copies to show: of the first few files, the one whose
// strength is the default, or else the first.
func (p *Plan) illustrate() {
	shown := map[media.Kind][]*input{}
	for _, e := range p.excerpts {
		if len(shown[e.kind]) == maxPictures || slices.Contains(shown[e.kind], e.file) {
			continue
		}
		shown[e.kind] = append(shown[e.kind], e.file)
		usual := slices.IndexFunc(e.copies, func(c *copyPlan) bool {
			return c.setting.Aim == experiment.Aim{Measure: experiment.Strength, Value: 1}
		})
		e.copies[max(0, usual)].batches[0].illustrated = true
	}
}
