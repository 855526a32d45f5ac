package reference

import (
	"context"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
)

// readNear seeks the window around the given times, and reports whether most of it was there.
func (v *videoReader) readNear(ctx context.Context) (found bool, err error) {
	if len(v.Near) > 0 {
		err = v.numbers.begin(ctx, v.original)
	}
	length := v.window[len(v.window)-1].Time - v.window[0].Time
	for _, part := range around(v.Near, 1.3*length+nearSeconds) {
		if err != nil || found {
			break
		}
		var placed int
		placed, err = v.readPart(ctx, part, run{})
		found = v.answered() || placed > len(v.window)*3/4
	}
	if found {
		v.searched(true)
	}
	return found, err
}

// readNear seeks the window around the given times.
func (a *audioReader) readNear(ctx context.Context) (err error) {
	if len(a.Near) > 0 { // for the origin
		_, err = a.readOriginal(ctx, interval{0, 1}, nil, func([]float32) {})
	}
	length := float64(len(a.mixes[0])) / audio.WorkingRate
	for _, part := range around(a.Near, 1.3*length+nearSeconds) {
		if err == nil && !a.following {
			err = a.readPart(ctx, part)
		}
	}
	return err
}
