// Package trace finds the title of a leak, and the recipients who are in it.
package trace

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
)

// Trace is the reading of one leak.
type Trace struct {
	*home.Home
	Files []string
	// Titles are those that the leak may be of.
	Titles   []store.Title
	Progress func(done, total float64) // may be nil

	// Run sets the rest.
	Stills   []string // those of Files that are still pictures
	Named    []Named
	Tests    []Test
	Warnings []string
	// More is the seconds that a leak of a stream lacks, or zero.
	More float64

	long    bool    // it lasts more than longLeak
	read    []int64 // the titles so far
	pending []int64 // titles whose marks turned up in the reading of another
}

// Named is a recipient whose copy is in the leak.
type Named struct {
	Title store.Title
	Copy  store.Copy
	// Streamed says that it was the stream that named them.
	Streamed      bool
	LogFalseAlarm float64
	Marks         []extract.Mark
}

// Test is the weighing of a title's files, or of its viewers.
type Test struct {
	Title      store.Title
	Streamed   bool
	Referenced bool
	IDs        []string
	Evidence   []float64
	Threshold  float64
	Segments   []variants.Segment // what the leak shows of a stream
}

// Each title that is read is a chance of a false alarm, so they share the bound. Those
// that the index chose get plannedShare in equal parts. The nth that a mark points to
// gets 2⁻ⁿ of the rest.
const plannedShare = 0.9

// Run reads the leak. After an error, what was found until then stays.
func (t *Trace) Run(ctx context.Context) error {
	choices, err := t.choose(ctx)
	if err != nil {
		return err
	}
	for _, c := range choices {
		if c.likely || len(t.Named) == 0 && len(t.pending) == 0 && t.More == 0 {
			if err := t.readTitle(ctx, c, plannedShare/float64(len(choices))); err != nil {
				return err
			}
		}
	}
	for share := (1 - plannedShare) / 2; len(t.pending) > 0; t.pending = t.pending[1:] {
		if slices.Contains(t.read, t.pending[0]) {
			continue
		}
		title, err := t.Store.Title(ctx, t.pending[0])
		if err == nil {
			err = t.readTitle(ctx, choice{title: title, likely: true}, share)
		}
		if share /= 2; err != nil {
			return err
		}
	}
	if len(t.Named) > 0 {
		t.More = 0
	}
	return nil
}

// clips returns the files that are not still pictures.
func (t *Trace) clips() []string {
	return slices.DeleteFunc(slices.Clone(t.Files), func(path string) bool { return slices.Contains(t.Stills, path) })
}

func (t *Trace) warn(message string, args ...any) {
	if warning := fmt.Sprintf(message, args...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// follow looks up a payload that is not of the title in hand.
func (t *Trace) follow(ctx context.Context, m extract.Mark) error {
	c, found, err := t.Store.Copy(ctx, m.Payload.String())
	if !found && err == nil {
		var s store.Stream
		s, found, err = t.Store.StreamOfPayload(ctx, m.Payload.String())
		c.Title = s.Title
	}
	if found {
		t.pending = append(t.pending, c.Title)
	} else if err == nil {
		t.warn("it carries the payload %s, which was made with this key but not by this ledger", m.Payload)
	}
	return err
}

// name records a recipient, unless the bound is too weak.
func (t *Trace) name(ctx context.Context, id string, n Named) (err error) {
	if !(n.LogFalseAlarm <= math.Log(format.FalseAlarmLimit)) {
		return nil
	}
	if at := slices.IndexFunc(t.Named, func(other Named) bool { return other.Copy.ID == id }); at >= 0 { // by file and by stream
		known := &t.Named[at]
		known.Marks, known.LogFalseAlarm = append(known.Marks, n.Marks...), min(known.LogFalseAlarm, n.LogFalseAlarm)
		return nil
	}
	if n.Copy, _, err = t.Store.Copy(ctx, id); err == nil {
		t.Named = append(t.Named, n)
	}
	return err
}
