package probe

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// The types of side data that are understood.
const (
	DisplayMatrix    = "Display Matrix"
	MasteringDisplay = "Mastering display metadata"
	LightLevel       = "Content light level metadata"
	DolbyVision      = "DOVI configuration record"
	BufferProperties = "CPB properties"
	GOPTimecode      = "GOP timecode"
)

// SideData is something that a stream or a frame says beside its samples.
type SideData struct {
	Type   string `json:"side_data_type"`
	Matrix string `json:"displaymatrix"`

	RedX         Number `json:"red_x"`
	RedY         Number `json:"red_y"`
	GreenX       Number `json:"green_x"`
	GreenY       Number `json:"green_y"`
	BlueX        Number `json:"blue_x"`
	BlueY        Number `json:"blue_y"`
	WhiteX       Number `json:"white_point_x"`
	WhiteY       Number `json:"white_point_y"`
	MinLuminance Number `json:"min_luminance"`
	MaxLuminance Number `json:"max_luminance"`
	MaxContent   Number `json:"max_content"`
	MaxAverage   Number `json:"max_average"`

	DolbyProfile Number `json:"dv_profile"`
	MaxBitRate   Number `json:"max_bitrate"`
	BufferSize   Number `json:"buffer_size"`
	Timecode     string `json:"timecode"`
}

// Frame is what a decoded frame says of itself, which a header may omit or get wrong.
type Frame struct {
	Interlaced int        `json:"interlaced_frame"`
	TopFirst   int        `json:"top_field_first"`
	Matrix     string     `json:"color_space"`
	Transfer   string     `json:"color_transfer"`
	Primaries  string     `json:"color_primaries"`
	SideData   []SideData `json:"side_data_list"`
	Facts      Facts      `json:"-"`
}

// FirstFrame describes a stream's first frame. It is empty if the first packets give none.
func (f *File) FirstFrame(ctx context.Context, s *Stream) (Frame, error) {
	packets := "2"
	if f.Discontinuous() {
		packets = "30" // a recorded broadcast seldom begins with a key frame
	}
	args := append(ffmpeg.PixelLimit(), "-of", "json", "-select_streams", strconv.Itoa(s.Index), "-show_frames", "-read_intervals", "%+#"+packets)
	out, _, err := ffmpeg.Output(ctx, "ffprobe", append(args, f.Input()...)...)
	if err != nil {
		return Frame{}, err
	}
	var r struct {
		Frames []Frame `json:"frames"`
	}
	var facts allFacts
	if err := errors.Join(json.Unmarshal(out, &r), json.Unmarshal(out, &facts)); err != nil {
		return Frame{}, fmt.Errorf("reading ffprobe's answer: %w", err)
	}
	first := append(r.Frames, Frame{})[0]
	first.Facts = append(facts.Frames, nil)[0]
	return first, nil
}

// Find returns the first side data of a type.
func Find(list []SideData, kind string) (SideData, bool) {
	for _, data := range list {
		if data.Type == kind {
			return data, true
		}
	}
	return SideData{}, false
}

// Transform returns the stream's display matrix, row by row as MP4 stores it.
func (s *Stream) Transform() (matrix [9]int32, found bool) {
	data, _ := Find(s.SideData, DisplayMatrix)
	count := 0
	for word := range strings.FieldsSeq(data.Matrix) {
		if value, err := strconv.ParseInt(word, 10, 32); err == nil && count < len(matrix) {
			matrix[count] = int32(value)
			count++
		}
	}
	return matrix, count == len(matrix)
}

// Orientation returns the quarter turns clockwise, and then the flip from left
// to right, that show the picture. Other angles go to the nearest quarter turn.
func (s *Stream) Orientation() (turns int, mirrored bool) {
	m, found := s.Transform()
	if !found {
		return 0, false
	}
	// A stored (x, y) is shown at (ax + cy, bx + dy), with y pointing down.
	a, b, c, d := float64(m[0]), float64(m[1]), float64(m[3]), float64(m[4])
	if mirrored = a*d < b*c; mirrored {
		a = -a
	}
	return int(math.Round(math.Atan2(b, a)/(math.Pi/2))) & 3, mirrored
}
