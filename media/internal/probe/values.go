package probe

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number is a value that ffprobe prints as a number, a decimal string or a
// fraction. It is 0 where it is missing or unreadable.
type Number float64

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = ParseNumber(strings.Trim(string(text), `"`))
	return nil
}

// ParseNumber reads a decimal or a fraction.
func ParseNumber(text string) Number {
	top, bottom, fraction := strings.Cut(text, "/")
	value, _ := strconv.ParseFloat(top, 64)
	if fraction {
		divisor, _ := strconv.ParseFloat(bottom, 64)
		value /= divisor
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return Number(value)
}

// Ratio is a positive fraction in its lowest terms, or zero if it is unknown.
type Ratio struct{ Num, Den int64 }

// NewRatio reduces a fraction.
func NewRatio(num, den int64) Ratio {
	if num <= 0 || den <= 0 {
		return Ratio{}
	}
	divisor := num
	for rest := den; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	return Ratio{num / divisor, den / divisor}
}

// UnmarshalText reads "30000/1001" or "16:9".
func (r *Ratio) UnmarshalText(text []byte) error {
	top, bottom, _ := strings.Cut(strings.Replace(string(text), ":", "/", 1), "/")
	num, _ := strconv.ParseInt(top, 10, 32)
	den, _ := strconv.ParseInt(bottom, 10, 32)
	*r = NewRatio(num, den)
	return nil
}

// Float returns the fraction's value, or 0 if it is unknown.
func (r Ratio) Float() float64 {
	if r.Den == 0 {
		return 0
	}
	return float64(r.Num) / float64(r.Den)
}

// Inverse returns one over the fraction.
func (r Ratio) Inverse() Ratio { return Ratio{r.Den, r.Num} }

// Within returns the nearest fraction whose denominator is at most the limit.
func (r Ratio) Within(limit int64) Ratio {
	if r.Den <= limit {
		return r
	}
	best := Ratio{1, limit}
	for den := int64(1); den <= limit; den++ {
		if near := NewRatio(int64(math.Round(r.Float()*float64(den))), den); near.Num > 0 && math.Abs(near.Float()-r.Float()) < math.Abs(best.Float()-r.Float()) {
			best = near
		}
	}
	return best
}

// String returns the fraction as ffmpeg takes it.
func (r Ratio) String() string { return fmt.Sprintf("%d/%d", r.Num, r.Den) }

// Tags holds metadata. Containers differ in the case of its names.
type Tags map[string]string

// Get returns a tag's value whatever the case of its name, or "".
func (t Tags) Get(name string) string {
	for key, value := range t {
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return ""
}
