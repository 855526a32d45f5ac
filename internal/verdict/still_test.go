package verdict

import (
	"math"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// shot is one frame of a copy, whose still layer scores about z.
func (b bench) shot(p mark.Payload, frame int, z float64) Observation {
	const framesPerStill = 12
	var signs format.StillSigns
	var spectrum format.StillSpectrum
	format.NewStill(b.scheme.format.Key(), p).Signs(&signs, frame/framesPerStill)
	for i := range spectrum {
		spectrum[i] = float32(b.NormFloat64()) + signs.Sign(i)*float32(z/math.Sqrt(format.StillLength))
	}
	return Observation{Rows: b.marked(p, frame, 1, 2), Known: []int{frame}, Still: StillSpectra{frame / framesPerStill: &spectrum}}
}

func TestStillFilterAgreesWithThePlainSum(t *testing.T) {
	b := newBench(t, "")
	payloads, spectra := b.payloads(3), StillSpectra{}
	list, err := b.scheme.NewList(payloads, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, frame := range []int{0, 40, 90000} {
		spectra.Add(frame/12, b.shot(payloads[1], frame, 5).Still[frame/12])
	}
	for c, p := range payloads {
		var sum, squares float64
		for halfSecond, spectrum := range spectra {
			var signs format.StillSigns
			format.NewStill(b.scheme.format.Key(), p).Signs(&signs, halfSecond)
			for i, value := range spectrum {
				sum, squares = sum+float64(signs.Sign(i)*value), squares+float64(value*value)
			}
		}
		if got, want := newStillFilter(spectra).score(list, c), sum/math.Sqrt(squares); math.Abs(got-want) > 1e-4 {
			t.Errorf("candidate %d scores %v, want %v", c, got, want)
		}
	}
}

func TestOneFrameNamesACopy(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(20000)
	verdict, named := b.listed(list, true, b.shot(list[0], 500, 12))
	if len(named) != 1 || named[list[0]][0].Symbol != 500 {
		t.Errorf("named %v", named)
	}
	expectTail(t, verdict.Evidence[1:])
}

func TestFramesAddUpButCopiesOfOneDoNot(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(5000)
	var shots []Observation
	for i := range 8 {
		shots = append(shots, b.shot(list[0], 5*i, 4))
	}
	if _, named := b.listed(list, true, shots...); len(named) != 1 || named[list[0]] == nil {
		t.Errorf("eight frames named %v", named)
	}
	verdict, named := b.listed(list, true, slices.Repeat(shots[:1], 20)...)
	if len(named) > 0 {
		t.Errorf("one frame, twenty times, named %v", named)
	}
	expectTail(t, verdict.Evidence[1:])
}

func TestAMarkWithNoStillLayerLosesLittle(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(10)
	o := at(3, b.marked(list[0], 3, 100, 1))
	without, _ := b.listed(list, false, o)
	o.Still = b.shot(list[0], 3, 0).Still
	if with, _ := b.listed(list, false, o); without.Evidence[0] < without.Threshold || with.Evidence[0] < without.Evidence[0]-1.21 {
		t.Errorf("the evidence fell from %.2f to %.2f", without.Evidence[0], with.Evidence[0])
	}
}

// held is a stretch of a still scene that is read blind. Its rows score z each, and its
// still layer stillZ in all, but only when it is asked for at the right place.
func (b bench) held(p mark.Payload, place, rows int, z, stillZ float64) Observation {
	const framesPerStill = 12
	spectra := StillSpectra{}
	for frame := place; frame < place+rows; frame += framesPerStill {
		spectra.Add(frame/framesPerStill, b.shot(p, frame, stillZ/math.Sqrt(float64(rows/framesPerStill))).Still[frame/framesPerStill])
	}
	o := anywhere(b.marked(p, place, rows, z))
	o.StillAt = func(at int) StillSpectra {
		moved := StillSpectra{}
		for halfSecond, spectrum := range spectra {
			moved[halfSecond+at/framesPerStill-place/framesPerStill] = spectrum
		}
		return moved
	}
	return o
}

func TestTheStillLayerAddsToASearch(t *testing.T) {
	b := newBench(t, "")
	list := b.payloads(3000)
	for name, c := range map[string]struct {
		z      float64
		likely []int
	}{"where the main layer places it": {6.8, nil}, "at a likely place": {2, []int{4800}}} {
		o := b.held(list[0], 4800, 240, c.z/math.Sqrt(240), 9)
		o.Likely = c.likely
		verdict, named := b.listed(list, true, o)
		if got := named[list[0]]; len(named) != 1 || len(got) != 1 || got[0].Symbol-got[0].First != 4800 {
			t.Errorf("%s: named %v", name, named)
		}
		expectTail(t, verdict.Evidence[1:])
		o.StillAt = nil
		if _, named := b.listed(list, true, o); len(named) > 0 {
			t.Errorf("%s: it needs no still layer, so it shows nothing", name)
		}
	}
}

// A leak is read blind and against the original, and both test the same signs.
func TestTheStillLayerCountsInOneKindOfPicture(t *testing.T) {
	b := newBench(t, "")
	payloads := b.payloads(20000)
	o := b.shot(payloads[0], 0, 5)
	o.Rows, o.Record = b.noise(1), func(m Match) { t.Errorf("%v was named", m.Payload) }
	list, err := b.scheme.NewList(payloads, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []Kind{BlindPicture, SubtractedPicture} {
		list.NewTally().Add(Piece{Kind: kind, End: 1, Observations: []Observation{o}})
	}
	trials, _ := (&round{List: list, entries: slices.Concat(list.tallies[0].entries, list.tallies[1].entries)}).trials([]int{0})
	if both, one := combinedEvidence(trials[0]), combinedEvidence(trials[0][1:]); one < 5 || both > one+1 {
		t.Errorf("one kind gives %.1f nats, and both %.1f", one, both)
	}
	expectTail(t, list.Verdict(true).Evidence[1:])
}
