package dsp

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(r *rand.Rand, rows, cols int) Matrix {
	m := NewMatrix(rows, cols)
	for i := range m.Data {
		m.Data[i] = 0.5 + r.Float32()
	}
	return m
}

func near(t *testing.T, name string, got, want float32) {
	t.Helper()
	if !(math.Abs(float64(got-want)) <= 1e-4*(1+math.Abs(float64(want)))) {
		t.Fatalf("%s: got %v, want %v", name, got, want)
	}
}

// A vector of one element is all tail, so it runs the pure Go twin.
func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, op := range map[string]func(dst, a, b []float32){
		"Mul": Mul, "Div": Div, "Min": Min, "MulAdd": MulAdd,
		"Mix3":  func(dst, a, b []float32) { Mix3(dst, a, b, dst, 2, -3, 0.5) },
		"Clamp": func(dst, a, _ []float32) { Clamp(dst, a, 2, -1, 0.4, 1.5) },
		"Sqrt":  func(dst, a, _ []float32) { Sqrt(dst, a) },
	} {
		for n := 1; n < 40; n++ {
			m := noise(r, 3, n)
			want := slices.Clone(m.Row(0))
			op(m.Row(0), m.Row(1), m.Row(2))
			for i := range n {
				op(want[i:i+1], m.Row(1)[i:], m.Row(2)[i:])
				near(t, name, m.Row(0)[i], want[i])
			}
		}
	}
}

func TestMatMulAndDotMatchTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		rows, inner, cols := 1+r.IntN(12), 1+r.IntN(40), 1+r.IntN(50)
		a, b := noise(r, rows+1, inner+2).Part(1, 1, rows, inner), noise(r, inner, cols+3).Part(0, 2, inner, cols)
		dst, columns := noise(r, rows, cols+1).Part(0, 1, rows, cols), b.Transposed()
		MatMul(dst, a, b)
		for i := range rows {
			for j := range cols {
				var want float32
				for k := range inner {
					want += a.Row(i)[k] * b.Row(k)[j]
				}
				near(t, "MatMul", dst.Row(i)[j], want)
				near(t, "Dot", Dot(a.Row(i), columns.Row(j)), want)
			}
		}
	}
}

func TestSampleKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	const n = 45
	for _, wide := range []bool{false, true} {
		a, b := Samples{make([]byte, 2*n), wide}, Samples{make([]byte, 2*n), wide}
		for i := range n {
			a.set(i, float32(r.IntN(256)))
			b.set(i, float32(r.IntN(256)))
		}
		m := noise(r, 3, n)
		want, nudged := slices.Clone(m.Row(0)), Samples{slices.Clone(a.Bytes), wide}
		Accumulate(m.Row(0), a, 0.25)
		AccumulateSteps(m.Row(0), a, b, 2, 90)
		Nudge(nudged, m.Row(1), m.Row(2), 40, -40, 16, 235)
		for i := range n {
			Accumulate(want[i:i+1], a.From(i), 0.25)
			AccumulateSteps(want[i:i+1], a.From(i), b.From(i), 2, 90)
			near(t, "Accumulate", m.Row(0)[i], want[i])
			before := a.at(i)
			Nudge(a.From(i), m.Row(1)[i:i+1], m.Row(2)[i:], 40, -40, 16, 235)
			near(t, "Nudge", nudged.at(i), a.at(i))
			if after := nudged.at(i); before <= 16 && after != before || after > max(before, 235) || after < min(before, 16) {
				t.Fatalf("Nudge moved %v to %v", before, after)
			}
		}
	}
}

func TestSumRuns(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	table, offsets := make([]uint8, 500), make([]int32, 48)
	for i := range table {
		table[i] = uint8(r.IntN(256))
	}
	var got, want [RunLength]uint16
	for k := range offsets {
		offsets[k] = int32(r.IntN(len(table) - RunLength))
		for i := range want {
			want[i] += uint16(table[int(offsets[k])+i])
		}
	}
	if peak := SumRuns(&got, table, offsets); got != want || peak != slices.Max(want[:]) {
		t.Fatalf("got %v with peak %d, want %v", got, peak, want)
	}
}

func TestWalshMatchesTheDefinition(t *testing.T) {
	in := noise(rand.New(rand.NewPCG(5, 5)), 1, 64).Data
	got := slices.Clone(in)
	Walsh(got)
	for row := range got {
		var want float32
		for c, v := range in {
			want += v * float32(1-2*(bits.OnesCount(uint(row&c))%2))
		}
		near(t, "Walsh", got[row], want)
	}
}

func TestSmoothAndErodeMatchTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for range 30 {
		src, step := noise(r, 1+r.IntN(12), 2+r.IntN(30)), 1+r.IntN(4)
		at := func(y, x int) float32 { return src.Row(min(max(y, 0), src.Rows-1))[min(max(x, 0), src.Cols-1)] }
		smooth, eroded := src.Transposed().Transposed(), src.Transposed().Transposed()
		Smooth(smooth, src.Like(), step)
		Erode(eroded, src.Like())
		for y := range src.Rows {
			for x := range src.Cols {
				mean, least := float32(0), at(y, x)
				for i := range 9 {
					dy, dx := i/3-1, i%3-1
					mean += at(y+dy*step, x+dx*step) * float32((2-dy*dy)*(2-dx*dx)) / 16
					least = min(least, at(y+dy, x+dx))
				}
				near(t, "Smooth", smooth.Row(y)[x], mean)
				near(t, "Erode", eroded.Row(y)[x], least)
			}
		}
	}
}

func TestResizerKeepsARampInPlace(t *testing.T) {
	ramp := func(rows, cols int) Matrix {
		m := NewMatrix(rows, cols)
		for i := range m.Data {
			m.Data[i] = (float32(i/cols)+0.5)/float32(rows) + 2*(float32(i%cols)+0.5)/float32(cols)
		}
		return m
	}
	for _, size := range [][2]int{{20, 35}, {180, 280}} {
		src, want := ramp(60, 140), ramp(size[0], size[1])
		got := want.Like()
		NewResizer(got, src).Apply(got, src)
		for y := 3; y < got.Rows-3; y++ {
			for x := 3; x < got.Cols-3; x++ {
				near(t, "resized", got.Row(y)[x], want.Row(y)[x])
			}
		}
	}
}

func TestWarpMatchesItsTwinAndKeepsAParabola(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	height := func(x, y float32) float32 { return x*x/8 + x*y/4 - y }
	src, x, y := NewMatrix(12, 20), noise(r, 9, 11), noise(r, 9, 11)
	for i := range src.Data {
		src.Data[i] = height(float32(i%20), float32(i/20))
	}
	for i := range x.Data {
		x.Data[i], y.Data[i] = float32(r.IntN(30*64))/64-5, float32(r.IntN(20*64))/64-4
	}
	x.Data[0], y.Data[1] = float32(math.NaN()), float32(math.Inf(1))
	w, got, twin := NewWarper(12, 20), x.Like(), NewMatrix(1, 1)
	w.Warp(got, src, x, y)
	for i, v := range got.Data {
		w.Warp(twin, src, x.Part(i/11, i%11, 1, 1), y.Part(i/11, i%11, 1, 1))
		near(t, "twin", v, twin.Data[0])
		if px, py := x.Data[i], y.Data[i]; px > 1 && px < 18 && py > 1 && py < 10 {
			near(t, "parabola", v, height(px, py))
		}
	}
}

func BenchmarkMatMul(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 7))
	x, y, dst := noise(r, 128, 228), noise(r, 228, 128), NewMatrix(128, 128)
	for b.Loop() {
		MatMul(dst, x, y)
	}
}

func TestRunTableFindsWhatAPlainSumDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for _, rows := range []int{1, 8, 13, 258} {
		var table RunTable
		table.Reset(rows)
		for i := range rows {
			for k := range RunTableWidth {
				table.Row(i)[k] = uint8(min(r.IntN(2*RunTableMax), RunTableMax))
			}
		}
		starts, shifts := make([]uint16, table.Rows()+9), []int{0, 3, 4, 9}
		for i := range starts {
			starts[i] = uint16(r.IntN(RunTableWidth - LongRun + 1))
		}
		most, want := -1, [2]int{}
		for _, shift := range shifts {
			for offset := range LongRun {
				sum := 0
				for i := range rows {
					sum += int(table.Row(i)[int(starts[shift+i])+offset])
				}
				if sum > most {
					most, want = sum, [2]int{shift, offset}
				}
			}
		}
		if shift, offset := table.Best(starts, shifts); [2]int{shift, offset} != want {
			t.Errorf("%d rows: got %d and %d, want %v", rows, shift, offset, want)
		}
	}
}
