package plan

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

// survey is what is known of some streams beyond the container's header.
type survey struct {
	scan.Result
	first  map[*probe.Stream]probe.Frame
	syntax map[*probe.Stream]ffmpeg.Syntax
}

// newSurvey asks side by side. With trace it also parses the codecs' own headers.
func newSurvey(ctx context.Context, file *probe.File, streams []*probe.Stream, trace bool) (*survey, error) {
	v := &survey{first: map[*probe.Stream]probe.Frame{}, syntax: map[*probe.Stream]ffmpeg.Syntax{}}
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(4)
	group.Go(func() (err error) {
		v.Result, err = scan.Run(ctx, file, streams)
		return err
	})
	for _, s := range streams {
		if s.Type != probe.Video {
			continue
		}
		group.Go(func() error {
			first, err := file.FirstFrame(ctx, s)
			mu.Lock()
			defer mu.Unlock()
			if v.first[s] = first; errors.Is(err, ffmpeg.ErrDied) || errors.Is(err, ffmpeg.ErrStalled) || ctx.Err() != nil {
				return err
			}
			return nil // damage is the decoder's to report
		})
		if trace && words("h264 hevc mpeg2video").has(s.Codec) {
			group.Go(func() error {
				syntax, err := ffmpeg.Trace(ctx, file.Input(), s.Index)
				mu.Lock()
				defer mu.Unlock()
				v.syntax[s] = syntax
				return err
			})
		}
	}
	return v, group.Wait()
}
