package media

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// copyOf rewrites a file with nothing changed, and returns the copy's path.
func copyOf(t *testing.T, source, extension, warns string) string {
	t.Helper()
	f, copied := open(t, source), beside(source, "copy-"+filepath.Base(source)+extension)
	warnings, err := rewrite(t, f, copied, unchanged(f, ""))
	if err != nil {
		t.Fatal(err)
	}
	wantWarnings(t, warnings, warns)
	return copied
}

func listed(t *testing.T, path, args string) []string {
	t.Helper()
	return strings.Fields(string(run(t, filepath.Dir(path), "ffprobe", "-of csv=p=0 "+args+" "+filepath.Base(path))))
}

// captioned makes a raw stream in which each frame has its own captions, with zeros that need escaping.
func captioned(t *testing.T, name, encoder, seiHeader, slice string) string {
	t.Helper()
	path := generate(t, name, film+encoder+" -bf 0 -g 7")
	var out []byte
	for n, unit := range bytes.Split(load(t, path), []byte("\x00\x00\x01"))[1:] {
		if strings.IndexByte(slice, unit[0]) >= 0 {
			out = append(out, "\x00\x00\x00\x01"+seiHeader+"\x04\x11\xb5\x00\x31GA94\x03\x42\xff\xfc\x94"+string([]byte{byte(32 + n)})+"\xfa\x00\x00\xff\x80"...)
		}
		out = append(append(out, "\x00\x00\x01"...), unit...)
	}
	return save(t, path, out)
}

// captionsOf returns a checksum of each frame's captions, as ffmpeg's decoder finds them.
func captionsOf(t *testing.T, path string) []string {
	t.Helper()
	return strings.Fields(string(run(t, filepath.Dir(path), "ffprobe",
		"-of csv=p=0 -f lavfi -select_streams s -show_data_hash crc32 -show_entries packet=data_hash movie="+filepath.Base(path)+"[out0+subcc]")))
}

func TestCaptionsStayWithTheirFrames(t *testing.T) {
	t.Parallel()
	h264 := captioned(t, "raw.h264", "-c:v libx264", "\x06", "\x41\x65")
	hevc := captioned(t, "raw.hevc", x265+":bframes=0:open-gop=0", "\x4e\x01", "\x02\x26\x28")
	for _, c := range []struct{ raw, name, args, to, warns string }{
		{raw: h264, name: "reordered.mp4", args: sweep + "-g 6 -c:v libx264"},
		{raw: h264, name: "fields.ts", args: sweep + "-vf setfield=tff -flags +ildct -c:v libx264 -c:a ac3"},
		{raw: h264, name: "mpeg2.ts", args: "-bf 2 -g 6 -q:v 3"},
		{raw: h264, name: "mpeg2.mxf", args: "-bf 2 -g 6 -q:v 3", to: ".flv", warns: "is written as h264"},
		{raw: hevc, name: "hevc.mkv", args: "-c copy"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			source := generate(t, c.name, "-r 25 -i "+c.raw+" "+c.args)
			copied := copyOf(t, source, c.to, c.warns)
			if before, after := captionsOf(t, source), captionsOf(t, copied); len(before) != 15 || !slices.Equal(before, after) {
				t.Errorf("the captions were\n%s\nand are\n%s", before, after)
			}
			if c.to == "" {
				compareFiles(t, source, copied, "", "")
				askMediaInfo(t, source, copied, "")
			}
		})
	}
	copyOf(t, generate(t, "lost.mp4", "-r 25 -i "+h264+" -c copy"), ".webm", "loses its closed captions, which cannot be written into vp9")
}

