package bitstream

import "strings"

// Buffer is a decoder's leaky bucket: bits come in at no more than Rate a
// second, and wait in Size bits of memory. The zero Buffer is no limit.
type Buffer struct{ Rate, Size int }

// Within returns the limits that hold both.
func (b Buffer) Within(other Buffer) Buffer {
	if b.Rate == 0 {
		return other
	} else if other.Rate == 0 {
		return b
	}
	return Buffer{min(b.Rate, other.Rate), min(b.Size, other.Size)}
}

// Times scales both limits.
func (b Buffer) Times(factor float64) Buffer {
	return Buffer{int(factor * float64(b.Rate)), int(factor * float64(b.Size))}
}

// H264Limits returns MaxBR and MaxCPB of a level_idc (H.264 table A-1), times the profile's cpbBrVclFactor.
func H264Limits(level int, profile string) Buffer {
	factor := 1000.0
	switch {
	case strings.HasPrefix(profile, "High 4:"):
		factor = 4000
	case strings.HasPrefix(profile, "High 10"):
		factor = 3000
	case strings.HasPrefix(profile, "High"):
		factor = 1250
	}
	return map[int]Buffer{
		9: {128, 350}, 10: {64, 175}, 11: {192, 500}, 12: {384, 1000}, 13: {768, 2000},
		20: {2000, 2000}, 21: {4000, 4000}, 22: {4000, 4000}, 30: {10000, 10000}, 31: {14000, 14000}, 32: {20000, 20000},
		40: {20000, 25000}, 41: {50000, 62500}, 42: {50000, 62500}, 50: {135000, 135000}, 51: {240000, 240000}, 52: {240000, 240000},
		60: {240000, 240000}, 61: {480000, 480000}, 62: {800000, 800000},
	}[level].Times(factor)
}

// HEVCLimits returns MaxBR and MaxCPB of a general_level_idc and tier (H.265
// annex A), times the least CpbVclFactor of the profiles that have this chroma layout.
func HEVCLimits(level int, highTier bool, pixelFormat string) Buffer {
	factor := 1000.0
	if strings.Contains(pixelFormat, "422") {
		factor = 1667
	} else if strings.Contains(pixelFormat, "444") || strings.HasPrefix(pixelFormat, "gbr") {
		factor = 2000
	}
	if high := map[int]int{120: 30000, 123: 50000, 150: 100000, 153: 160000, 156: 240000, 180: 240000, 183: 480000, 186: 800000}[level]; highTier && high > 0 {
		return Buffer{high, high}.Times(factor)
	}
	if level == 30 {
		return Buffer{128, 350}.Times(factor)
	}
	rate := map[int]int{60: 1500, 63: 3000, 90: 6000, 93: 10000, 120: 12000, 123: 20000, 150: 25000, 153: 40000, 156: 60000, 180: 60000, 183: 120000, 186: 240000}[level]
	return Buffer{rate, rate}.Times(factor)
}
