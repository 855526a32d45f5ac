package reference

import (
	"context"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/align"
	"github.com/cyclemark/cyclemark/sync/internal/subtract"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

const (
	// lookAlikes is the most frames that a picture is held against.
	lookAlikes = 12
	// nearSeconds is how far to each side of a given time the search reaches.
	nearSeconds = 2
	// sureMisfit is one that another scene does not reach.
	sureMisfit = 0.7
)

// stillReader reads a still picture against one video stream of the original.
type stillReader struct {
	Options
	original source
	shown    media.Picture
	planes   []media.Plane // the luma, and any chroma
}

// shownFrame is a frame of the original that the picture may show.
type shownFrame struct {
	align.Match
	number int
}

// ReadStill gives the list a still picture, against the first of the original's
// streams in which it is found. It reports whether there was one.
func ReadStill(ctx context.Context, scheme *format.Scheme, shown media.Picture, planes []media.Plane, original *media.File, o Options) (matched bool, err error) {
	for _, stream := range original.Streams {
		if stream.Kind != media.Video {
			continue
		}
		s := stillReader{o, source{original, stream}, shown, planes}
		err = s.original.guard(func() error {
			frames, err := s.findNear(ctx)
			if err == nil && len(frames) == 0 {
				frames, err = s.findAnywhere(ctx)
			}
			if matched = len(frames) > 0; matched {
				s.tally(video.NewSignals(scheme.Key()), frames)
			}
			return err
		})
		if err != nil || matched {
			break
		}
	}
	return matched, err
}

func (s stillReader) findAnywhere(ctx context.Context) (frames []shownFrame, err error) {
	search := align.NewStill(s.original.stream.Picture, s.shown, s.planes[0], s.planes[1:]...)
	err = s.original.frames(ctx, interval{}, s.Progress, func(f media.Frame) (bool, error) {
		search.Add(f)
		return false, nil
	})
	for _, m := range search.Matches(lookAlikes) {
		frames = append(frames, shownFrame{m, m.Index})
	}
	return frames, err
}

// findNear looks around the given times alone. A frame's number must then come from its
// time, so it finds nothing where the frames are unevenly spaced.
func (s stillReader) findNear(ctx context.Context) (frames []shownFrame, err error) {
	if len(s.Near) == 0 {
		return nil, nil
	}
	numbers := frameNumbers{rate: s.original.stream.Picture.FrameRate}
	err = numbers.begin(ctx, s.original)
	search, even := align.NewStill(s.original.stream.Picture, s.shown, s.planes[0], s.planes[1:]...), true
	for _, part := range around(s.Near, nearSeconds) {
		if err != nil {
			return nil, err
		}
		before := math.NaN()
		err = s.original.frames(ctx, part, nil, func(f media.Frame) (bool, error) {
			search.Add(f)
			even, before = even && !(math.Abs((f.Time-before)*numbers.rate-1) > 0.3), f.Time
			return false, nil
		})
	}
	matches := search.Matches(lookAlikes)
	if !even || len(matches) == 0 || matches[0].Misfit > sureMisfit {
		return nil, err
	}
	for _, m := range matches {
		frames = append(frames, shownFrame{m, numbers.at(m.Time)})
	}
	return frames, err
}

// around returns the intervals within reach of the times, in order and apart.
func around(times []float64, reach float64) (parts []interval) {
	for _, t := range slices.Sorted(slices.Values(times)) {
		if t = max(t, 0); len(parts) > 0 && t-reach <= parts[len(parts)-1].end {
			parts[len(parts)-1].end = t + reach
		} else {
			parts = append(parts, interval{t - reach, t + reach})
		}
	}
	return parts
}

// tally adds one piece, with an observation for each frame and each usual hold.
func (s stillReader) tally(signals *video.Signals, frames []shownFrame) {
	p := s.original.stream.Picture
	grid := video.NewGrid(p)
	piece := verdict.Piece{Kind: verdict.SubtractedPicture, End: 1 / p.FrameRate}
	var readings [][]Residual
	for rank, f := range frames {
		scores := subtract.ScoreStill(signals, grid, video.NativeView(p, grid), f.Pair)
		readings = append(readings, []Residual{{SourceTime: f.Time, Spectrum: scores.Still}})
		still := verdict.StillSpectra{f.number / video.FramesPerStill(p.FrameRate): &scores.Still}
		for hold, prior := range []float64{1: 0.85, format.RobustHold: 0.15} {
			if prior == 0 {
				continue
			}
			perSymbol := video.FramesPerSymbol(p.FrameRate, hold)
			timing := timeline.Timing{
				Offset: float64(f.number%perSymbol) / float64(perSymbol), SymbolSeconds: float64(perSymbol) / p.FrameRate,
				End: piece.End, Edit: describe(p, s.shown, f.H),
			}
			piece.Observations = append(piece.Observations, verdict.Observation{
				Rows: []format.Row{scores.Direct.Scores}, Still: still, Known: []int{f.number / perSymbol},
				Prior:  prior / float64((1+rank)*(1+rank)),
				Record: func(m verdict.Match) { s.Listed.Timeline.Add(m, timing) },
			})
		}
	}
	if s.Residuals != nil {
		s.Residuals(readings)
	}
	s.Listed.Tally.Add(piece)
}
