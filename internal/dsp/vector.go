package dsp

import "math"

// The functions here work on len(dst) elements. An input may be dst itself,
// but must not overlap it at an offset.

// fastCount is how many of n elements the assembly takes, in steps of step.
func fastCount(n, step int) int {
	if !hasAVX2() {
		return 0
	}
	return n - n%step
}

// Mul sets dst = a·b.
func Mul(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		mulAVX2(&dst[0], &a[0], &b[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Div sets dst = a/b.
func Div(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		divAVX2(&dst[0], &a[0], &b[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i] / b[i]
	}
}

// Min sets dst to the lesser of a and b.
func Min(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		minAVX2(&dst[0], &a[0], &b[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = min(a[i], b[i])
	}
}

// MulAdd sets dst += a·b.
func MulAdd(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		mulAddAVX2(&dst[0], &a[0], &b[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += a[i] * b[i]
	}
}

// Mix3 sets dst = wa·a + wb·b + wc·c.
func Mix3(dst, a, b, c []float32, wa, wb, wc float32) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		mixAVX2(&dst[0], &a[0], &b[0], &c[0], wa, wb, wc, n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = wa*a[i] + wb*b[i] + wc*c[i]
	}
}

// Mix sets dst = wa·a + wb·b.
func Mix(dst, a, b []float32, wa, wb float32) { Mix3(dst, a, b, b, wa, wb, 0) }

// Clamp sets dst = scale·a + offset, held between low and high.
func Clamp(dst, a []float32, scale, offset, low, high float32) {
	a = a[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		affineAVX2(&dst[0], &a[0], scale, offset, low, high, n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = min(max(scale*a[i]+offset, low), high)
	}
}

// Affine sets dst = scale·a + offset.
func Affine(dst, a []float32, scale, offset float32) {
	Clamp(dst, a, scale, offset, -math.MaxFloat32, math.MaxFloat32)
}

// Sqrt sets dst = √a.
func Sqrt(dst, a []float32) {
	a = a[:len(dst)]
	n := fastCount(len(dst), 8)
	if n > 0 {
		sqrtAVX2(&dst[0], &a[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = float32(math.Sqrt(float64(a[i])))
	}
}

// Dot returns Σ a·b over len(a) elements.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	var sum float32
	n := fastCount(len(a), 16)
	if n > 0 {
		var lanes [8]float32
		dotAVX2(&lanes, &a[0], &b[0], n)
		for _, lane := range lanes {
			sum += lane
		}
	}
	for i := n; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// RunLength is the number of bytes in each run that SumRuns adds.
const RunLength = 32

// SumRuns adds up the runs of table that begin at the offsets, and returns the
// largest sum. Each offset has a whole run behind it, and the sums fit 16 bits.
func SumRuns(sums *[RunLength]uint16, table []uint8, offsets []int32) (peak uint16) {
	for _, offset := range offsets {
		_ = table[offset : offset+RunLength]
	}
	if hasAVX2() {
		return uint16(sumRunsAVX2(sums, &table[0], &offsets[0], len(offsets)))
	}
	*sums = [RunLength]uint16{}
	for _, offset := range offsets {
		for i, v := range table[offset : offset+RunLength] {
			sums[i] += uint16(v)
		}
	}
	for _, sum := range sums {
		peak = max(peak, sum)
	}
	return peak
}

// Walsh replaces v, whose length is a power of two, by its Walsh–Hadamard
// transform: out[r] = Σ v[c]·(−1)^popcount(r AND c).
func Walsh(v []float32) {
	for half := 1; half < len(v); half *= 2 {
		for start := 0; start < len(v); start += 2 * half {
			low, high := v[start:start+half], v[start+half:start+2*half]
			for i, a := range low {
				low[i], high[i] = a+high[i], a-high[i]
			}
		}
	}
}
