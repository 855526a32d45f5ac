package conform

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/pixel"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// pictureFilter gives a stream a size. A part of it that has another shape than its
// header states gets black bars.
func pictureFilter(s *probe.Stream, colour string, width, height int) string {
	turns, mirrored := s.Orientation()
	if turns%2 == 1 {
		width, height = height, width
	}
	var filter string
	if s.Interlaced() {
		filter = "bwdif=mode=send_frame,"
	}
	stretch := fmt.Sprintf("eq(iw,%d)*eq(ih,%d)+lt(abs(dar*%d/%d-1),0.03)", s.Width, s.Height, height, width)
	filter += fmt.Sprintf("scale=w='if(%[1]s,%[2]d,clip(2*round(%[3]d*dar/2),2,%[2]d))':h='if(%[1]s,%[3]d,clip(2*round(%[2]d/dar/2),2,%[3]d))'", stretch, width, height)
	filter += colour + fmt.Sprintf(",format=yuv420p,pad=%d:%d:(ow-iw)/2:(oh-ih)/2", width, height)
	filter += []string{"", ",transpose=clock", ",hflip,vflip", ",transpose=cclock"}[turns]
	if mirrored {
		filter += ",hflip"
	}
	return filter
}

// colourFilter returns what follows the scaler's size, to give the limited and standard range.
func (m *Master) colourFilter(ctx context.Context, s *probe.Stream) (string, error) {
	if !highRange(s) {
		if pixel.Planar(s.PixelFormat).RGB {
			return ":out_range=tv:out_color_matrix=bt709", nil
		}
		return ":out_range=tv", nil
	}
	// Not every build has zimg, and only later scalers map tones.
	switch help, _, err := ffmpeg.Output(ctx, "ffmpeg", "-h", "filter=zscale"); {
	case bytes.HasPrefix(help, []byte("Filter zscale")):
		return ",zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv", nil
	case m.file.Version >= ffmpeg.V8_0:
		return ":out_range=tv:out_color_matrix=bt709:out_primaries=bt709:out_transfer=bt709:intent=perceptual", nil
	default:
		return "", cmp.Or(err, errors.New("its high dynamic range needs ffmpeg 8 or later, or one that has the filter zscale"))
	}
}

func highRange(s *probe.Stream) bool {
	return s.Transfer == "smpte2084" || s.Transfer == "arib-std-b67"
}

// Colours says how samples become light, in ffmpeg's names.
type Colours struct{ Matrix, Primaries, Transfer string }

// Colours returns those of the frames that [Master.Picture] gives of a track. Where the
// master states none, they are what players assume at its size, and not at a smaller one.
func (m *Master) Colours(t Track) Colours {
	c := Colours{"bt709", "bt709", "bt709"}
	s, err := m.stream(t.Name, probe.Video)
	if err != nil || highRange(s) || pixel.Planar(s.PixelFormat).RGB {
		return c
	}
	if s.Width < 1280 && s.Height <= 576 {
		c.Matrix = "smpte170m"
	}
	for _, tag := range []struct {
		to            *string
		stated, known string
	}{
		{&c.Matrix, s.Matrix, "bt709 bt470bg smpte170m bt2020nc"},
		{&c.Primaries, s.Primaries, "bt470bg smpte170m bt2020 smpte432"},
		{&c.Transfer, s.Transfer, "smpte170m iec61966-2-1"},
	} {
		if slices.Contains(strings.Fields(tag.known), tag.stated) {
			*tag.to = tag.stated
		}
	}
	return c
}
