package sync

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/reference"
)

// Reference reads leaks against the owner's original, which it finds the leak
// in, and subtracts. The original is never a source of the payload.
type Reference struct {
	Original *media.File
	Scheme   *Scheme
	Options  Options
	// Progress, if set, is told how far into the original the search has got.
	Progress func(seconds float64)
	// Near has times in the original, in seconds, around which the leak is sought first.
	Near []float64
	// Residuals, if set, is shown each stretch of picture that is found, once for each
	// way to place it in the original, the likeliest first.
	Residuals func(readings [][]Residual)
}

// Residual is what one frame of a leak holds in the still layer's band, once the
// original has been subtracted. Time is its seconds in the leak, and SourceTime those
// of the frame that it shows. Spectrum has the 1,116 coefficients in the format's
// order; the louder they are, the more they count. Scores, in a clip, has the main
// layer's patterns in three forms: in the difference, in its change from the frames
// around, and where an encoder has just renewed the picture.
type Residual = reference.Residual

// Comparison is what reading one stream against the original gave.
type Comparison struct {
	Finds []Find
	// Matched says that some of the stream was found in the original.
	Matched bool
	// OriginalMarked says that a reading was dropped, because its payload may
	// have come from a mark in the original.
	OriginalMarked bool
	// WithoutOpenCV says that this build could not match the picture's features.
	WithoutOpenCV bool
	// Skipped says that nothing was read, because the list had its answer already.
	Skipped bool
}

// Read reads one stream of a leak against the first of the original's streams
// that it matches. With an error comes what was found until then.
func (r Reference) Read(ctx context.Context, leak *media.File, stream media.Stream) (Comparison, error) {
	if r.Original == nil || leak == nil {
		return Comparison{}, errors.New("both a leak and an original are needed")
	}
	if !slices.Contains(leak.Streams, stream) {
		return Comparison{}, fmt.Errorf("%s: %q is not one of its streams", leak.Name, stream.Name)
	}
	judge, err := r.Scheme.newJudge(r.Options)
	if err != nil {
		return Comparison{}, err
	}
	result, err := reference.Read(ctx, judge, leak, stream, r.Original, reference.Options{
		All: r.Options.All, Progress: r.Progress, Listed: r.Options.tally().referenced, Near: r.Near, Residuals: r.Residuals,
	})
	return Comparison{publish(result.Finds), result.Matched, result.OriginalMarked, result.WithoutOpenCV, result.Skipped}, err
}

// ReadStill seeks a still picture in the original, and reports whether it is there.
// One picture says too little to be read blind, so Options must have a Tally, which
// gets the evidence.
func (r Reference) ReadStill(ctx context.Context, shown media.Picture, luma media.Plane) (matched bool, err error) {
	return r.ReadColourStill(ctx, shown, []media.Plane{luma})
}

// ReadColourStill is [Reference.ReadStill] for the planes that [media.ReadColourPicture]
// gives. It reads a fainter mark, where a player or a screen has mixed colour into luma.
func (r Reference) ReadColourStill(ctx context.Context, shown media.Picture, planes []media.Plane) (matched bool, err error) {
	if len(planes) == 0 {
		return false, errors.New("a still picture needs its luma")
	}
	if r.Original == nil || r.Options.Tally == nil {
		return false, errors.New("a still picture needs both an original and a list")
	}
	judge, err := r.Scheme.newJudge(r.Options)
	if err != nil {
		return false, err
	}
	return reference.ReadStill(ctx, judge.Format(), shown, planes, r.Original, reference.Options{
		Progress: r.Progress, Listed: r.Options.tally().referenced, Near: r.Near, Residuals: r.Residuals,
	})
}
