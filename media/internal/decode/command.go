package decode

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/plan"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// resized is what the scaler prints when it meets a frame of another size.
// ffmpeg has no message of its own for that, so an expression prints this one.
const resized = "-7260451"

func (j *Job) command(streams []*Stream) []string {
	// Left to itself, ffmpeg exits with 69 if two thirds of the packets were bad.
	input := append(ffmpeg.PixelLimit(), "-max_error_rate", "1", "-noautorotate")
	if j.Source.Version >= ffmpeg.V7_1 {
		input = append(input, "-apply_cropping", "codec")
	}
	if j.OwnTimes {
		input = append(input, "-copyts")
	}
	if j.Start > 0 {
		input = append(input, "-ss", ffmpeg.Seconds(j.Start))
	}
	if j.FromKeyFrame {
		input = append(input, "-noaccurate_seek")
	}
	if j.Length > 0 {
		input = append(input, "-t", ffmpeg.Seconds(j.Length))
	}
	var output []string
	for i, t := range streams {
		s, in, out := t.Source, ":"+strconv.Itoa(t.Source.Index), ":"+strconv.Itoa(i)
		output = append(output, "-map", "0"+in)
		if s.Type == probe.Audio {
			output = append(output, "-c"+out, "pcm_f32le", "-filter"+out, cmp.Or(t.Filter, soundFilter(s)))
			if s.Codec == "ac3" || s.Codec == "eac3" {
				input = append(input, "-drc_scale"+in, "0") // or the compression meant for players is applied
			}
			if name := j.library(t); name != "" {
				input = append(input, "-c"+in, name)
			}
			continue
		}
		output = append(output, "-c"+out, "rawvideo", "-threads"+out, "1", "-pix_fmt"+out, t.Format.Name,
			"-enc_time_base"+out, s.TimeBase.String(), "-filter"+out, cmp.Or(t.Filter, pictureFilter(t)))
		if s.Matrix == "reserved" && j.Source.Version >= ffmpeg.V7_0 {
			input = append(input, forgetMatrix(s, in)...)
		}
		if name := j.library(t); name != "" {
			input = append(input, "-c"+in, name)
		}
	}
	// With no wait for other streams and no buffer, a frame goes straight into the pipe.
	return slices.Concat(input, j.Source.Input(), output, j.Source.Version.KeepFrames(), []string{
		"-map_metadata", "-1", "-map_chapters", "-1", "-max_muxing_queue_size", "65536", "-max_interleave_delta", "1",
		"-output_ts_offset", strconv.Itoa(nut.TimeOffset), "-avioflags", "direct", "-write_index", "0", "-f", "nut", "pipe:1",
	})
}

// library returns the decoder that a stream needs in place of ffmpeg's own, or "".
func (j *Job) library(t *Stream) string {
	switch s := t.Source; {
	case s.Codec == "speex" && j.Source.Version >= ffmpeg.V7_0 && j.Source.Version < ffmpeg.V8_0:
		return "libspeex" // ffmpeg 7's own gives twice the samples
	case s.SideAlpha() && t.Format.Alpha:
		return map[string]string{"vp8": "libvpx", "vp9": "libvpx-vp9"}[s.Codec]
	}
	return ""
}

// checkLibraries refuses a stream whose decoder this ffmpeg was built without.
func (j *Job) checkLibraries(ctx context.Context) error {
	for _, t := range j.Streams {
		name := j.library(t)
		if name == "" {
			continue
		}
		if decoders, err := ffmpeg.Decoders(ctx); err != nil {
			return err
		} else if !decoders[name] {
			return fmt.Errorf("%s needs the decoder %s, which this ffmpeg lacks", t.Source.Title(), name)
		}
	}
	return nil
}

// forgetMatrix hides a reserved colour matrix, on which ffmpeg 7's filters
// fail. Both the container and the codec's own headers may state it.
func forgetMatrix(s *probe.Stream, in string) []string {
	args := []string{"-colorspace" + in, "unknown"}
	if filter, found := map[string]string{
		"h264": "h264_metadata=matrix_coefficients=2", "hevc": "hevc_metadata=matrix_coefficients=2",
		"mpeg2video": "mpeg2_metadata=matrix_coefficients=2", "av1": "av1_metadata=matrix_coefficients=2",
		"vp9": "vp9_metadata=color_space=unknown", "prores": "prores_metadata=colorspace=unknown",
	}[s.Codec]; found {
		args = append(args, "-bsf"+in, filter)
	}
	return args
}

// pictureFilter holds frames to the stream's stated size. It costs nothing while they have it.
func pictureFilter(t *Stream) string {
	s := t.Source
	scale := fmt.Sprintf("scale=w='%[1]d+if(eq(iw,%[1]d)*eq(ih,%[2]d),0,0*print(%[3]s,24))':h=%[2]d", s.Width, s.Height, resized)
	if own := plan.Format(s); t.Format.Grey() && !own.Grey() {
		// Converting to grey would stretch the range; taking the plane does not.
		return "format=" + own.Name + ",extractplanes=y," + scale
	}
	return scale
}

// soundFilter holds sound to the stream's stated rate and channels.
func soundFilter(s *probe.Stream) string {
	layout := s.NamedLayout()
	if layout == "" {
		layout = strconv.Itoa(s.Channels) + "C"
	}
	return fmt.Sprintf("aformat=sample_rates=%d:channel_layouts=%s", int(s.SampleRate), layout)
}
