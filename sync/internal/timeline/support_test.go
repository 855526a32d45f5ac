package timeline

import (
	"fmt"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
)

func TestOnlySupportedPlacesAreTold(t *testing.T) {
	type piece struct {
		start, source, support float64
	}
	for name, c := range map[string]struct {
		pieces []piece
		want   string
	}{
		"one that is sure":             {[]piece{{0, 60, 30}}, "0-4 at 60 mirrored;"},
		"an accident beside it":        {[]piece{{0, 60, 30}, {4, 900, 3}}, "0-4 at 60 mirrored;"},
		"faint ones that run on":       {[]piece{{0, 60, 3}, {4, 64, 3}, {8, 68, 3}}, "0-12 at 60 mirrored;"},
		"a faint one, read many times": {[]piece{{0, 60, 3}, {0, 60, 3}, {0, 60, 3}}, "0-4 unknown at 0 ;"},
		"faint ones that do not":       {[]piece{{0, 60, 5}, {4, 900, 5}}, "0-8 unknown at 0 ;"},
	} {
		payload, err := mark.ParseHex("a1")
		if err != nil {
			t.Fatal(err)
		}
		l, got := Listed{Timeline: New(format.Period)}, ""
		for _, p := range c.pieces {
			l.Timeline.Add(verdict.Match{Payload: payload, End: 128, Symbol: int(32 * p.source), Support: p.support},
				Timing{Start: p.start, End: p.start + 4, SymbolSeconds: 1.0 / 32, Edit: Edit{Mirrored: true}})
		}
		for _, f := range l.Finds() {
			got += fmt.Sprintf("%v-%v %sat %v %s;", f.Start, f.End, map[bool]string{true: "unknown "}[f.PlaceUnknown], f.SourceStart, f.Edit)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
