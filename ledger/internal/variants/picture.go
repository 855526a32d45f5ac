package variants

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media"
)

// pictureCoder makes what every browser plays: upright, progressive H.264 in 8-bit
// 4:2:0, with square pixels, a constant frame rate and the standard dynamic range.
func (e *encoding) pictureCoder(ctx context.Context) (coder, error) {
	source := e.stream.Picture
	frames, seconds := fraction(source.FrameRate)
	even := func(pixels float64) int { return 2 * max(1, int(math.Round(pixels/2))) }
	p := media.Picture{
		Width: even(float64(source.Width) * cmp.Or(source.PixelAspect, 1)), Height: even(float64(source.Height)),
		FrameRate: float64(frames) / float64(seconds),
	}
	if source.Turns%2 == 1 {
		p.Width, p.Height = p.Height, p.Width
	}
	look, err := probeLook(ctx, e.master.Name)
	if err != nil {
		return coder{}, err
	}
	marker, markerErr := embed.NewVideo(e.key, e.Payloads[e.Variant], p, e.options)
	search, searchErr := extract.NewVideo(e.key, p, extract.Options{})
	if err := cmp.Or(markerErr, searchErr); err != nil {
		return coder{}, err
	}
	rate := fmt.Sprintf("%d/%d", frames, seconds)
	filters, tags := look.filters(p, rate)
	return coder{
		decode: []string{"-map", "0:V:0", "-vf", filters, "-f", "rawvideo"},
		encode: slices.Concat(
			strings.Fields(fmt.Sprintf("-f rawvideo -pixel_format yuv420p -video_size %dx%d -framerate %s -i pipe:0", p.Width, p.Height, rate)),
			tags, e.x264(p)),
		pump: func(from io.Reader, to io.Writer) error {
			return e.pumpFrames(from, to, p, marker, &opening[media.Frame]{e, 3, search})
		},
	}, nil
}

// x264 begins each segment with a key frame, and with stitchable keeps the
// parameter sets from depending on the pictures.
func (e *encoding) x264(p media.Picture) []string {
	// The ceiling is 10 Mbit/s at 1080p and 30 frames a second, for a home connection.
	ceiling := int(10e6 * math.Pow(float64(p.Width*p.Height)*p.FrameRate/(1920*1080*30), 0.75))
	quality := fmt.Sprintf("-crf 18 -maxrate %d -bufsize %d", ceiling, 2*ceiling)
	if e.options.CRF != nil {
		quality = fmt.Sprintf("-crf %g", *e.options.CRF)
	}
	return append(strings.Fields(quality), "-c:v", "libx264", "-preset", cmp.Or(e.options.Preset, "medium"),
		"-x264-params", fmt.Sprintf("stitchable=1:scenecut=0:keyint=%d", e.Samples(media.Video, p.FrameRate, e.options.Hold)))
}

func (e *encoding) pumpFrames(from io.Reader, to io.Writer, p media.Picture, marker *embed.Video, first *opening[media.Frame]) error {
	pixels := make([]byte, p.Width*p.Height*3/2)
	frame := media.Frame{Planes: []media.Plane{{Pix: pixels[:p.Width*p.Height], Width: p.Width, Height: p.Height, Stride: p.Width, Depth: 8}}}
	for count := 0.0; ; count++ {
		if n, err := fill(from, pixels); n < len(pixels) {
			return err
		}
		if frame.Time = count / p.FrameRate; e.marked() {
			if err := cmp.Or(first.add(frame), marker.Mark(frame)); err != nil {
				return err
			}
		}
		if _, err := to.Write(pixels); err != nil {
			return err
		}
		e.advance(1 / p.FrameRate)
	}
}

// fraction returns a frame rate as so many frames in so many seconds.
func fraction(rate float64) (frames, seconds int) {
	if whole := math.Round(rate); math.Abs(rate-whole) < 1e-3 {
		return int(whole), 1
	}
	if whole := math.Round(rate * 1.001); math.Abs(rate*1.001-whole) < 1e-3 {
		return int(whole) * 1000, 1001
	}
	return int(math.Round(rate * 100)), 100
}

// look is how a picture's samples are to be shown.
type look struct {
	Format    string `json:"pix_fmt"`
	Fields    string `json:"field_order"`
	Matrix    string `json:"color_space"`
	Primaries string `json:"color_primaries"`
	Transfer  string `json:"color_transfer"`
}

func probeLook(ctx context.Context, path string) (look, error) {
	text, _, err := ffmpeg.Output(ctx, "ffprobe", append(strings.Fields(
		"-of json -select_streams V:0 -show_entries stream=pix_fmt,field_order,color_space,color_primaries,color_transfer"), ffmpeg.Input(path)...)...)
	var found struct{ Streams [1]look }
	if err == nil {
		err = json.Unmarshal(text, &found)
	}
	return found.Streams[0], err
}

// filters returns the decoder's filters, and the encoder's options that tag the colours.
func (l look) filters(p media.Picture, rate string) (filters string, tags []string) {
	if slices.Contains([]string{"tt", "bb", "tb", "bt"}, l.Fields) {
		filters = "bwdif=mode=send_frame,"
	}
	filters += fmt.Sprintf("fps=%s:start_time=0,scale=%d:%d", rate, p.Width, p.Height)
	bt709 := look{Matrix: "bt709", Primaries: "bt709", Transfer: "bt709"}
	switch {
	case l.Transfer == "smpte2084" || l.Transfer == "arib-std-b67":
		filters += ",zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv"
		l = bt709
	case l.Matrix == "gbr" && !strings.HasPrefix(l.Format, "yuv") || strings.Contains(l.Format, "rgb") || strings.Contains(l.Format, "bgr"):
		filters += ":out_range=tv:out_color_matrix=bt709"
		l = bt709
	default:
		filters += ":out_range=tv"
	}
	var params []string
	for _, tag := range [][2]string{{"colorspace", l.Matrix}, {"color_primaries", l.Primaries}, {"color_trc", l.Transfer}} {
		if slices.Contains([]string{"bt709", "bt470bg", "smpte170m", "bt2020", "bt2020nc", "iec61966-2-1"}, tag[1]) {
			params = append(params, tag[0]+"="+tag[1])
		}
	}
	return filters + ",format=yuv420p", []string{"-vf", "setparams=" + strings.Join(append(params, "range=tv"), ":")}
}
