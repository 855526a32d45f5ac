package result

import "math"

// Tally counts trials by their outcome.
type Tally struct {
	Recovered, Missed, Wrong int
	Rejected, FalseAlarms    int
}

// Count tallies trials.
func Count(trials []Trial) Tally {
	var sum Tally
	for _, t := range trials {
		switch t.Outcome {
		case Recovered:
			sum.Recovered++
		case Missed:
			sum.Missed++
		case Wrong:
			sum.Wrong++
		case Rejected:
			sum.Rejected++
		case FalseAlarm:
			sum.FalseAlarms++
		}
	}
	return sum
}

// Marked returns the number of marked clips.
func (t Tally) Marked() int { return t.Recovered + t.Missed + t.Wrong }

// Unmarked returns the number of unmarked clips.
func (t Tally) Unmarked() int { return t.Rejected + t.FalseAlarms }

// Recovery returns the share of marked clips that gave their payload.
func (t Tally) Recovery() Share { return Share{t.Recovered, t.Marked()} }

// Share is so many of a total.
type Share struct{ Count, Total int }

// Value returns the share from 0 to 1; of nothing it is 0.
func (s Share) Value() float64 { return float64(s.Count) / float64(max(1, s.Total)) }

// Interval returns Wilson's 95% confidence interval.
func (s Share) Interval() (low, high float64) {
	if s.Total == 0 {
		return 0, 1
	}
	const z = 1.959964
	n, p := float64(s.Total), s.Value()
	centre, radius := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	// The clamps only take away rounding at 0 and 1.
	return min(max((centre-radius)/(1+z*z/n), 0), p), max(min((centre+radius)/(1+z*z/n), 1), p)
}
