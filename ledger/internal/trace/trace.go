// Package trace finds the title of a leak, and the recipients who are in it.
//
// The index chooses the cuts that the leak resembles (choose.go). The leak is read against
// each (cut.go), and its holders and viewers are weighed (viewers.go, layer.go). Last, a name is
// withheld if its mark came with a master (inherit.go).
package trace

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/index"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// Tracer reads leaks against a ledger. It is safe for concurrent use.
type Tracer struct {
	Store *store.Store
	Blobs *blob.Store
	Key   mark.Key
}

// Leak is what is to be read.
type Leak struct {
	// Files are pieces of one leak.
	Files []string
	// Title is the one to read against, or zero to find it.
	Title    int64
	Progress func(done, total float64) // may be nil
}

// purpose says why a file is read.
type purpose int

const (
	accusing  purpose = iota // it is a leak
	admitting                // it is a new master, and is read against the cuts that it resembles
	comparing                // it is a master, and is read against every cut given
)

// tracing is the reading of one leak.
type tracing struct {
	Tracer
	Leak
	Result

	cuts      []store.Cut   // all that it may be of, the oldest first
	stills    []string      // those of Files that are still pictures
	matches   []index.Match // by the place in cuts; nil until they are ranked
	unindexed []int64       // the cuts that could not be ranked
	read      []int64       // the cuts so far
	compared  []int64       // those of them that were read with their masters
	pending   []int64       // cuts whose marks turned up in the reading of another
	purpose   purpose
	// remarksOn has, by cut, the warnings that matter only if the leak is of it.
	remarksOn map[int64][]string
}

// Each cut that is read is a chance of a false alarm, so they share the bound. Those
// that the index chose get plannedShare in equal parts. The nth that a mark points to
// gets 2⁻ⁿ of the rest.
const plannedShare = 0.9

// Trace reads a leak. After an error, the result has whoever could be named until then.
func (r Tracer) Trace(ctx context.Context, leak Leak) (Result, error) {
	cuts, err := r.Store.AllCuts(ctx)
	if err != nil {
		return Result{}, err
	} else if len(cuts) == 0 {
		return Result{}, ErrNoTitles
	}
	t := &tracing{Tracer: r, Leak: leak, cuts: cuts}
	err = t.run(ctx)
	if inheritErr := t.withholdInherited(ctx); inheritErr != nil {
		return Result{}, inheritErr // no name may stand unchecked
	}
	if len(t.Named)+len(t.Inherited) > 0 {
		t.More = 0
	} else if err == nil {
		err = t.explain(ctx)
	}
	t.chooseRemarks()
	return t.Result, err
}

func (t *tracing) run(ctx context.Context) error {
	t.remarksOn = map[int64][]string{}
	choices, err := t.choose(ctx)
	if err != nil {
		return err
	}
	if len(choices) == 0 { // a master that resembles no other
		err = t.readBlind(ctx)
	}
	for _, c := range choices {
		if err == nil && t.wants(c) {
			err = t.readCut(ctx, c, plannedShare/float64(len(choices)))
		}
	}
	for share := (1 - plannedShare) / 2; err == nil && len(t.pending) > 0; t.pending = t.pending[1:] {
		if !slices.Contains(t.read, t.pending[0]) {
			err = t.readCut(ctx, t.choiceOf(t.pending[0]), share)
			share /= 2
		}
	}
	return err
}

// wants spares a guess, once anything is found.
func (t *tracing) wants(c choice) bool {
	return c.likely || slices.Contains(t.pending, c.cut.ID) || len(t.Named) == 0 && len(t.pending) == 0 && t.More == 0
}

// clips returns the files that are not still pictures.
func (t *tracing) clips() []string {
	return slices.DeleteFunc(slices.Clone(t.Files), func(path string) bool { return slices.Contains(t.stills, path) })
}

func (t *tracing) warn(message string, args ...any) {
	if warning := fmt.Sprintf(message, args...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// readBlind looks for any payload, and accuses nobody itself.
func (t *tracing) readBlind(ctx context.Context) error {
	result, err := extract.Together(ctx, t.Files, t.Key, extract.Options{All: true, Progress: t.Progress})
	for _, m := range result.Marks {
		if err := t.follow(ctx, m.Payload); err != nil {
			return err
		}
	}
	return err
}

// follow finds the cut of a payload that is not of the one in hand.
func (t *tracing) follow(ctx context.Context, payload mark.Payload) error {
	files, err := t.Store.FilesOfCopies(ctx, payload.String())
	if err != nil {
		return err
	}
	var cuts []int64
	for _, f := range slices.Backward(files) {
		cuts = append(cuts, f.Cut)
	}
	if s, found, err := t.Store.StreamOfPayload(ctx, payload.String()); err != nil {
		return err
	} else if found {
		cuts = append(cuts, s.Cut)
	}
	if len(cuts) == 0 && !slices.Contains(t.Foreign, payload.String()) {
		t.Foreign = append(t.Foreign, payload.String())
		t.warn("it carries the payload %s, which was made with this key but not by this ledger", payload)
	}
	if cuts = slices.DeleteFunc(cuts, func(id int64) bool { return t.at(id) < 0 }); len(cuts) > 0 {
		t.pending = append(t.pending, slices.MaxFunc(cuts, func(a, b int64) int { return cmp.Compare(t.match(a).Score, t.match(b).Score) }))
	}
	return nil
}

// name records a recipient, unless the bound is too weak.
func (t *tracing) name(n Named) {
	if !(n.LogFalseAlarm <= math.Log(format.FalseAlarmLimit)) {
		return
	}
	at := slices.IndexFunc(t.Named, func(other Named) bool { return other.Copy == n.Copy })
	switch {
	case at < 0:
		t.Named = append(t.Named, n)
	case t.Named[at].Cut == n.Cut: // by file and by stream
		known := &t.Named[at]
		known.Marks, known.LogFalseAlarm = append(known.Marks, n.Marks...), min(known.LogFalseAlarm, n.LogFalseAlarm)
	case n.LogFalseAlarm < t.Named[at].LogFalseAlarm: // the cut that it came from reads best
		t.Named[at] = n
	}
}