func TestKeyFramesStay(t *testing.T) {
	t.Parallel()
	source := generate(t, "keys.mkv", film+"-vf negate=enable='gt(n,5)' -map 0 -map 0 -map 0 -map 0 -map 0 -forced-idr 1 -force_key_frames expr:eq(n,3)+eq(n,4)+eq(n,11) -sc_threshold:0 0 "+
		"-sc_threshold:3 1000000000 -sc_threshold:4 1000000000 -c:0 libx264 -c:1 libx265 -x265-params log-level=none:scenecut=0 -c:2 libvpx-vp9 -cpu-used 5 -c:3 mpeg2video -bf:3 2 -c:4 mpeg4")
	keys := func(path string) []string {
		packets := listed(t, path, "-show_entries packet=stream_index,pts_time,flags")
		return slices.Sorted(slices.Values(slices.DeleteFunc(packets, func(p string) bool { return !strings.Contains(p, "K") })))
	}
	if before, after := keys(source), keys(copyOf(t, source, "", "")); len(before) < 20 || !slices.Equal(before, after) {
		t.Errorf("the key frames were\n%s\nand are\n%s", before, after)
	}
}

// rates returns the mean bits a second at 25 frames, and those of the busiest second.
func rates(t *testing.T, path string) (mean, peak float64) {
	t.Helper()
	var bits []float64
	for _, size := range listed(t, path, "-select_streams v -show_entries packet=size") {
		bytes, _ := strconv.ParseFloat(strings.Trim(size, ","), 64)
		bits = append(bits, 8*bytes)
	}
	for i := range bits {
		var second float64
		for _, b := range bits[i:min(i+25, len(bits))] {
			second += b
		}
		mean, peak = mean+25*bits[i]/float64(len(bits)), max(peak, second)
	}
	return mean, peak
}

func TestLimitsOnTheBitRateStay(t *testing.T) {
	t.Parallel()
	const grain = "-f lavfi -i testsrc2=s=176x144:r=25:d=2,noise=c0s=30:c0f=t "
	for name, c := range map[string]struct {
		args     string
		limit    float64 // rate and buffer together: the most that one second can hold
		constant bool
	}{
		"level.mp4":    {args: "-level 1.2 -b:v 400k -maxrate 470k -bufsize 100k -bsf:v filter_units=remove_types=6", limit: 480e3 + 1250e3},
		"settings.mp4": {args: "-level 3.1 -profile:v main -b:v 400k -maxrate 400k -bufsize 100k", limit: 500e3},
		"hrd.mkv":      {args: "-b:v 300k -maxrate 900k -bufsize 200k -nal-hrd vbr", limit: 1100e3},
		"constant.ts":  {args: "-c:v libx264 -b:v 600k -maxrate 600k -bufsize 100k -nal-hrd cbr", limit: 700e3, constant: true},
		"hevc.mp4":     {args: x265 + ":level-idc=41:high-tier=0:hrd=1 -b:v 400k -maxrate 400k -bufsize 100k", limit: 500e3},
		"disc.vob":     {args: "-f dvd -b:v 900k -maxrate 1M -bufsize 229376 -bf 2 -dc 10 -gop_timecode 01:02:03:04", limit: 1230e3},
		"master.mxf":   {args: "-pix_fmt yuv422p -b:v 2M -minrate 2M -maxrate 2M -bufsize 327680 -bf 2 -flags +cgop -sc_threshold 1000000000", limit: 2328e3, constant: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := generate(t, name, grain+c.args)
			copied := copyOf(t, source, "", "")
			before, _ := rates(t, source)
			if after, peak := rates(t, copied); peak > c.limit || c.constant && math.Abs(after/before-1) > 0.1 {
				t.Errorf("a mean of %.0f bit/s became %.0f, with %.0f in the busiest second", before, after, peak)
			}
			askMediaInfo(t, source, copied, "")
		})
	}
}

