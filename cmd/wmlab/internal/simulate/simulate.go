// Package simulate tries the codes alone, on noisy symbols.
//
// Each symbol gives a score for every value of its alphabet. All scores are
// standard normal noise, and that of the value sent is raised by z. The carriers
// give such scores, so z is the one number that media comes down to.
package simulate

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
)

// chunk is the number of trials that one core does from one seed.
const chunk = 250

// Decoder is a way to read scores.
type Decoder string

// The decoders. Hard and Soft name the word that they find, however doubtful.
const (
	Hard    Decoder = "hard"    // each symbol's best score, corrected algebraically
	Soft    Decoder = "soft"    // the likeliest word that a bounded search finds
	Verdict Decoder = "verdict" // what wmextract does: soft, and then the false-alarm test
)

// Simulation tries every combination of its lists.
type Simulation struct {
	Codes    []string
	Bits     int // of the default code's payload
	Symbols  []int
	Z        []float64
	Decoders []Decoder
	Trials   int
	Seed     int
}

// Point is one combination and its counts.
type Point struct {
	Code      string  `json:"code"`
	Symbols   int     `json:"symbols"`
	Z         float64 `json:"z"`
	Decoder   Decoder `json:"decoder"`
	Trials    int     `json:"trials"`
	Recovered int     `json:"recovered"`
	Missed    int     `json:"missed"`
	Wrong     int     `json:"wrong"`
	// SymbolErrors is the share of symbols whose best score was another value.
	SymbolErrors float64 `json:"symbol_errors"`
}

// Journal keeps finished points.
type Journal = folder.Journal[Point]

// Identity returns what the results depend on, apart from the program.
func (s Simulation) Identity() folder.Part {
	text, _ := json.Marshal(s) // Check has refused what JSON cannot hold
	return folder.Part{What: "the simulation", Value: string(text)}
}

// Options steers a run. None of it affects the results.
type Options struct {
	Jobs    int      // at least 1
	Journal *Journal // may be nil
	// Progress is told how many trials are done. Calls are never concurrent.
	Progress func(done, total float64)
}

// Run returns the points by code, symbols, decoder and z. Check must have passed.
func (s Simulation) Run(ctx context.Context, o Options) ([]Point, error) {
	points := s.points()
	for i := range points {
		if o.Journal != nil {
			if done, ok := o.Journal.Get(i); ok {
				points[i] = done
				continue
			}
		}
		progress := func(trials int) {
			o.Progress(float64(i)+float64(trials)/float64(s.Trials), float64(len(points)))
		}
		if err := s.measure(ctx, &points[i], o.Jobs, progress); err != nil {
			return nil, err
		}
		if o.Journal != nil {
			if err := o.Journal.Put(i, points[i]); err != nil {
				return nil, err
			}
		}
	}
	return points, nil
}

func (s Simulation) points() (points []Point) {
	for _, code := range s.Codes {
		for _, symbols := range s.Symbols {
			for _, decoder := range s.Decoders {
				for _, z := range s.Z {
					points = append(points, Point{Code: code, Symbols: symbols, Z: z, Decoder: decoder})
				}
			}
		}
	}
	return points
}

func (s Simulation) measure(ctx context.Context, p *Point, jobs int, progress func(trials int)) error {
	trial, err := s.newTrial(p.Code, p.Decoder)
	if err != nil {
		return err
	}
	// Without z in the seed, the points of a curve meet the same noise.
	base := seed.New(s.Seed).For(p.Code).Number(p.Symbols)
	var mu sync.Mutex
	var symbolErrors int
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for first, symbols, z := 0, p.Symbols, p.Z; first < s.Trials && inner.Err() == nil; first += chunk {
		group.Go(func() error {
			c := &channel{Rand: rand.New(rand.NewPCG(base.Uint64(), base.Number(first).Uint64())), symbols: symbols, z: z}
			counts, err := repeat(inner, trial, c, min(chunk, s.Trials-first))
			mu.Lock()
			defer mu.Unlock()
			p.Recovered, p.Missed, p.Wrong = p.Recovered+counts[recovered], p.Missed+counts[missed], p.Wrong+counts[wrong]
			p.Trials, symbolErrors = p.Recovered+p.Missed+p.Wrong, symbolErrors+c.errors
			progress(p.Trials)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	p.SymbolErrors = float64(symbolErrors) / float64(s.Trials) / float64(p.Symbols)
	return ctx.Err()
}

func repeat(ctx context.Context, trial trial, c *channel, count int) (counts [outcomes]int, err error) {
	for range count {
		if err := ctx.Err(); err != nil {
			return counts, err
		}
		o, err := trial(c)
		if err != nil {
			return counts, err
		}
		counts[o]++
	}
	return counts, nil
}
