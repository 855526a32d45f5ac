package measure

import (
	"image"
	"image/color"
	"math"
)

// Amplification is the factor on the difference in a [Comparison] of frames.
const Amplification = 20

// Distortion adds up the squared differences of frames. They are 8-bit 4:2:0 in
// the limited range, and differ in luma alone.
type Distortion struct {
	// RGB says whether to measure in RGB too, which takes longer.
	RGB               bool
	luma, rgb, pixels int64
}

// Add takes a frame, and its luma after marking.
func (d *Distortion) Add(source *image.YCbCr, marked []byte) {
	width, height := source.Rect.Dx(), source.Rect.Dy()
	m := matrixFor(source)
	for y := range height {
		before, after := source.Y[y*width:][:width], marked[y*width:][:width]
		cb, cr := source.Cb[y/2*source.CStride:], source.Cr[y/2*source.CStride:]
		var luma, rgb int64
		for x, was := range before {
			difference := int64(after[x]) - int64(was)
			luma += difference * difference
			if d.RGB && difference != 0 {
				r0, g0, b0 := m.rgb(was, cb[x/2], cr[x/2])
				r1, g1, b1 := m.rgb(after[x], cb[x/2], cr[x/2])
				rgb += int64((r1-r0)*(r1-r0) + (g1-g0)*(g1-g0) + (b1-b0)*(b1-b0))
			}
		}
		d.luma, d.rgb = d.luma+luma, d.rgb+rgb
	}
	d.pixels += int64(width * height)
}

// LumaPSNR is from the mean squared error of all frames, with a peak of 255.
func (d *Distortion) LumaPSNR() float64 { return decibels(255*255*float64(d.pixels), float64(d.luma)) }

// RGBPSNR is the same after both copies are converted to 8-bit RGB.
func (d *Distortion) RGBPSNR() float64 { return decibels(3*255*255*float64(d.pixels), float64(d.rgb)) }

// matrix holds the factors from chroma to RGB, times 65536.
type matrix struct{ redCr, greenCb, greenCr, blueCb int32 }

// matrixFor guesses as players do: BT.709 for high definition, else BT.601.
func matrixFor(frame *image.YCbCr) matrix {
	if min(frame.Rect.Dx(), frame.Rect.Dy()) > 576 {
		return matrix{117489, 13975, 34925, 138438}
	}
	return matrix{104597, 25675, 53279, 132201}
}

func (m matrix) rgb(y, cb, cr byte) (r, g, b int32) {
	const lumaGain = 76309 // 255/219
	grey, u, v := (int32(y)-16)*lumaGain+1<<15, int32(cb)-128, int32(cr)-128
	return level(grey + m.redCr*v), level(grey - m.greenCb*u - m.greenCr*v), level(grey + m.blueCb*u)
}

func level(fixed int32) int32 { return min(max(fixed>>16, 0), 255) }

// CompareFrames draws a frame before and after marking, and the difference
// around mid-grey. Large frames are reduced by a whole factor.
func CompareFrames(source *image.YCbCr, marked []byte) Comparison {
	const longestSide = 480
	width, height := source.Rect.Dx(), source.Rect.Dy()
	step := min((max(width, height)+longestSide-1)/longestSide, width, height)
	bounds := image.Rect(0, 0, width/step, height/step)
	before, after, difference := image.NewRGBA(bounds), image.NewRGBA(bounds), image.NewGray(bounds)
	m := matrixFor(source)
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			was, is := blockMean(source.Y, width, x, y, step), blockMean(marked, width, x, y, step)
			at := source.COffset(x*step+step/2, y*step+step/2)
			colour := func(luma float64) color.RGBA {
				r, g, b := m.rgb(byte(math.Round(luma)), source.Cb[at], source.Cr[at])
				return color.RGBA{byte(r), byte(g), byte(b), 255}
			}
			before.SetRGBA(x, y, colour(was))
			after.SetRGBA(x, y, colour(is))
			difference.SetGray(x, y, color.Gray{byte(min(max(128+Amplification*(is-was), 0), 255))})
		}
	}
	return compare(before, after, difference)
}

func blockMean(plane []byte, stride, x, y, step int) float64 {
	sum := 0
	for row := range step {
		for _, value := range plane[(y*step+row)*stride+x*step:][:step] {
			sum += int(value)
		}
	}
	return float64(sum) / float64(step*step)
}
