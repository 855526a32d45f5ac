package runner

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/y4m"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/media"
)

// markFrames marks, measures and writes in one pass, with no ffmpeg.
func (s source) markFrames(ctx context.Context, m marking) (done marked, err error) {
	embedder, err := embed.NewVideo(m.key, m.payload, s.stream.Picture, m.options)
	if err != nil {
		return done, err
	}
	in, err := y4m.Open(s.path)
	if err != nil {
		return done, err
	}
	defer in.Close()
	out := io.Discard
	if m.out != "" {
		file, createErr := os.Create(m.out)
		if createErr != nil {
			return done, createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		out = file
	}
	if _, err := io.WriteString(out, in.Header); err != nil {
		return done, err
	}

	distortion, flicker := measure.Distortion{RGB: m.rgb}, measure.NewFlicker(s.stream.Picture)
	luma := make([]byte, in.Width*in.Height)
	for n := range in.Frames {
		frame, err := in.Frame(n)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return done, err
		}
		copy(luma, frame.Y)
		if err := embedder.Mark(lumaFrame(luma, s.stream.Picture, n)); err != nil {
			return done, err
		}
		distortion.Add(frame, luma)
		flicker.Add(lumaFrame(frame.Y, s.stream.Picture, n).Planes[0], lumaFrame(luma, s.stream.Picture, n).Planes[0])
		if m.illustrated && n == in.Frames/2 {
			done.pictures.Comparison = measure.CompareFrames(frame, luma)
		}
		if err := y4m.WriteFrame(out, luma, frame.Cb, frame.Cr); err != nil {
			return done, err
		}
	}
	done.quality = result.Quality{LumaPSNR: distortion.LumaPSNR(), RGBPSNR: distortion.RGBPSNR(), JOD: flicker.JOD()}
	done.symbols = embedder.Coverage().Sent
	return done, nil
}

// lumaFrame is frame n of a stream at a constant rate.
func lumaFrame(luma []byte, p media.Picture, n int) media.Frame {
	return media.Frame{
		Planes: []media.Plane{{Pix: luma, Width: p.Width, Height: p.Height, Stride: p.Width, Depth: 8}},
		Time:   float64(n) / p.FrameRate,
	}
}
