//go:build wide

package media

import "testing"

// These take some minutes. Run them with -tags wide after a change to the plan or to ffmpeg.

func TestRewriteKeepsMoreVideo(t *testing.T) {
	t.Parallel()
	const pal, fields = "-f lavfi -i testsrc2=s=720x576:r=25:d=0.2 ", "-vf setfield=tff -flags +ildct "
	turned := &[9]int32{0, -one, 0, one, 0, 0, 0, 0, 1 << 30}
	testKinds(t, []kind{
		{name: "uneven.mkv", args: film + sweep + uneven},
		{name: "uneven.webm", args: film + sweep + uneven + "-c:v libvpx -b:v 500k -c:a libvorbis"},
		{name: "uneven.ts", args: film + uneven + "-c:v libx264"},
		{name: "dropped.avi", args: film + sweep + "-vf select='mod(n+1,4)' -fps_mode vfr -c:v mpeg4 -q:v 3 -vtag XVID", except: "samples"},
		{name: "microseconds.avi", args: film + "-r 1000000/33333 -c:v mjpeg -q:v 2"},
		{name: "pulldown.ts", args: film + "-vf fps=60000/1001,setpts=trunc(N*2.5) -fps_mode passthrough -enc_time_base 1001/60000 -q:v 3"},
		{name: "old.mov", args: film + "-map 0 -map 0 -c:0 mjpeg -c:1 mpeg4 -q:v 2"},
		{name: "h264.avi", args: film + sweep + "-c:v libx264 -c:a ac3", except: "(General|Audio)0.Duration"}, // it counts the empty chunks that delay the sound
		{name: "late-sound.mkv", args: film + "-itsoffset 0.3 " + sweep + "-c:a libopus"},
		{name: "late-picture.mp4", args: "-itsoffset 0.32 " + film + sweep + "-fps_mode passthrough"},
		{name: "copied-picture.mp4", args: film + sweep, only: Audio, matrix: turned},
		{name: "copied-picture.ts", args: film + sweep + "-c:v libx264", only: Audio},
		{name: "copied-sound.ts", args: film + sweep + "-c:v libx264 -output_ts_offset 5000", only: Video},
		{name: "wrapping.ts", args: film + sweep + "-c:v libx264 -output_ts_offset 95442", except: ".*Delay|.*Duration"},
		{name: "fragments.mp4", args: film + sweep + "-g 5 -movflags frag_keyframe+empty_moov", except: "samples"},
		{name: "ntsc.mp4", args: film + "-r 30000/1001 -timecode 00:59:59;28 -profile:v baseline"},
		{name: "turned.mp4", args: film, matrix: turned, to: ".mkv", except: `0\.(width|height|side_data_list.*|frame.side.*)`, warns: ".*"},
		{name: "broadcast.ts", args: film + sweep + "-c:v libx264 -c:a aac", to: ".mp4"},
		{name: "phone.mp4", args: film + sweep, to: ".mkv"},
		{name: "hlg.mkv", args: film + x265 + " -pix_fmt yuv422p10le -color_range pc -vf setparams=color_primaries=bt2020:color_trc=arib-std-b67:colorspace=bt2020nc"},
		{name: "hdr10.mkv", args: film + hdr10 + x265 + mastered},
		{name: "fields.mp4", args: film + fields},
		{name: "fields.mkv", args: film + "-vf setfield=bff -field_order bt -c:v ffv1"},
		{name: "fields.mov", args: film + fields + "-c:v prores_ks -profile:v 1"},
		{name: "bottom-fields.mov", args: film + "-vf setfield=bff -flags +ildct -c:v prores_ks -profile:v 2"},
		{name: "layouts.mkv", args: film + "-map 0 -map 0 -map 0 -map 0 -c:v libx264 -pix_fmt:0 yuv444p -pix_fmt:1 yuv422p10le -pix_fmt:2 gray -c:3 libx264rgb"},
		{name: "colours.mkv", args: film + "-vf setparams=color_primaries=bt470bg:color_trc=bt470bg:colorspace=bt470bg:range=tv"},
		{name: "av1.mp4", args: film + "-c:v libaom-av1 -cpu-used 8 " + hdr10},
		{name: "full.webm", args: film + "-color_range pc -colorspace bt709 -cpu-used 5"},
		{name: "screen.mov", args: film + "-map 0 -map 0 -map 0 -c:0 qtrle -pix_fmt:0 argb -c:1 png -c:2 rawvideo -pix_fmt:2 uyvy422"},
		{name: "palette.mov", args: film + "-c:v png -pix_fmt pal8", except: "0.pix_fmt", warns: "too few colours"},
		{name: "raw.avi", args: film + "-map 0 -map 0 -map 0 -c:0 rawvideo -pix_fmt:0 bgr24 -c:1 huffyuv -c:2 utvideo"},
		{name: "tape.dv", args: pal + sweep + "-pix_fmt yuv420p -ac 2 -t 0.2"},
		{name: "tape.avi", args: pal + "-c:v dvvideo -pix_fmt yuv420p -aspect 16:9", except: "Video0.Scan.*"},
		{name: "xdcam.mxf", args: pal + sweep + fields + "-pix_fmt yuv422p -q:v 3 -timecode 10:00:00:00 -t 0.2"},
		{name: "avid.mxf", args: "-f lavfi -i testsrc2=s=1920x1080:r=25:d=0.08 -c:v dnxhd -b:v 36M -pix_fmt yuv422p"},
		{name: "disc.vob", args: film + sweep + "-q:v 1 -qmin 1 -s 352x288 -c:a ac3"},
		{name: "camcorder.mts", args: film + sweep + "-c:v libx264 -c:a ac3 -mpegts_m2ts_mode 1"},
		{name: "stream.flv", args: film + sweep + "-c:v libx264 -c:a aac"},
		{name: "old.flv", args: film + sweep + "-q:v 3 -ar 44100", except: "samples"},
		{name: "windows.wmv", args: film + sweep + "-q:v 3"},
		{name: "theora.ogv", args: film + sweep + "-c:v libtheora -q:v 8", needs: "libtheora"},
		{name: "phone.3gp", args: film + sweep + "-s 176x144 -q:v 3 -c:a aac -ar 16000"},
		{name: "reordered.avi", args: film + "-map 0 -map 0 -c:0 libx264 -b-pyramid:0 none -c:1 mpeg4 -q:1 3 -bf 2"},
		{name: "recorder.asf", args: film + "-c:v libx264 -bf 0"},
		{name: "recorder.mpg", args: film + x265 + " -s 352x288 -crf 10"},
		{name: "long-gop.mxf", args: film + "-c:v libx264 -bf 0"},
		{name: "latm.ts", args: film + sweep + "-c:v libx264 -c:a aac -mpegts_flags latm"},
		{name: "capture.mov", args: film + "-map 0 -map 0 -map 0 -c:0 r210 -c:1 r10k -c:2 speedhq -q:2 2"},
		{name: "stage.mov", args: film + "-map 0 -map 0 -map 0 -c:v hap -format:1 hap_alpha -format:2 hap_q", needs: "hap"},
		{name: "screen.flv", args: film + "-c:v flashsv"},
		{name: "misnamed.webm", args: film + sweep + "-c:v libx264 -c:a aac -f mp4"},
		{name: "misnamed.mp4", args: film + sweep + "-c:v libvpx -b:v 500k -c:a libopus -f webm"},
		{name: "misnamed.ts", args: film + sweep + "-c:v libx264 -c:a pcm_bluray -ac 2 -mpegts_m2ts_mode 1"},
		{name: "bare.h264", args: film},
		{name: "bare.y4m", args: film},
		{name: "animation.gif", args: film, to: ".mkv", except: `0\..*`, warns: "gif.* is written as"},
	})
}

