package media

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

const greyShot = "-f lavfi -i testsrc2=s=96x64:d=0.04,format=gray,gblur,format=rgb24 "

// wantShown compares a picture, turned as it says, with ffmpeg's rendering of another.
func wantShown(t *testing.T, path, like string, slack float64) {
	t.Helper()
	shown, luma, err := ReadPicture(t.Context(), path)
	if err != nil {
		t.Error(err)
		return
	}
	want := run(t, filepath.Dir(like), "ffmpeg", "-i "+filepath.Base(like)+" -pix_fmt gray -f rawvideo -")
	if len(want) != luma.Width*luma.Height || shown.Width != luma.Width || shown.Height != luma.Height {
		t.Errorf("%s is %dx%d", path, luma.Width, luma.Height)
		return
	}
	var sum float64
	for i := range want {
		x, y, width, height := i%luma.Width, i/luma.Width, luma.Width, luma.Height
		for range shown.Turns {
			x, y, width, height = height-1-y, x, height, width
		}
		if shown.Mirrored {
			x = width - 1 - x
		}
		sum += math.Abs(float64(binary.LittleEndian.Uint16(luma.Pix[2*i:]))/257 - float64(want[y*width+x]))
	}
	wantNear(t, filepath.Base(path)+"'s mean error", sum/float64(len(want)), 0, slack)
}

func TestEveryFormatGivesTheSameLuma(t *testing.T) {
	t.Parallel()
	const veiled = "-vf format=rgba,lutrgb=a=128 "
	files := map[string]string{
		"deep.png": "-pix_fmt rgb48be", "grey.png": "-pix_fmt gray16be", "alpha.png": veiled, "deep-alpha.png": veiled + "-pix_fmt rgba64be",
		"palette.png": "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse", "a.gif": "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse",
		"a.jpg": "-q:v 1", "misnamed.mp4": "-q:v 1 -f mjpeg", "lossy.webp": "-quality 95", "alpha.webp": veiled + "-quality 95", "exact.webp": "-lossless 1",
		"a.bmp": "", "a.tiff": "", "ycbcr.tiff": "-pix_fmt yuv420p", "a.avif": "-pix_fmt yuv420p -crf 5",
	}
	args := greyShot
	for name, options := range files {
		args += options + " " + name + " "
	}
	plain := generate(t, "plain.png", args)
	wantShown(t, plain, plain, 0.01)
	for name := range files {
		wantShown(t, beside(plain, name), plain, 1.5)
	}
}

// The files were made of source.png by avifenc 0.11 and heif-enc 1.15, the last with a thumbnail.
func TestHEIF(t *testing.T) {
	t.Parallel()
	plain := save(t, filepath.Join(t.TempDir(), "plain.heic.png"), load(t, "testdata/source.png"))
	run(t, filepath.Dir(plain), "ffmpeg", "-i plain.heic.png -vf transpose=cclock grid.avif.png -vf transpose=cclock,hflip turned.avif.png")
	version := open(t, generate(t, "a.mkv", film)).probed.Version
	for _, name := range []string{"turned.avif", "grid.avif", "plain.heic"} {
		path := filepath.Join("testdata", name)
		if name == "turned.avif" || version >= ffmpeg.V7_0 {
			wantShown(t, path, beside(plain, name+".png"), 2)
		} else {
			_, _, err := ReadPicture(t.Context(), path)
			wantError(t, err, path, "need version 7")
		}
	}
}

func pngChunk(kind string, data []byte) []byte {
	chunk := append(append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), kind...), data...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

func TestEXIFOrientation(t *testing.T) {
	t.Parallel()
	args := greyShot + "-q:v 1 a.jpg -lossless 1 a.webp "
	for i, filter := range []string{"null", "hflip", "hflip,vflip", "vflip", "transpose=cclock_flip", "transpose=clock", "transpose=clock_flip", "transpose=cclock"} {
		args += fmt.Sprintf("-vf %s shown%d.png ", filter, i+1)
	}
	plain := generate(t, "a.png", args)
	png, jpeg, webp := load(t, plain), load(t, beside(plain, "a.jpg")), load(t, beside(plain, "a.webp"))
	for value := byte(1); value <= 8; value++ {
		big := []byte("MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(value) + "\x00\x00\x00\x00\x00\x00")
		little := []byte("II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00" + string(value) + "\x00\x00\x00\x00\x00\x00\x00")
		for name, data := range map[string][]byte{
			"b.png":  slices.Concat(png[:33], pngChunk("eXIf", big), png[33:]),
			"b.jpg":  slices.Concat(jpeg[:2], []byte("\xff\xe1\x00\x22Exif\x00\x00"), little, jpeg[2:]),
			"b.webp": slices.Concat(webp, []byte("EXIF\x1a\x00\x00\x00"), little),
		} {
			wantShown(t, save(t, beside(plain, name), data), beside(plain, fmt.Sprintf("shown%d.png", value)), 1.5)
		}
	}
}

func TestMovingPicturesAreNotStill(t *testing.T) {
	t.Parallel()
	path := generate(t, "a.mp4", film+"a.gif a.apng a.mjpeg -frames 1 a.jpg")
	for _, name := range []string{"a.mp4", "a.gif", "a.apng", "a.mjpeg", "missing.png", "."} {
		if _, _, err := ReadPicture(t.Context(), beside(path, name)); !errors.Is(err, ErrNotPicture) {
			t.Errorf("%s: error %v", name, err)
		}
	}
	jpeg := load(t, beside(path, "a.jpg"))
	withGainMap := slices.Concat(jpeg[:2], []byte("\xff\xe2\x00\x06MPF\x00"), jpeg[2:], jpeg)
	if _, _, err := ReadPicture(t.Context(), save(t, beside(path, "phone.jpg"), withGainMap)); err != nil {
		t.Error(err)
	}
}

func TestBadPicturesAreRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	path := generate(t, "a.png", film+"-frames 1 a.jpg -frames 1 a.webp -frames 1 a.avif moving.webp -frames 1")
	png := load(t, path)
	half := func(name string) []byte { data := load(t, beside(path, name)); return data[:len(data)/2] }
	sized := func(width, height uint32) []byte {
		size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height)
		return slices.Concat(png[:8], pngChunk("IHDR", append(size, png[24:29]...)), png[33:])
	}
	for _, c := range []struct {
		data  []byte
		cause string
	}{
		{half("a.png"), "PNG picture is cut short"}, {half("a.jpg"), "JPEG picture is cut short"}, {half("a.webp"), "WebP picture is cut short"},
		{half("a.avif"), "AVIF picture is damaged"}, {load(t, beside(path, "moving.webp")), "animated WebP"},
		{slices.Concat(png[:200], []byte("oops"), png[204:]), "PNG picture is damaged"},
		{sized(20000, 2), "20000x2, over the limit"}, {sized(16000, 16000), "over the limit"},
	} {
		_, _, err := ReadPicture(t.Context(), save(t, beside(path, "bad"), c.data))
		wantError(t, err, beside(path, "bad"), c.cause)
	}
}
