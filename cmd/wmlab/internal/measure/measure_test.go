package measure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cyclemark/cyclemark/media"
)

func decode(t *testing.T, file []byte) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// plainRGB follows ITU-R BT.601 and BT.709 from their luma weights.
func plainRGB(y, cb, cr byte, kr, kb float64) (rgb [3]float64) {
	luma := (float64(y) - 16) / 219
	r, b := luma+2*(1-kr)*(float64(cr)-128)/224, luma+2*(1-kb)*(float64(cb)-128)/224
	for i, value := range []float64{r, (luma - kr*r - kb*b) / (1 - kr - kb), b} {
		rgb[i] = min(max(math.Round(255*value), 0), 255)
	}
	return rgb
}

func TestDistortionAgreesWithThePlainFormula(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for side, weights := range map[int][2]float64{64: {0.299, 0.114}, 578: {0.2126, 0.0722}} {
		source := image.NewYCbCr(image.Rect(0, 0, side, side), image.YCbCrSubsampleRatio420)
		for i := range source.Cb {
			source.Cb[i], source.Cr[i] = byte(60+random.IntN(136)), byte(60+random.IntN(136))
		}
		marked := make([]byte, side*side)
		var luma, rgb float64
		for i := range marked {
			step, at := random.IntN(7)-3, source.COffset(i%side, i/side)
			source.Y[i] = byte(16 + random.IntN(220))
			marked[i] = byte(int(source.Y[i]) + step)
			luma += float64(step * step)
			was := plainRGB(source.Y[i], source.Cb[at], source.Cr[at], weights[0], weights[1])
			for c, is := range plainRGB(marked[i], source.Cb[at], source.Cr[at], weights[0], weights[1]) {
				rgb += (is - was[c]) * (is - was[c]) / 3
			}
		}
		d := Distortion{RGB: true}
		d.Add(source, marked)
		d.Add(source, source.Y)
		psnr := func(sum float64) float64 { return 10 * math.Log10(255*255*2*float64(len(marked))/sum) }
		if math.Abs(d.LumaPSNR()-psnr(luma)) > 1e-9 || math.Abs(d.RGBPSNR()-psnr(rgb)) > 0.01 {
			t.Errorf("side %d: got %v and %v dB, want %v and %v", side, d.LumaPSNR(), d.RGBPSNR(), psnr(luma), psnr(rgb))
		}
	}
}

func TestCompareFrames(t *testing.T) {
	source := image.NewYCbCr(image.Rect(0, 0, 960, 2), image.YCbCrSubsampleRatio420)
	c := CompareFrames(source, bytes.Repeat([]byte{2}, 960*2))
	difference := decode(t, c.Difference)
	if difference.Bounds().Dx() != 480 || difference.At(7, 0) != (color.Gray{128 + 2*Amplification}) {
		t.Errorf("got %v in %v", difference.At(7, 0), difference.Bounds())
	}
}

func TestSpectrogramsShowEachTone(t *testing.T) {
	source, marked := Sound{Sound: media.Sound{SampleRate: 8000, Channels: 1}}, Sound{Sound: media.Sound{SampleRate: 8000, Channels: 1}}
	for i := range 8000 {
		tone := func(hertz float64) float32 { return float32(math.Sin(2 * math.Pi * hertz * float64(i) / 8000)) }
		source.Samples, marked.Samples = append(source.Samples, tone(1000)/2), append(marked.Samples, tone(1000)/2+tone(3000)/200)
	}
	if snr := SNR(source, marked); math.Abs(snr-40) > 0.01 {
		t.Errorf("the SNR is %v dB, want 40", snr)
	}
	s := CompareSounds(source, marked)
	for want, file := range map[float64][]byte{1000: s.Source, 3000: s.Difference} {
		picture, top := decode(t, file).(*image.Paletted), 0
		rows := picture.Rect.Dy()
		for y := range rows {
			if picture.ColorIndexAt(200, y) > picture.ColorIndexAt(200, top) {
				top = y
			}
		}
		if got := s.Hertz * float64(rows-1-top) / float64(rows); got != want {
			t.Errorf("the brightest row is at %v Hz, want %v", got, want)
		}
	}
}
