//go:build !amd64 || purego

package dsp

func hasAVX2() bool { return false }

// These stand in for the assembly so that its callers compile; hasAVX2 keeps
// them from being reached.

const noAssembly = "dsp: assembly kernel called without AVX2"

func mulAVX2(_, _, _ *float32, _ int)                                   { panic(noAssembly) }
func divAVX2(_, _, _ *float32, _ int)                                   { panic(noAssembly) }
func minAVX2(_, _, _ *float32, _ int)                                   { panic(noAssembly) }
func mulAddAVX2(_, _, _ *float32, _ int)                                { panic(noAssembly) }
func mixAVX2(_, _, _, _ *float32, _, _, _ float32, _ int)               { panic(noAssembly) }
func affineAVX2(_, _ *float32, _, _, _, _ float32, _ int)               { panic(noAssembly) }
func sqrtAVX2(_, _ *float32, _ int)                                     { panic(noAssembly) }
func dotAVX2(_ *[8]float32, _, _ *float32, _ int)                       { panic(noAssembly) }
func productAVX2(_, _, _ *float32, _, _, _, _ int)                      { panic(noAssembly) }
func sumRunsAVX2(_ *[32]uint16, _ *uint8, _ *int32, _ int) uint32       { panic(noAssembly) }
func sumLongRunsAVX2(_ *uint8, _ int, _ *uint16, _ int) uint32          { panic(noAssembly) }
func accumulate8AVX2(_ *float32, _ *byte, _ float32, _ int)             { panic(noAssembly) }
func accumulate16AVX2(_ *float32, _ *byte, _ float32, _ int)            { panic(noAssembly) }
func accumulateSteps8AVX2(_ *float32, _, _ *byte, _, _ float32, _ int)  { panic(noAssembly) }
func accumulateSteps16AVX2(_ *float32, _, _ *byte, _, _ float32, _ int) { panic(noAssembly) }
func nudge8AVX2(_ *byte, _, _ *float32, _, _, _, _ float32, _ int)      { panic(noAssembly) }
func nudge16AVX2(_ *byte, _, _ *float32, _, _, _, _ float32, _ int)     { panic(noAssembly) }
func warpAVX2(_, _, _, _, _ *float32, _, _ float32, _, _ int)           { panic(noAssembly) }
