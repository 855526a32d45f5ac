package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/mark"
)

// neighbours reads short segments of a transport stream joined with those around them.
type neighbours struct {
	ctx     context.Context
	key     mark.Key
	options extract.Options
	windows map[[2]string]extract.Result // by their first and last segments
}

func newNeighbours(ctx context.Context, key mark.Key, o extract.Options) *neighbours {
	o.All = true
	return &neighbours{ctx, key, o, map[[2]string]extract.Result{}}
}

// help takes what a segment gave alone. If that is nothing, it gives the marks of the
// joined segments that cover most of this one. So a segment of another copy, or an
// unmarked one, does not get its neighbours' payload.
func (n *neighbours) help(input inputs.Input, alone extract.Result, err error) (extract.Result, error) {
	if alone.Marks = atHalfTheBound(alone.Marks); len(alone.Marks) > 0 {
		return alone, err
	}
	window, own := input.Run.Around(input.Path)
	ends := [2]string{window[0], window[len(window)-1]}
	joined, known := n.windows[ends]
	if !known && len(window) > 1 {
		joined = n.read(window)
		n.windows[ends] = joined
	}
	helped := extract.Result{Streams: joined.Streams, Duration: own.End - own.Start, Warnings: alone.Warnings}
	for _, m := range joined.Marks {
		if 2*(min(m.End, own.End)-max(m.Start, own.Start)) > own.End-own.Start {
			helped.Marks = append(helped.Marks, within(m, own))
		}
	}
	if len(helped.Marks) == 0 {
		return alone, err
	}
	helped.Warnings = append(helped.Warnings, fmt.Sprintf("it was read with its neighbours, from %s to %s", filepath.Base(ends[0]), filepath.Base(ends[1])))
	return helped, nil
}

// read leaves errors to the segments' own lines.
func (n *neighbours) read(window []string) extract.Result {
	joined, pipe := io.Pipe()
	defer joined.Close() //nolint:errcheck // it cannot fail
	go func() { _ = pipe.CloseWithError(download.Concatenate(n.ctx, pipe, window)) }()
	result, _ := extract.Reader(n.ctx, window[0], joined, n.key, n.options)
	result.Marks = atHalfTheBound(result.Marks)
	return result
}

// atHalfTheBound counts that a segment is searched twice, alone and joined.
func atHalfTheBound(marks []extract.Mark) []extract.Mark {
	for i := range marks {
		marks[i].LogFalseAlarm += math.Ln2
	}
	return slices.DeleteFunc(marks, func(m extract.Mark) bool { return m.LogFalseAlarm > math.Log(format.FalseAlarmLimit) })
}

// within cuts a mark's span to a segment, and counts it from there. Its evidence stays that of the whole stretch.
func within(m extract.Mark, s download.Segment) extract.Mark {
	rate := cmp.Or(m.Edit.Speed, 1) * cmp.Or(m.Edit.Tempo, 1)
	symbol := rate * (m.End - m.Start) / float64(max(1, m.Symbols)) // seconds of the source
	if m.Edit.Reversed {
		rate = -rate
	}
	if m.PlaceUnknown {
		rate = 0
	}
	shift := rate * max(0, s.Start-m.Start)
	m.SourceStart, m.SourceSymbol = m.SourceStart+shift, m.SourceSymbol+int(math.Round(shift/symbol))
	if m.SourceStart < 0 || m.SourceStart >= m.SourcePeriod {
		m.SourceStart = math.Mod(m.SourceStart+m.SourcePeriod, m.SourcePeriod)
		m.SourceSymbol = int(math.Round(m.SourceStart / symbol))
	}
	m.Start, m.End = max(0, m.Start-s.Start), min(m.End, s.End)-s.Start
	return m
}
