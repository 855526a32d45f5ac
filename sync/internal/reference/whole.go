package reference

import (
	"context"
	"math"
)

// seemsWhole reports whether the leak has the original's length and frame rate, as a
// copy has that was only encoded again.
func (v *videoReader) seemsWhole() bool {
	leak, original := v.leak.stream, v.original.stream
	length := func(s source) float64 {
		if s.stream.Duration > 0 {
			return s.stream.Duration
		}
		return s.file.Duration
	}
	return math.Abs(leak.Picture.FrameRate/original.Picture.FrameRate-1) < 1e-3 &&
		length(v.leak) > 0 && math.Abs(length(v.leak)-length(v.original))*v.rate < 1.5
}

// readInStep reads the window as the same frames of the original, if they fit.
func (v *videoReader) readInStep(ctx context.Context, before run) (fits bool, err error) {
	const slack = 0.5 // seconds
	if v.windows == 1 {
		if err := v.numbers.begin(ctx, v.original); err != nil || len(v.numbers.times) == 0 {
			return false, err
		}
		v.offset = v.numbers.times[0] - v.window[0].Time
	}
	part := interval{v.window[0].Time + v.offset - slack, v.window[len(v.window)-1].Time + v.offset + slack}
	anchors, err := v.locate(ctx, part, before)
	if err != nil || len(anchors) == 0 {
		return false, err
	}
	excerpt, err := v.load(ctx, part)
	registered := v.aligner.RegisterInStep(v.window, excerpt, v.rate, v.offset, anchors)
	if err != nil || len(registered.Placements) == 0 {
		return false, err
	}
	v.searched(true)
	v.read(registered, excerpt, before)
	return true, nil
}
