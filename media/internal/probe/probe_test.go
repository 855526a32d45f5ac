package probe

import (
	"math"
	"testing"
)

const answer = `{"library_versions":[{"name":"libavformat","major":61,"minor":7}],
"packets":[{"stream_index":1,"pts":0,"size":"900"},{"stream_index":1,"pts":50,"size":"10"},{"stream_index":1,"pts":100},{"stream_index":1,"pts":900}],
"streams":[
{"index":0,"codec_type":"video","codec_name":"png","disposition":{"attached_pic":1}},
{"index":1,"codec_type":"video","codec_name":"vp8","width":4,"height":2,"pix_fmt":"yuv420p","time_base":"1/1000","r_frame_rate":"1000/1",
 "avg_frame_rate":"0/0","sample_aspect_ratio":"8:6","start_time":"0.5","tags":{"Duration":"00:01:00.5"},"side_data_list":[{"side_data_type":"Display Matrix",
 "displaymatrix":"\n00000000: 0 65536 0\n00000001: -65536 0 0\n00000002: 0 0 1073741824\n"}]},
{"index":2,"codec_type":"audio","codec_name":"opus","sample_rate":"48000","channels":3,"sample_fmt":"fltp","channel_layout":"3 channels (FL+FR+LFE2)","time_base":"1/1000","bit_rate":"N/A"}],
"format":{"format_name":"matroska,webm","duration":"70"}}`

func TestParse(t *testing.T) {
	f, err := Parse([]byte(answer))
	if err != nil {
		t.Fatal(err)
	}
	cover, picture, sound := f.Streams[0], f.Streams[1], f.Streams[2]
	turns, mirrored := picture.Orientation()
	for what, holds := range map[string]bool{
		"version":     f.Version == 61007,
		"names":       cover.Name == "cover:0" && picture.Name == "video:0" && sound.Name == "audio:0",
		"decodable":   !cover.Decodable() && picture.Decodable() && sound.Decodable(),
		"frame rate":  picture.FrameRate() == Ratio{20, 1},
		"pixel shape": picture.PixelAspect == Ratio{4, 3},
		"length":      f.Length(picture) == 60,
		"orientation": turns == 1 && !mirrored,
		"layout":      sound.NamedLayout() == "FL+FR+LFE2",
	} {
		if !holds {
			t.Errorf("the %s is misread", what)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(answer))
	f.Fuzz(func(t *testing.T, text []byte) {
		file, err := Parse(text)
		if err != nil {
			return
		}
		for _, s := range file.Streams {
			turns, _ := s.Orientation()
			rate, length, bits := s.FrameRate().Float(), file.Length(s), file.BitRate(s)
			if !(rate > 0 && rate <= 1000 && length >= 0) || math.IsInf(length, 0) || math.IsNaN(bits) || turns < 0 || turns > 3 {
				t.Fatalf("%s: rate %g, length %g, bit rate %g, turns %d", s.Title(), rate, length, bits, turns)
			}
		}
	})
}
