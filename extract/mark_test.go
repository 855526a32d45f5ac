package extract

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestFalseAlarmStaysABound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		log := rapid.Float64Range(-5000, 0).Draw(t, "log")
		got := math.Log(Mark{LogFalseAlarm: log}.FalseAlarm())
		if got < log-1e-9 || got > max(log, math.Log(leastFalseAlarm))+math.Log(1.1)+1e-9 {
			t.Errorf("e^%v is reported as e^%v", log, got)
		}
	})
}
