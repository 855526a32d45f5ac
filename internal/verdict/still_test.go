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