// MediaInfo reads these fields, and so checks both the parser and the encoder's options.
func TestAC3KeepsHowItIsPlayed(t *testing.T) {
	t.Parallel()
	const levels = "-dialnorm:0 -24 -dialnorm:1 -20 -dialnorm:2 -27 -dialnorm:3 -18 -dmix_mode loro -ltrt_cmixlev 1.189 -ltrt_surmixlev 0.841 -loro_cmixlev 0.5 -loro_surmixlev 0 " +
		"-mixing_level 105 -room_type small -copyright 1 -original 0 "
	source := generate(t, "dolby.mka", sweep+"-map 0 -map 0 -map 0 -map 0 -c:0 ac3 -c:1 eac3 -c:2 ac3 -c:3 eac3 -ac:0 6 -ac:1 6 -ac:2 2 -ac:3 2 "+levels+
		"-center_mixlev:0 0.5 -surround_mixlev:0 0.707 -dsur_mode:2 on -dsur_mode:3 on -audio_service_type:2 hi -audio_service_type:1 vi")
	if facts := secondOpinion(t, source); facts["Audio1.dialnorm"] != `"-20"` || facts["Audio1.ServiceKind"] != `"VI"` {
		t.Fatalf("MediaInfo does not report the fields: %v", facts)
	}
	copied := copyOf(t, source, "", "")
	askMediaInfo(t, source, copied, "Audio[02].dynrng.*") // version 23 reads these from the wrong bits after the extended fields
	// Not every version reports the downmix levels. One encoder wrote both files, so the headers are the same bytes.
	for stream := range 4 {
		header := func(path string) []byte {
			return run(t, filepath.Dir(path), "ffmpeg", fmt.Sprintf("-i %s -map 0:%d -c copy -f data -", filepath.Base(path), stream))[4:12]
		}
		if before, after := header(source), header(copied); !bytes.Equal(before, after) {
			t.Errorf("stream %d began with %x and begins with %x", stream, before, after)
		}
	}

	quiet, loud := generate(t, "a.ac3", sweep+"-dialnorm -24"), generate(t, "b.ac3", sweep+"-t 0.3 -dialnorm -31")
	copyOf(t, save(t, beside(quiet, "both.ac3"), append(load(t, loud), load(t, quiet)...)), "", "dialogue level in mid-stream, to -31; the copy has -24")
	copyOf(t, quiet, ".flac", "7 dB louder")
}

func TestDeepAndLoudSoundIsNotCut(t *testing.T) {
	t.Parallel()
	source := generate(t, "loud.wv", sweep+"-af aformat=flt,volume=8:precision=float -sample_fmt fltp")
	decoded := func(path string) []byte {
		return run(t, filepath.Dir(path), "ffmpeg", "-i "+filepath.Base(path)+" -f f32le -")
	}
	for extension, warns := range map[string]string{"": "", ".wav": "written as pcm_f32le"} {
		if !bytes.Equal(decoded(source), decoded(copyOf(t, source, extension, warns))) {
			t.Errorf("the samples changed in the copy named %q", extension)
		}
	}
	copyOf(t, source, ".flac", `12\.0 dB above full scale`)
	for _, name := range []string{"wide.wv", "wide.flac"} { // ffmpeg 5 writes 24 bits of the latter
		source := generate(t, name, sweep+"-af aformat=s32 -bits_per_raw_sample 32 -strict experimental")
		compareFiles(t, source, copyOf(t, source, "", ""), "", "")
	}
}

func TestBoxesBesideTheMovieStay(t *testing.T) {
	t.Parallel()
	const xmp = "\x00\x00\x00\x20uuid\xbe\x7a\xcf\xcb\x97\xa9\x42\xe8\x9c\x71\x99\x94\x91\xe3\xaf\xac(c) Mine"
	const signature = "\x00\x00\x00\x1cuuid\xd8\xfe\xc3\xd6\x1b\x0e\x48\x3c\x92\x97\x58\x28\x87\x7e\xc4\x81hash"
	for _, flags := range []string{"faststart", "frag_keyframe+empty_moov"} {
		source := generate(t, "film.mp4", film+"-movflags "+flags)
		save(t, source, append(load(t, source), xmp+signature...))
		if data := load(t, copyOf(t, source, "", "^its C2PA manifest is left out[^\n]*\n$")); !bytes.HasSuffix(data, []byte(xmp)) {
			t.Errorf("%s: the XMP is lost", flags)
		}
		if flags == "faststart" {
			copyOf(t, source, ".mkv", "its XMP is left out")
		}
	}
}

