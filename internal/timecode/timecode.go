// Package timecode writes a time within a film or a recording.
package timecode

import (
	"fmt"
	"math"
	"strings"
)

// Format returns seconds as m:ss.cc, or h:mm:ss.cc from an hour up.
func Format(seconds float64) string {
	hundredths := int64(max(seconds, 0)*100 + 0.5)
	minutes, rest := hundredths/6000, hundredths%6000
	if minutes >= 60 {
		return fmt.Sprintf("%d:%02d:%02d.%02d", minutes/60, minutes%60, rest/100, rest%100)
	}
	return fmt.Sprintf("%d:%02d.%02d", minutes, rest/100, rest%100)
}

// Whole is [Format], rounded to a second.
func Whole(seconds float64) string { return strings.TrimSuffix(Format(math.Round(seconds)), ".00") }
