package media

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// account is what ffprobe and ffmpeg, asked in the plainest way, say of a file.
type account struct {
	facts  map[string]string // such as "1.tags.language"
	tracks []*played
}

// played is a video or audio stream as a player gets it.
type played struct {
	index   int
	rate    float64   // of sound
	length  float64   // seconds, if the container states where the padding of the last packet begins
	times   []float64 // of its frames
	decoded []byte    // small RGBA pictures, or the first channel as 16 bits
}

const keptFacts = "stream=codec_type,codec_name,profile,width,height,pix_fmt,sample_aspect_ratio,field_order,color_range," +
	"color_space,color_transfer,color_primaries,sample_rate,channels,channel_layout,bits_per_raw_sample,codec_tag_string,duration" +
	":stream_disposition:stream_tags:stream_side_data_list:format=format_name:format_tags:chapter=start_time,end_time:chapter_tags:program=program_num:program_tags" +
	":frame=stream_index,best_effort_timestamp_time,interlaced_frame,top_field_first:frame_side_data_list"

func describeFile(t *testing.T, path string) account {
	t.Helper()
	var r struct {
		Streams, Chapters, Frames, Programs []map[string]any
		Format                              map[string]any
	}
	if err := json.Unmarshal(run(t, filepath.Dir(path), "ffprobe", "-of json -show_entries "+keptFacts+" "+filepath.Base(path)), &r); err != nil {
		t.Fatal(err)
	}
	a := account{facts: map[string]string{"streams": strconv.Itoa(len(r.Streams))}}
	a.note("format", r.Format)
	for i, chapter := range r.Chapters {
		a.note(fmt.Sprint("chapter", i), chapter)
	}
	for i, program := range r.Programs {
		delete(program, "streams")
		a.note(fmt.Sprint("program", i), program)
	}
	for i, s := range r.Streams {
		a.note(strconv.Itoa(i), s)
		if kind := s["codec_type"]; kind != "audio" && kind != "video" || a.facts[fmt.Sprint(i, ".disposition.attached_pic")] == "1" {
			continue
		}
		track := &played{index: i}
		track.rate, _ = strconv.ParseFloat(fmt.Sprint(s["sample_rate"]), 64)
		if strings.HasPrefix(a.facts["format.format_name"], "mov") {
			track.length, _ = strconv.ParseFloat(fmt.Sprint(s["duration"]), 64)
		}
		for _, frame := range r.Frames {
			time, err := strconv.ParseFloat(fmt.Sprint(frame["best_effort_timestamp_time"]), 64)
			if n := len(track.times); err != nil && n > 1 {
				time, err = 2*track.times[n-1]-track.times[n-2], nil // MPEG may leave it implied
			} else if err != nil && n == 1 {
				time, err = track.times[0]+1.0/25, nil
			}
			if frame["stream_index"] != float64(i) || err != nil {
				continue
			}
			if track.times = append(track.times, time); len(track.times) == 1 && track.rate == 0 {
				delete(frame, "best_effort_timestamp_time")
				a.note(fmt.Sprint(i, ".frame"), frame)
			}
		}
		a.tracks = append(a.tracks, track)
	}
	return a
}

func (a account) note(name string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			a.note(name+"."+strings.ToLower(key), inner)
		}
	case []any:
		for _, inner := range value {
			if data, named := inner.(map[string]any); named {
				a.note(fmt.Sprint(name, ".", data["side_data_type"]), inner)
			}
		}
	default:
		a.facts[name] = fmt.Sprint(value)
	}
}

// play decodes every track of two files with one ffmpeg.
func play(t *testing.T, folder string, names [2]string, accounts [2]account, decoder string) {
	t.Helper()
	args := fmt.Sprintf("%[1]s -i %[2]s %[1]s -i %[3]s", decoder, names[0], names[1])
	for i, a := range accounts {
		for _, track := range a.tracks {
			how := "-vf scale=24:24:flags=area,format=rgba -fps_mode passthrough -f rawvideo"
			if track.rate > 0 {
				how = "-af pan=mono|c0=c0 -f s16le"
			}
			args += fmt.Sprintf(" -map %[1]d:%[2]d %[3]s %[1]d-%[2]d.raw", i, track.index, how)
		}
	}
	run(t, folder, "ffmpeg", args)
	for i, a := range accounts {
		for _, track := range a.tracks {
			track.decoded = load(t, filepath.Join(folder, fmt.Sprintf("%d-%d.raw", i, track.index)))
			if stated := 2 * int(math.Round(track.length*track.rate)); stated > 0 {
				track.decoded = track.decoded[:min(stated, len(track.decoded))]
			}
		}
	}
}