func TestRewriteKeepsMoreSound(t *testing.T) {
	t.Parallel()
	const surround = "-af pan=5.1(side)|c0=c0|c2=c0|c5=c0 "
	testKinds(t, []kind{
		{name: "aac.m4a", args: sweep + cover + "-map 0 -map 1 -c:v mjpeg -disposition:1 attached_pic -ar 44100 -metadata album=Things"},
		{name: "alac.m4a", args: sweep + "-c:a alac -sample_fmt s32p"},
		{name: "codecs.mp4", args: sweep + "-map 0 -map 0 -map 0 -map 0 -c:0 eac3 -c:1 ac3 -c:2 libmp3lame -c:3 libopus -movie_timescale 48000"},
		{name: "codecs.mka", args: sweep + "-map 0 -map 0 -map 0 -map 0 -map 0 -strict -2 -c:0 libvorbis -c:1 libmp3lame -c:2 dca -c:3 truehd -c:4 eac3 -ac 2"},
		{name: "bare.aac", args: sweep},
		{name: "bare.ac3", args: sweep + surround},
		{name: "bare.mp2", args: sweep},
		{name: "headless.mp3", args: sweep + "-write_xing 0"},
		{name: "low.mp3", args: sweep + "-ar 8000"},
		{name: "low.ogg", args: sweep + "-ar 8000 -metadata artist=Somebody"},
		{name: "cover.flac", args: sweep + cover + "-map 0 -map 1 -c:v png -disposition:1 attached_pic", to: ".ogg", except: `1\.tags.*`},
		{name: "big.aiff", args: sweep + "-c:a pcm_s24be"},
		{name: "float.caf", args: sweep + "-c:a pcm_f32le"},
		{name: "mulaw.wav", args: sweep + "-ar 8000 -c:a pcm_mulaw -metadata title=Call"},
		{name: "microsoft.wav", args: sweep + "-c:a adpcm_ms -block_size 512 -ac 2"},
		{name: "mp3.wav", args: sweep + "-c:a libmp3lame", except: "samples"},
		{name: "mp2.wav", args: sweep + "-c:a mp2"},
		{name: "g726.wav", args: sweep + "-ar 8000 -c:a g726 -b:a 40k"},
		{name: "ima4.caf", args: sweep + "-c:a adpcm_ima_qt"},
		{name: "ima4.aifc", args: sweep + "-c:a adpcm_ima_qt"},
		{name: "avid.mxf", args: sweep + "-f mxf_opatom"},
		{name: "misnamed.mp3", args: sweep + "-c:a aac -f ipod"},
		{name: "layer2.mp3", args: sweep + "-c:a mp2 -f mp2"},
		{name: "many.w64", args: sweep + "-af pan=hexadecagonal|c0=c0|c11=c0"},
		{name: "packed.wv", args: sweep + "-sample_fmt s16p"},
		{name: "windows.wma", args: sweep + "-ar 44100"},
		{name: "master.wav", args: sweep + surround + "-c:a pcm_s24le", to: ".flac", except: `0\.codec_name`, warns: "is written as flac"},
	})
}

func TestMoreCutShort(t *testing.T) {
	t.Parallel()
	testCutShort(t, map[string]string{
		"a.avi": "-an", "b.flv": "-an", "c.wmv": "-an", "d.mxf": "-an", "e.aiff": "", "f.m4a": "-vn -movflags faststart",
		"g.wav": "-c:a pcm_mulaw", "h.w64": "", "j.caf": "", "k.webm": "-vn",
	})
}
