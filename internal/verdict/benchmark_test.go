package verdict

import (
	"fmt"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/format"
)

// BenchmarkThreshold reports the amplitude at which half of all clips, and nine
// in ten, are read. Each trial keeps its noise and lowers the amplitude, by 2%
// at a time, until the clip is missed.
func BenchmarkThreshold(b *testing.B) {
	for _, test := range []struct {
		spec       string
		bits, rows int
		from       float64
	}{
		{"", 64, 16, 5}, {"", 64, 28, 3.3}, {"", 64, 48, 2.8}, {"", 64, 60, 2.7}, {"", 64, 90, 2.5}, {"", 64, 240, 2.1},
		{"", 64, 1000, 1.1}, {"", 128, 90, 2.9}, {"", 256, 256, 2.7}, {"bch:31,21", 16, 31, 5.5}, {"bch:31,21", 16, 240, 1.9},
	} {
		for i, name := range []string{"thorough", "exhaustive"} {
			b.Run(fmt.Sprintf("%s/%d bits/%d rows", name, test.bits, test.rows), func(b *testing.B) {
				sim := newBench(b, test.spec)
				var least []float64
				for b.Loop() {
					p, start, noise, z := sim.fitting(), sim.IntN(format.Period), sim.noise(test.rows), test.from
					if test.spec == "" {
						p = sim.payload(test.bits)
					}
					for {
						got := sim.decode(sim.add(slices.Clone(noise), p, start, z*0.98), Thorough+Effort(i))
						if sim.expectOnly(got, p); len(got) == 0 {
							break
						}
						z *= 0.98
					}
					least = append(least, z)
				}
				slices.Sort(least)
				b.ReportMetric(least[len(least)/2], "z-for-half")
				b.ReportMetric(least[len(least)*9/10], "z-for-90%")
			})
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	sim := newBench(b, "")
	p := sim.payload(64)
	stray := sim.noise(120)
	for i := range stray {
		stray[i][sim.IntN(format.Alphabet)] += 3
	}
	for _, test := range []struct {
		name    string
		reading Reading
		known   bool
	}{
		{"first", Reading{Rows: sim.marked(p, 0, 16, 8)}, false},
		{"following", Reading{Rows: sim.marked(p, 500, 256, 5)}, true},
		{"noise", Reading{Rows: sim.noise(256), Effort: Thorough}, false},
		{"long noise", Reading{Rows: sim.noise(2000), Effort: Thorough}, false},
		{"noise after a match", Reading{Rows: sim.noise(256), Effort: Thorough}, true},
		{"failing quick", Reading{Rows: stray}, false},
		{"failing thorough", Reading{Rows: stray, Effort: Thorough}, false},
		{"failing exhaustive", Reading{Rows: stray, Effort: Exhaustive}, false},
	} {
		b.Run(test.name, func(b *testing.B) {
			judge := sim.scheme.NewJudge(1)
			judge.Decode(Reading{Rows: sim.marked(p, 0, 16, 10)})
			for b.Loop() {
				if !test.known {
					judge = sim.scheme.NewJudge(1)
				}
				judge.Decode(test.reading)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(test.reading.Rows)), "ns/row")
		})
	}
}
