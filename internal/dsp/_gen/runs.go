package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sumLongRuns adds 128 bytes of each of n rows, a multiple of 8, and returns the
// largest sum. Eight rows are added as bytes before they are widened.
func sumLongRuns() {
	begin("sumLongRunsAVX2", "func(table *uint8, stride int, starts *uint16, n int) uint32")
	table, stride, starts := integer("table"), integer("stride"), integer("starts")
	const vectors, rows = 4, 8
	// pairs sums each two bytes as a word, modulo 2¹⁶, and odd their high bytes.
	var pairs, odd, bytes [vectors]reg.VecVirtual
	for v := range vectors {
		pairs[v], odd[v], bytes[v] = zero(), zero(), YMM()
	}
	loop(rows, func(i reg.Register) {
		for row := range rows {
			start := GP64()
			MOVWQZX(Mem{Base: starts, Index: i, Scale: 2, Disp: 2 * row}, start)
			ADDQ(table, start)
			for v, sum := range bytes {
				if at := (Mem{Base: start, Disp: 32 * v}); row == 0 {
					VMOVDQU(at, sum)
				} else {
					VPADDB(at, sum, sum)
				}
			}
			ADDQ(stride, table)
		}
		for v, sum := range bytes {
			VPADDW(sum, pairs[v], pairs[v])
			VPSRLW(U8(8), sum, sum)
			VPADDW(sum, odd[v], odd[v])
		}
	})
	most, high := zero(), YMM()
	for v := range vectors {
		VPSLLW(U8(8), odd[v], high)
		VPSUBW(high, pairs[v], pairs[v])
		VPMAXUW(pairs[v], most, most)
		VPMAXUW(odd[v], most, most)
	}
	// The horizontal instruction is a minimum, so the words are complemented.
	half, ones, peak := XMM(), XMM(), GP32()
	VEXTRACTI128(U8(1), most, half)
	VPMAXUW(most.AsX(), half, half)
	VPCMPEQW(half, half, ones)
	VPXOR(ones, half, half)
	VPHMINPOSUW(half, half)
	VMOVD(half, peak)
	NOTL(peak)
	ANDL(U32(0xffff), peak)
	Store(peak, ReturnIndex(0))
	end()
}
