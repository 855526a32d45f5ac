package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/internal/format"
)

// clip is frames of a leak from which the master was subtracted.
type clip struct {
	*stream
	frames              []extract.Residual
	perSymbol, perStill int // frames of the stream
	// channels has the weight that gives each form of the scores a mean square of 1.
	channels blend
}

// blend has the weights of a frame's three forms of scores.
type blend [3]float32

// blends returns those that are tried, the usual one first.
func blends() []blend { return []blend{{0.3, 0.3, 0.5}, {0, 0, 1}, {1, 0, 0}, {0.5, 0.5, 0}} }

// timing has the number of the stream's frame that each of a clip's shows.
type timing []int

func (t timing) later(frames int) timing {
	moved := make(timing, len(t))
	for i, number := range t {
		moved[i] = number + frames
	}
	return moved
}

// readFrames reads a clip under the timing and the blend that fit best.
func (o *Observer) readFrames(s *stream, frames []extract.Residual, sourceRate float64) reading {
	rate := sourceRate
	if o.plan.Version > 1 {
		rate = o.plan.Video.Rate()
	}
	c := clip{stream: s, frames: frames, perSymbol: video.FramesPerSymbol(rate, o.plan.Settings.Hold), perStill: video.FramesPerStill(rate)}
	for k := range c.channels {
		var power float32
		for i := range frames {
			power += dsp.Dot(frames[i].Scores[k][:], frames[i].Scores[k][:])
		}
		c.channels[k] = 1 / float32(math.Sqrt(float64(power)+1e-20))
	}

	var best timing
	fit, all := math.Inf(-1), timings(frames, o.plan.Zero, rate)
	try := func(t timing, cost float64) {
		rows, place := c.rows(t, blends()[0])
		if own := s.try(rows, place, nil).fit - cost; own > fit {
			best, fit = t, own
		}
	}
	for i, t := range all {
		try(t, math.Log1p(float64(i)))
	}
	// Where the footage stands still, it does not tell which frame is which.
	for i := 0; fit < plainFit && i < len(all); i++ {
		for phase := range c.perSymbol {
			t := all[i].later(phase)
			rows, place := c.rows(t, blends()[0])
			if found, ok := s.search(rows); ok {
				moved := int(math.Remainder(float64(found-place), format.Period))
				try(t.later(moved*c.perSymbol), math.Log1p(float64(i))+2*math.Log(2+math.Abs(float64(moved))))
			}
		}
	}

	r, layer := reading{fit: math.Inf(-1)}, c.stills(best)
	for _, b := range blends() {
		rows, place := c.rows(best, b)
		if other := s.read(rows, place, layer); other.fit > r.fit {
			r = other
		}
	}
	return r
}

// timings returns the likely ones, the likeliest first. The footage gives each frame's
// place even where some were dropped, but to a frame or so; a steady pace is exact if it is right.
func timings(frames []extract.Residual, zero, rate float64) (all []timing) {
	times, places := make([]float64, len(frames)), make([]float64, len(frames))
	for i := range frames {
		times[i], places[i] = frames[i].Time-frames[0].Time, (frames[i].SourceTime-zero)*rate
	}
	add := func(place func(i int) float64) {
		t := make(timing, len(frames))
		for i := range t {
			t[i] = int(math.Round(place(i)))
		}
		if slices.Max(t)-slices.Min(t) < longestTiming && !slices.ContainsFunc(all, func(other timing) bool { return slices.Equal(t, other) }) {
			all = append(all, t)
		}
	}
	steady := func(pace float64) {
		starts := make([]float64, len(frames))
		floats.AddScaledTo(starts, places, -pace, times)
		start := dsp.Median(starts)
		// A leak at another frame rate shows some frames twice or not at all, by its phase.
		for _, phase := range []float64{0, -0.2, 0.2, -0.4, 0.4} {
			add(func(i int) float64 { return start + phase + pace*times[i] })
		}
	}
	steady(rate)
	add(func(i int) float64 { return places[i] })
	if _, pace := stat.LinearRegression(times, places, nil, false); math.Abs(pace-rate)*times[len(times)-1] > 1 && math.Abs(pace) > rate/5 {
		steady(pace)
	}
	if len(all) == 0 { // frames of a master that has hours between them
		add(func(int) float64 { return places[0] })
	}
	return all
}

// longestTiming is the most frames of the stream that a clip is taken to span.
const longestTiming = 1 << 13

// symbolOf rounds down, also before the title.
func (c clip) symbolOf(number int) int {
	return (number - format.Modulo(number, c.perSymbol)) / c.perSymbol
}

// rows adds up the frames of each symbol, and returns the first one's place.
func (c clip) rows(t timing, b blend) (rows []row, place int) {
	place = c.symbolOf(slices.Min(t))
	sums := make([]format.Row, c.symbolOf(slices.Max(t))-place+1)
	for i, number := range t {
		for k, weight := range b {
			sum := sums[c.symbolOf(number)-place][:]
			dsp.Mix(sum, sum, c.frames[i].Scores[k][:], 1, weight*c.channels[k])
		}
	}
	return standardise(sums), place
}

// stills matches each set's still layer against the frames that share a half-second and a run.
// Each result goes to the row of the first such frame.
func (c clip) stills(t timing) stills {
	type part struct{ half, run int }
	sums, rows, place := map[part]*format.StillSpectrum{}, map[part]int{}, c.symbolOf(slices.Min(t))
	for i, number := range t {
		if p := (part{number / c.perStill, c.symbolOf(number) / c.Run}); number >= 0 {
			if sums[p] == nil {
				sums[p], rows[p] = new(format.StillSpectrum), c.symbolOf(number)-place
			}
			dsp.Mix(sums[p][:], sums[p][:], c.frames[i].Spectrum[:], 1, 1)
		}
	}
	layer, usual := stills{}, usualPrior()
	var signs format.StillSigns
	for p, sum := range sums {
		size, logs := float32(math.Sqrt(float64(dsp.Dot(sum[:], sum[:])))), layer[rows[p]]
		for set := 0; size > 0 && set < c.Sets; set++ {
			var match float32
			c.sequences[set].Still().Signs(&signs, p.half)
			for i, value := range sum {
				match += value * signs.Sign(i)
			}
			r := ratios(match/size, 1)
			logs[set] += math.Log(floats.Dot(r[:], usual[:]))
		}
		layer[rows[p]] = logs
	}
	return layer
}
