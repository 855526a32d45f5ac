package timeline

import (
	"testing"

	"github.com/cyclemark/cyclemark/mark"
)

func TestTimelineJoinsOnlyWhatRunsOn(t *testing.T) {
	piece := func(hex string, start, end, source float64, e Edit) Find {
		payload, err := mark.ParseHex(hex)
		if err != nil {
			t.Fatal(err)
		}
		return Find{Payload: payload, Start: start, End: end, SourceStart: source, SourcePeriod: 2200, Symbols: int(30 * (end - start)), Edit: e}
	}
	first, fast, back := piece("a1", 0, 4, 2197, Edit{}), Edit{Speed: 1.5}, Edit{Reversed: true}
	for name, c := range map[string]struct {
		pieces []Find
		ends   []float64
	}{
		"overlapping":                {[]Find{first, piece("a1", 3, 7, 0, Edit{})}, []float64{7}},
		"across an unread gap":       {[]Find{first, piece("a1", 9, 12, 6, Edit{})}, []float64{12}},
		"across a very long gap":     {[]Find{first, piece("a1", 29, 32, 26, Edit{})}, []float64{4, 32}},
		"a second cut out":           {[]Find{first, piece("a1", 4, 8, 2, Edit{})}, []float64{4, 8}},
		"another payload":            {[]Find{first, piece("b2", 4, 8, 1, Edit{})}, []float64{4, 8}},
		"another geometry":           {[]Find{first, piece("a1", 4, 8, 1, Edit{Mirrored: true})}, []float64{4, 8}},
		"sped up":                    {[]Find{piece("a1", 0, 4, 10, fast), piece("a1", 4, 8, 16, fast)}, []float64{8}},
		"another payload in the gap": {[]Find{first, piece("a1", 9, 12, 6, Edit{}), piece("b2", 4, 9, 1, Edit{})}, []float64{4, 9, 12}},
		"backwards":                  {[]Find{piece("a1", 0, 4, 20, back), piece("a1", 6, 9, 14, back)}, []float64{9}},
		"backwards, with a jump":     {[]Find{piece("a1", 0, 4, 20, back), piece("a1", 4, 8, 24, back)}, []float64{4, 8}},
		"forth and back":             {[]Find{piece("a1", 0, 4, 16, Edit{}), piece("a1", 4, 8, 20, back)}, []float64{4, 8}},
		"found out of order":         {[]Find{piece("b2", 5, 8, 1, Edit{}), first}, []float64{4, 8}},
	} {
		var line Timeline
		for _, f := range c.pieces {
			line.add(f)
		}
		finds := line.Finds()
		if len(finds) != len(c.ends) {
			t.Errorf("%s: got %+v", name, finds)
			continue
		}
		for i, f := range finds {
			if f.End != c.ends[i] {
				t.Errorf("%s: stretch %d ends at %v, want %v", name, i, f.End, c.ends[i])
			}
		}
	}
}

func TestAStrayFrameBeforeTheSourceOpensDoesNotWrapThePlace(t *testing.T) {
	stray := Find{Start: 5, End: 7, Symbols: 50, Symbol: 66046, SourceStart: 66046.0 / 25, SourcePeriod: 66048.0 / 25}
	if f := stray.fromSourceOpening(); f.SourceStart != 0 || f.Symbol != 0 || f.Symbols != 48 || Round(f.Start, 0.001) != 5.08 {
		t.Errorf("got %+v", f)
	}
	fast := Find{Start: 5, End: 7, SourceStart: 8191.5, SourcePeriod: 8192, Symbol: 65532, Symbols: 32, Edit: Edit{Speed: 2}}
	if got, want := fast.fromSourceOpening(), (Find{Start: 5.25, End: 7, SourcePeriod: 8192, Symbols: 28, Edit: Edit{Speed: 2}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for name, f := range map[string]Find{
		"late in a long film": {Start: 5, End: 70, Symbols: 520, SourceStart: 8180, SourcePeriod: 8192},
		"in a short code":     {Start: 5, End: 7, Symbols: 50, Symbol: 29, SourceStart: 29.0 / 25, SourcePeriod: 31.0 / 25},
	} {
		if got := f.fromSourceOpening(); got != f {
			t.Errorf("a place %s became %+v", name, got)
		}
	}
}

func TestEditInWords(t *testing.T) {
	for want, e := range map[string]Edit{
		"": {},
		"mirrored, cropped to 70%, played at 1.25 times":           {Mirrored: true, View: 0.7, Speed: 1.25},
		"turned 2.5° anticlockwise, shrunk to 50% inside a border": {Turn: -2.5, View: 2},
		"stretched to 133% of its width, 1 frame lost":             {Stretch: 1.33, LostFrames: 1},
		"played backwards, played at 2 times":                      {Reversed: true, Speed: 2},
		"played at 0.95 times with the pitch kept":                 {Tempo: 0.95},
		"turned 90° clockwise, converted to 23.98 frames a second": {Turn: 90, FrameRate: 23.98},
	} {
		if got := e.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASkipIsReportedOnlyBetweenStretchesThatTouch(t *testing.T) {
	const period, rate = 66048, 25
	piece := func(start, end, source float64, e Edit) Find {
		return Find{Start: start, End: end, Symbol: int(rate * source), Symbols: int(rate * (end - start)), SourceStart: source, SourcePeriod: period / float64(rate), Edit: e}
	}
	for name, c := range map[string]struct {
		next Find
		want string
	}{
		"two seconds cut out":       {piece(4, 8, 26, Edit{}), "2.0 s skipped before it"},
		"beside unread frames":      {piece(4.4, 8, 25, Edit{}), "0.6 s skipped before it"},
		"a repeat":                  {piece(4, 8, 22, Edit{}), ""},
		"another scene":             {piece(4, 8, 300, Edit{}), ""},
		"after other footage":       {piece(7, 9, 29, Edit{}), ""},
		"another view, with no cut": {piece(4, 8, 24, Edit{Mirrored: true}), "mirrored"},
	} {
		line := New(period)
		line.add(piece(0, 4, 20, Edit{}))
		line.add(c.next)
		if finds := line.Finds(); len(finds) != 2 || finds[0].Edit != (Edit{}) || finds[1].Edit.String() != c.want {
			t.Errorf("%s: got %+v, want %q", name, finds, c.want)
		}
	}
}
