// Command gen writes the AVX2 kernels of package dsp. It is a module of its
// own so that users of Cyclemark do not depend on avo.
//
// Every kernel takes a count that is a positive multiple of its step; the Go
// wrappers give the remainder to the pure Go twin.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("amd64,!purego")
	vectorKernels()
	matrixKernels()
	pixelKernels()
	warp()
	sumLongRuns()
	Generate()
}

func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// broadcast returns a float32 parameter in all eight lanes.
func broadcast(name string) reg.VecVirtual {
	address, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSS(address.Addr, v)
	return v
}

func zero() reg.VecVirtual {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

func load(m Mem) reg.VecVirtual {
	v := YMM()
	VMOVUPS(m, v)
	return v
}

// loop runs body for i = 0, step, ... below the parameter n.
func loop(step int, body func(i reg.Register)) {
	n, i := integer("n"), GP64()
	XORQ(i, i)
	Label("next")
	body(i)
	ADDQ(U32(step), i)
	CMPQ(i, n)
	JLT(LabelRef("next"))
}

func floatAt(base, i reg.Register) Mem { return Mem{Base: base, Index: i, Scale: 4} }
func byteAt(base, i reg.Register) Mem  { return Mem{Base: base, Index: i, Scale: 1} }
