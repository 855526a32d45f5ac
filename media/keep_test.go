package media

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
)

// kind is a kind of file that must come through a rewrite as it was.
type kind struct {
	name    string    // of the source
	args    string    // how ffmpeg makes it; " && " separates runs
	matrix  *[9]int32 // to give the first track of an MP4
	to      string    // the copy's extension, if another
	only    Kind
	except  string // pattern of the facts that may change
	warns   string
	decoder string
	needs   string // an encoder that some builds of ffmpeg lack; without it no such source can be made
}

const (
	subtitles = "1\n00:00:00,100 --> 00:00:00,300\nHello\n\n2\n00:00:00,400 --> 00:00:00,500\nAgain\n"
	chapters  = ";FFMETADATA1\ntitle=A title\nartist=Somebody\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=200\ntitle=One\n" +
		"[CHAPTER]\nTIMEBASE=1/1000\nSTART=200\nEND=600\ntitle=Two\n"
	cover    = "-f lavfi -i color=red:s=16x16:d=0.04 "
	x265     = "-c:v libx265 -x265-params log-level=none"
	hdr10    = "-vf format=yuv420p10le,setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc "
	mastered = ":master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=1000,400 "
	uneven   = "-vf settb=1/1000,setpts='N*40+mod(N*N,7)*5+gt(N,8)*700' -fps_mode passthrough -enc_time_base 1/1000 "
	one      = 1 << 16 // in a display matrix
)

func (k kind) generate(t *testing.T) string {
	t.Helper()
	source := filepath.Join(t.TempDir(), k.name)
	save(t, beside(source, "text.srt"), []byte(subtitles))
	save(t, beside(source, "chapters.txt"), []byte(chapters))
	for args := range strings.SplitSeq(k.args+" "+k.name, " && ") {
		run(t, filepath.Dir(source), "ffmpeg", args)
	}
	if k.matrix != nil {
		setMatrix(t, source, 0, *k.matrix)
	}
	return source
}

