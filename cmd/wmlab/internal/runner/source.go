package runner

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/seed"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// silence is the level below which sound counts as silent: 80 dB under full scale.
const silence = 1e-4

// source is an excerpt, stored without compression: 8-bit 4:2:0 at a constant
// frame rate, or 16-bit samples.
type source struct {
	*excerptPlan
	leak
	level float64 // of audio
}

func takeExcerpt(ctx context.Context, e *excerptPlan, dir string) (source, error) {
	original := e.file.streams[e.kind]
	s := source{excerptPlan: e}
	path, format := filepath.Join(dir, "source.wav"), []string{"-c:a", "pcm_s16le"}
	if e.kind == media.Video {
		path, format = filepath.Join(dir, "source.y4m"), []string{"-vf", plainPicture(original.Picture, e.fit)}
	}
	_, err := ffmpeg.Run(ctx, nil, attack.Serial(slices.Concat(
		attack.Input(e.file.path, (original.Duration-e.length)/2),
		[]string{"-map", "0:" + attack.FirstStream(e.kind), "-t", fmt.Sprintf("%.6f", e.length), "-map_metadata", "-1"},
		format, []string{"-fflags", "+bitexact", ffmpeg.URL(path)})...))
	if err != nil {
		return s, err
	}
	if s.leak, err = openLeak(ctx, path); err != nil || s.units == 0 {
		return s, errors.Join(fmt.Errorf("no %s could be decoded from its middle", e.kind), err)
	}
	s.level = s.sound.Level()
	return s, nil
}

func plainPicture(p media.Picture, fit int) string {
	size := ""
	if fit > 0 {
		size = fmt.Sprintf("'round(iw*min(1,%[1]d/min(iw,ih))/2)*2':'round(ih*min(1,%[1]d/min(iw,ih))/2)*2':", fit)
	}
	return fmt.Sprintf("fps=%.6f,crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0,scale=%sout_range=tv,format=yuv420p,setfield=prog", p.FrameRate, size)
}

func (s source) silent() bool { return s.kind == media.Audio && s.level < silence }

// clip describes all of some copies of the excerpt for an attack.
func (s source) clip(paths []string, random seed.Seed) attack.Clip {
	return attack.Clip{Path: paths[0], Others: paths[1:], Length: s.seconds(s.units), Stream: s.stream, Level: s.level, Seed: random.Uint64()}
}

// marking is one pass of an embedder over a source.
type marking struct {
	key     mark.Key
	payload mark.Payload
	options embed.Options
	// out is where the copy goes. If it is empty, the copy is only measured.
	out string
	// rgb asks for the RGB PSNR, and illustrated for the pictures.
	rgb, illustrated bool
}

// marked is what a marking measured.
type marked struct {
	quality  result.Quality
	symbols  int
	pictures measure.Spectrograms
}

func (s source) mark(ctx context.Context, m marking) (marked, error) {
	if s.kind == media.Video {
		return s.markFrames(ctx, m)
	}
	return s.markSound(m)
}