// compareFiles checks that a copy looks, sounds and reads like its source, but for the facts that match a pattern.
func compareFiles(t *testing.T, source, copied, except, decoder string) {
	t.Helper()
	before, after := describeFile(t, source), describeFile(t, copied)
	free := regexp.MustCompile(`tags\.(encoder|duration|vendor_id|.*brand|minor_version|.*uid|.*umid)|format_name|\d\.duration|CPB|Unregistered|GOP|AVPanScan|QP|^(` + except + `)$`)
	for name, value := range before.facts {
		if now := after.facts[name]; now != value && !free.MatchString(name) && value != "unknown" {
			t.Errorf("%s was %q and is %q", name, value, now)
		}
	}
	if len(before.tracks) != len(after.tracks) {
		t.Fatalf("%d tracks became %d", len(before.tracks), len(after.tracks))
	}
	play(t, filepath.Dir(source), [2]string{filepath.Base(source), filepath.Base(copied)}, [2]account{before, after}, decoder)
	var shift float64 // of the whole file, which nobody can notice
	for i, old := range before.tracks {
		now := after.tracks[i]
		if len(old.times) == 0 || len(now.times) == 0 {
			continue // a raw stream has no times
		}
		moved := now.times[0] - old.times[0]
		if old.rate == 0 {
			comparePictures(t, old, now)
		} else {
			moved += compareSound(t, old, now, !free.MatchString("samples"))
		}
		if i == 0 {
			shift = moved
		} else if math.Abs(moved-shift) > 0.0015 {
			t.Errorf("stream %d moved by %.4f s against the first", old.index, moved-shift)
		}
	}
}

func comparePictures(t *testing.T, old, now *played) {
	t.Helper()
	if len(old.times) != len(now.times) || len(old.decoded) != len(now.decoded) {
		t.Errorf("stream %d: %d frames in %d bytes became %d in %d", old.index, len(old.times), len(old.decoded), len(now.times), len(now.decoded))
		return
	}
	if min(old.length, now.length) > 0 && math.Abs(old.length-now.length) > 0.041 {
		t.Errorf("stream %d: %.3f s became %.3f", old.index, old.length, now.length)
	}
	for i := range old.times {
		if was, is := old.times[i]-old.times[0], now.times[i]-now.times[0]; math.Abs(was-is) > 0.0011 {
			t.Errorf("stream %d: frame %d moved from %.4f to %.4f s", old.index, i, was, is)
			break
		}
	}
	var noise float64
	for i := range old.decoded {
		noise += math.Pow(float64(old.decoded[i])-float64(now.decoded[i]), 2)
	}
	if psnr := 10 * math.Log10(255*255*float64(len(old.decoded))/noise); psnr < 35 {
		t.Errorf("stream %d: the picture as shown differs, at %.1f dB", old.index, psnr)
	}
}

// compareSound returns the seconds by which the sound lies later among the copy's samples.
func compareSound(t *testing.T, old, now *played, sameCount bool) float64 {
	t.Helper()
	a, b := integers(old.decoded), integers(now.decoded)
	piece := a[len(a)/2:][:600]
	lag, least := 0, math.Inf(1)
	for at := max(0, len(a)/2-3000); at < min(len(a)/2+3000, len(b)-len(piece)); at++ {
		var noise, signal float64
		for i, sample := range piece {
			noise, signal = noise+(sample-b[at+i])*(sample-b[at+i]), signal+sample*sample
		}
		if noise/signal < least {
			lag, least = at-len(a)/2, noise/signal
		}
	}
	if least > 0.03 {
		t.Errorf("stream %d: the sound differs, at %.1f dB", old.index, -10*math.Log10(least))
	}
	if sameCount && (len(a) != len(b) || lag != 0) {
		t.Errorf("stream %d: %d samples became %d, later by %d", old.index, len(a), len(b), lag)
	}
	return float64(lag) / old.rate
}

func integers(raw []byte) []float64 {
	samples := make([]float64, len(raw)/2)
	for i := range samples {
		samples[i] = float64(int16(binary.LittleEndian.Uint16(raw[2*i:])))
	}
	return samples
}
