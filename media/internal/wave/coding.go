package wave

import (
	"encoding/binary"
	"fmt"
	"math"
)

// coding says how a sample is stored.
type coding struct {
	bytes int
	bits  int // the high bits that are in use
	float bool
}

func (c coding) name() string {
	switch {
	case c.float:
		return fmt.Sprintf("pcm_f%dle", 8*c.bytes)
	case c.bytes == 1:
		return "pcm_u8"
	}
	return fmt.Sprintf("pcm_s%dle", 8*c.bytes)
}

// decode converts a block of stored samples.
func (c coding) decode(samples []float32, raw []byte) {
	switch {
	case c.bytes == 2:
		decode16(samples, raw)
	case c.float:
		for i := range samples {
			samples[i] = Finite(float32(c.floatAt(raw[c.bytes*i:])))
		}
	default:
		for i := range samples {
			samples[i] = float32(c.integerAt(raw[c.bytes*i:])) * (1.0 / (1 << 31))
		}
	}
}

// Finite turns a sample that is not a number, or is absurdly large, into silence.
func Finite(sample float32) float32 {
	const loudest = 1 << 24
	if sample >= -loudest && sample <= loudest {
		return sample
	}
	return 0
}

func (c coding) floatAt(raw []byte) float64 {
	if c.bytes == 4 {
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(raw)))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(raw))
}

// integerAt returns a sample scaled to 32 bits.
func (c coding) integerAt(raw []byte) int32 {
	var value uint32
	for _, b := range raw[:c.bytes] {
		value = value>>8 | uint32(b)<<24
	}
	if c.bytes == 1 {
		value ^= 1 << 31 // 8-bit samples are unsigned
	}
	return int32(value)
}

// update overwrites the samples in raw that differ from the given ones. The
// others keep their bits, even those that a float32 does not hold. Integers
// stop at full scale and never wrap.
func (c coding) update(raw []byte, samples []float32) {
	switch {
	case c.bytes == 2 && c.bits == 16:
		encode16(raw, samples)
	case c.float:
		for i, sample := range samples {
			c.updateFloat(raw[c.bytes*i:], sample)
		}
	default:
		for i, sample := range samples {
			c.updateInteger(raw[c.bytes*i:], sample)
		}
	}
}

func quantise(sample float32, fullScale int64) int64 {
	// The offset makes the value positive, so that truncation rounds to the nearest.
	const offset = 1 << 40
	scaled := float64(sample) * float64(fullScale)
	if !(math.Abs(scaled) < offset) {
		scaled = float64(Finite(min(1, max(-1, sample)))) * float64(fullScale)
	}
	return min(fullScale-1, max(-fullScale, int64(scaled+(offset+0.5))-offset))
}

func (c coding) updateFloat(raw []byte, sample float32) {
	switch {
	case Finite(float32(c.floatAt(raw))) == sample:
	case c.bytes == 4:
		binary.LittleEndian.PutUint32(raw, math.Float32bits(sample))
	default:
		binary.LittleEndian.PutUint64(raw, math.Float64bits(float64(sample)))
	}
}

func (c coding) updateInteger(raw []byte, sample float32) {
	if float32(c.integerAt(raw))*(1.0/(1<<31)) == sample {
		return
	}
	value := uint32(quantise(sample, 1<<(c.bits-1))) << (32 - c.bits)
	if c.bytes == 1 {
		value ^= 1 << 31
	}
	for i := c.bytes - 1; i >= 0; i-- {
		raw[i] = byte(value >> 24)
		value <<= 8
	}
}

func decode16(samples []float32, raw []byte) {
	for ; len(samples) >= 4; samples, raw = samples[4:], raw[8:] {
		four := binary.LittleEndian.Uint64(raw)
		samples[0], samples[1] = float32(int16(four))/(1<<15), float32(int16(four>>16))/(1<<15)
		samples[2], samples[3] = float32(int16(four>>32))/(1<<15), float32(int16(four>>48))/(1<<15)
	}
	for i := range samples {
		samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:]))) / (1 << 15)
	}
}

func encode16(raw []byte, samples []float32) {
	// A float32 between 2^8 and 2^9 has steps of 2^-15, so adding this rounds
	// the sample and leaves it, in two's complement, in the lowest bits.
	const shifter, shifterBits = 384, 0x43C00000
	for i, sample := range samples {
		value := int64(math.Float32bits(sample+shifter)) - shifterBits
		if value != int64(int16(value)) {
			value = quantise(sample, 1<<15)
		}
		binary.LittleEndian.PutUint16(raw[2*i:2*i+2], uint16(value))
	}
}