func setMatrix(t *testing.T, path string, track int, matrix [9]int32) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err == nil {
		err = errors.Join(boxes.SetMatrix(file, int64(len(load(t, path))), track, matrix), file.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func testKinds(t *testing.T, kinds []kind) {
	encoders, err := ffmpeg.Encoders(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range kinds {
		if k.needs != "" && !encoders[k.needs] {
			continue
		}
		t.Run(k.name+k.to, func(t *testing.T) {
			t.Parallel()
			source := k.generate(t)
			copied := beside(source, "copy"+filepath.Ext(k.name+k.to))
			f := open(t, source)
			warnings, err := rewrite(t, f, copied, unchanged(f, k.only))
			if err != nil {
				t.Fatal(err)
			}
			wantWarnings(t, warnings, k.warns)
			if k.to != "" {
				k.except += `|.*codec_tag_string|.*handler_name|.*language|.*disposition.default|samples|program.*|0.color_range`
			}
			compareFiles(t, source, copied, k.except, k.decoder)
			if k.to == "" {
				askMediaInfo(t, source, copied, k.except)
			}
		})
	}
}

// Streams share files here, since starting ffmpeg costs more than running it.
func TestRewriteKeepsEverythingElse(t *testing.T) {
	t.Parallel()
	testKinds(t, []kind{
		{name: "streams.mkv", args: film + sweep + "-i text.srt -i chapters.txt " + cover + "-map 4 cover.png && " + film + sweep +
			"-i text.srt -i chapters.txt -map 1 -map 2 -map 0 -map 1 -map 2 -map 1 -map_metadata 3 -c:a:0 aac -c:a:1 flac -c:a:2 ac3 -c:s:1 srt " +
			"-metadata:s:0 language=fra -metadata:s:1 language=deu -metadata:s:3 title=Commentary -disposition:0 0 -disposition:3 default+comment " +
			"-disposition:4 forced -attach text.srt -metadata:s:6 mimetype=font/ttf -attach cover.png -metadata:s:7 mimetype=image/png"},
		{name: "streams.mp4", args: film + sweep + "-i text.srt -i chapters.txt " + cover + "-map 0 -map 1 -map 2 -map 4 -map_metadata 3 " +
			"-c:v:0 libx264 -c:s mov_text -c:v:1 png -disposition:3 attached_pic -metadata:s:1 language=jpn -metadata creation_time=2020-02-03T04:05:06Z"},
		{name: "copied-sound.mp4", args: film + "-itsoffset 0.2 " + sweep + uneven, only: Video, except: "samples"},
		{name: "held.mp4", args: film + "-bf 0 -bsf:v setts=duration='if(eq(N,14),2/TB,DURATION)'"},
		{name: "slowing.mp4", args: film + "-vf setpts='PTS+(gt(N,3)+gt(N,12)*(N-12))/TB' -fps_mode passthrough -bf 0",
			except: `Video0\.FrameRate_M(in|ax)imum`}, // of the steps of decoding, which reordering moves
		{name: "edit-list.mp4", args: film + sweep + "whole.mp4 && -ss 0.13 -i whole.mp4 -c copy"},
		{name: "mirrored.mov", args: film + "-vf setsar=4/3 -color_range pc -pix_fmt yuvj420p -timecode 01:02:03:04 -movflags use_metadata_tags -metadata com.example.make=Phone",
			matrix: &[9]int32{0, one, 0, one, 0, 0, 0, 0, 1 << 30}},
		{name: "hdr10.mp4", args: film + hdr10 + x265 + mastered + "-tag:v hvc1", matrix: &[9]int32{0, one, 0, -one, 0, 0, 0, 0, 1 << 30}},
		{name: "masters.mov", args: "-f lavfi -i testsrc2=s=256x128:r=25:d=0.12 " + sweep + "-map 0 -map 0 -map 0 -map 1 -c:v:0 prores_ks -profile:v:0 3 " +
			"-c:v:1 prores_ks -profile:v:1 4 -pix_fmt:v:1 yuva444p10le -c:v:2 dnxhd -profile:v:2 dnxhr_hqx -pix_fmt:v:2 yuv422p10le " +
			"-vf setparams=color_primaries=bt709:color_trc=bt709:colorspace=bt709 -c:a pcm_s24le"},
		{name: "odd-alpha.webm", args: film + sweep + "-vf scale=97:65,format=yuva420p,geq='lum=p(X,Y):cb=p(X,Y):cr=p(X,Y):a=2*X' -c:v libvpx-vp9 -cpu-used 5", decoder: "-c:v libvpx-vp9"},
		{name: "fields.ts", args: film + sweep + "-map 0 -map 0 -map 1 -map 1 -vf setsar=32/27,setfield=bff -flags +ildct+ilme -c:v:0 mpeg2video -q:v:0 3 -c:v:1 libx264 " +
			"-c:a:0 mp2 -c:a:1 aac -metadata:s:a:0 language=swe -program program_num=7:title=One:st=0:st=2 -program program_num=9:title=Two:st=1:st=3"},
		{name: "browser.webm", args: film + "-vf settb=1/16000,setpts='trunc(N/4)*2400+mod(N,4)' -fps_mode passthrough -enc_time_base 1/16000 -c:v libvpx -b:v 500k -live 1"},
		{name: "program.mpg", args: film + sweep + "-q:v 3 -bf 2"},
		{name: "camera.avi", args: film + sweep + "-map 0 -map 0 -map 1 -c:v:0 mjpeg -pix_fmt:v:0 yuvj422p -c:v:1 mpeg4 -q:v 3 -c:a pcm_s16le"},
		{name: "recorder.avi", args: film + sweep + "-map 0 -map 0 -map 1 -c:v:0 libx264 -c:v:1 libx265 -x265-params log-level=none -tag:v:1 HEVC -bf 0 -c:a pcm_mulaw -ar 8000"},
		{name: "intra.mxf", args: film + "-c:v libx264 -pix_fmt yuv422p10le -g 1"},
		{name: "misnamed.wav", args: sweep + "-c:a libopus -f webm"},
		{name: "zero-tags.mp4", args: film + "-bsf:v h264_metadata=colour_primaries=0:transfer_characteristics=0:matrix_coefficients=0"},
		{name: "cover.mp3", args: sweep + cover + "-i chapters.txt -map 0 -map 1 -map_metadata 2 -c:v png -b:a 192k"},
		{name: "deep.flac", args: sweep + cover + "-map 0 -map 1 -c:v png -disposition:1 attached_pic -sample_fmt s32 -ar 96000 -metadata ALBUM=Things"},
		{name: "surround.opus", args: sweep + "-af pan=5.1|c0=c0|c2=c0|c5=c0 -metadata title=Six"},
		{name: "adpcm.wav", args: sweep + "-ar 8000 -c:a adpcm_ima_wav -block_size 256"},
		{name: "converted.mkv", args: film + sweep + "-i text.srt -c:a pcm_s16le -c:s srt", to: ".mp4",
			except: `[12]\.(codec_name|profile|bits.*)`, warns: "pcm_s16le.* is written as .*subrip.* is written as mov_text"},
	})
}

// ffmpeg 7 cannot play this kind unaided, so only its tags are compared. ffprobe 9 takes the matrix for unstated.
func TestReservedColourMatrix(t *testing.T) {
	t.Parallel()
	source := generate(t, "reserved.mp4", film+"-bsf:v h264_metadata=matrix_coefficients=3")
	f := open(t, source)
	warnings, err := rewrite(t, f, beside(source, "copy.mp4"), unchanged(f, ""))
	if err != nil {
		t.Fatal(err)
	}
	wantWarnings(t, warnings, "")
	got := run(t, filepath.Dir(source), "ffprobe", "-count_frames -of csv=p=0 -show_entries stream=color_space,nb_read_frames copy.mp4")
	if want := f.probed.Streams[0].Matrix + ",15"; !strings.HasPrefix(string(got), want) && want != ",15" || !strings.Contains(string(got), ",15") {
		t.Errorf("the copy's matrix and frames are %s", got)
	}
}