func TestCodedSoundIsNotTakenForPCM(t *testing.T) {
	t.Parallel()
	dts := load(t, generate(t, "sound.dts", sweep+"-ac 2 -ar 44100 -strict experimental -b:a 1411200"))
	spdif := load(t, generate(t, "sound.spdif", sweep+"-ac 2 -c:a ac3"))
	noise := run(t, ".", "ffmpeg", sweep+"-ac 2 -t 0.6 -f s16le -")
	for name, c := range map[string]struct {
		samples []byte
		kind    string
	}{
		"at-once.wav": {dts, "DTS"}, "after-silence.wav": {slices.Concat(make([]byte, 400), dts), "DTS"},
		"after-seconds.wav": {slices.Concat(make([]byte, 4<<20), spdif), "AC-3"}, "after-sound.wav": {slices.Concat(noise, spdif), "AC-3"},
		"ripped.flac": {dts, "DTS"},
	} {
		source := save(t, filepath.Join(t.TempDir(), name), waveFile(2, 44100, c.samples))
		if filepath.Ext(name) == ".flac" {
			source = generate(t, name, "-f s16le -ar 44100 -ac 2 -i "+save(t, beside(source, "raw"), c.samples))
		}
		f, copied := open(t, source), beside(source, "copy"+filepath.Ext(name))
		_, err := rewrite(t, f, copied, unchanged(f, ""))
		wantError(t, err, source, c.kind+" packed to pass for PCM")
		wantNoFile(t, copied)
	}
}

// v410 is a codec up to ffmpeg 8, and then a raw pixel format.
func TestV410(t *testing.T) {
	t.Parallel()
	encoders, err := ffmpeg.Encoders(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	source := generate(t, "capture.mov", film+map[bool]string{true: "-c:v v410", false: "-c:v rawvideo -pix_fmt v30xle"}[encoders["v410"]])
	sums := func(path string) []string {
		return listed(t, path, "-show_data_hash crc32 -show_entries packet=data_hash:stream=codec_tag_string")
	}
	if before, after := sums(source), sums(copyOf(t, source, "", "")); !slices.Contains(before, "v410") || !slices.Equal(before, after) {
		t.Errorf("the frames were %s and are %s", before, after)
	}
}

// The real ffmpeg is run through a script that leaves some encoders off its list.
func TestAnFFmpegWithFewerEncoders(t *testing.T) {
	ogg, mp3, movie := generate(t, "a.ogg", sweep+"-c:a libvorbis"), generate(t, "a.mp3", sweep), generate(t, "a.mp4", film)
	program, err := exec.LookPath("ffmpeg")
	if _, noShell := exec.LookPath("sh"); err != nil || noShell != nil {
		t.Fatal(err, noShell)
	}
	script := fmt.Sprintf("#!/bin/sh\ncase \"$*\" in *-encoders) %[1]q \"$@\" | grep -v -E 'vorbis|lame|libx264' ;; *) exec %[1]q \"$@\" ;; esac\n", program)
	if err := os.WriteFile(beside(ogg, "ffmpeg"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", filepath.Dir(ogg)+string(os.PathListSeparator)+os.Getenv("PATH"))
	copyOf(t, ogg, "", "needs the encoder libvorbis, which this ffmpeg lacks, so it is written as opus")
	copyOf(t, movie, "", "needs the encoder libx264, which this ffmpeg lacks, so it is written as hevc")
	f := open(t, mp3)
	_, err = rewrite(t, f, beside(mp3, "copy.mp3"), unchanged(f, ""))
	wantError(t, err, mp3, regexp.QuoteMeta("libmp3lame, which this ffmpeg lacks, and .mp3 takes no other codec that will do; name the output .mkv"))
}
