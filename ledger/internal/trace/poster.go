package trace

import (
	"context"
	"errors"
	"slices"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Poster returns a JPEG by which an owner knows a cut, or nothing if its master has neither a
// picture nor a cover. One that is missing is taken from the master and stored.
func (r Tracer) Poster(ctx context.Context, cut store.Cut) ([]byte, error) {
	picture, found, err := r.Store.Poster(ctx, cut.ID)
	if found || err != nil {
		return picture, err
	}
	master, err := r.Master(ctx, cut, blob.Sampled)
	if err != nil {
		return nil, err
	}
	defer master.Release()
	// A fifth of the way in is past the opening's logos. A cover lies at the start.
	for _, seek := range [][]string{{"-ss", ffmpeg.Seconds(cut.Duration / 5)}, nil} {
		picture, _, err = ffmpeg.Output(ctx, "ffmpeg", slices.Concat(seek, ffmpeg.Input(master.Path), []string{
			"-map", "0:v:0", "-vf", "scale='min(640,640*dar)':'min(640,640/dar)',setsar=1,thumbnail=12", "-frames:v", "1",
			"-c:v", "mjpeg", "-pix_fmt", "yuvj420p", "-q:v", "4", "-f", "image2pipe", "pipe:1",
		})...)
		if ctx.Err() != nil || errors.Is(err, ffmpeg.ErrMissing) || errors.Is(err, ffmpeg.ErrDied) || errors.Is(err, ffmpeg.ErrStalled) {
			return nil, errors.Join(ctx.Err(), err)
		} else if len(picture) > 0 {
			break
		}
	}
	ctx, cancel := context.WithTimeout(ctx, savingTimeout)
	defer cancel()
	_ = r.Store.SetPoster(ctx, cut.ID, picture)
	return picture, nil
}
