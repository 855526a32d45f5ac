// Package shape checks the frames and samples that a library user hands in, so
// that a wrong size is an error with a reason and not a panic further down.
package shape

import (
	"errors"
	"fmt"
	"math"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/media"
)

// Limits well above real use, as package media has for files.
const (
	maxSide                      = 16384
	maxFrameRate, maxPixelAspect = 1_000_000, 16
	maxChannels                  = 64
	minSampleRate, maxSampleRate = audio.LowestRate, audio.HighestRate
)

// ErrNotStarted is what the zero value of a marker or a search answers.
var ErrNotStarted = errors.New("the stream was not started with its New function")

// Picture checks p, and returns it with square pixels if it names no shape.
func Picture(p media.Picture) (media.Picture, error) {
	if p.PixelAspect == 0 {
		p.PixelAspect = 1
	}
	switch {
	case min(p.Width, p.Height) < 1 || max(p.Width, p.Height) > maxSide:
		return p, fmt.Errorf("a picture's sides must be 1 to %d pixels, not %d×%d", maxSide, p.Width, p.Height)
	case !(p.FrameRate > 0 && p.FrameRate <= maxFrameRate):
		return p, fmt.Errorf("the frame rate must be above zero and at most %d, not %v", maxFrameRate, p.FrameRate)
	case !(p.PixelAspect >= 1.0/maxPixelAspect && p.PixelAspect <= maxPixelAspect):
		return p, fmt.Errorf("the pixel aspect must be from 1/%d to %[1]d, not %v", maxPixelAspect, p.PixelAspect)
	case p.Turns < 0 || p.Turns > 3:
		return p, fmt.Errorf("the quarter turns must be 0 to 3, not %d", p.Turns)
	}
	return p, nil
}

// Frame checks that each plane of f holds the pixels that it claims to.
func Frame(f media.Frame) error {
	if len(f.Planes) != 1 && len(f.Planes) != 3 {
		return fmt.Errorf("a frame has one plane of luma or three of RGB, not %d", len(f.Planes))
	}
	if math.IsNaN(f.Time) || math.IsInf(f.Time, 0) {
		return fmt.Errorf("a frame's time cannot be %v", f.Time)
	}
	for _, p := range f.Planes {
		row := p.Width * ((p.Depth + 7) / 8)
		switch {
		case p.Depth < 8 || p.Depth > 16:
			return fmt.Errorf("a plane's depth must be 8 to 16 bits, not %d", p.Depth)
		case p.Width != f.Planes[0].Width || p.Height != f.Planes[0].Height:
			return errors.New("a frame's planes differ in size; of a YUV frame, pass the luma alone")
		case min(p.Width, p.Height) < 1 || max(p.Width, p.Height) > maxSide:
			return fmt.Errorf("a plane's sides must be 1 to %d pixels, not %d×%d", maxSide, p.Width, p.Height)
		case p.Stride < row || len(p.Pix) < row || (len(p.Pix)-row)/p.Stride < p.Height-1: // a product could overflow
			return fmt.Errorf("%d bytes at a stride of %d do not hold a plane of %d×%d pixels", len(p.Pix), p.Stride, p.Width, p.Height)
		}
	}
	return nil
}

// Sound checks s.
func Sound(s media.Sound) error {
	if s.Channels < 1 || s.Channels > maxChannels {
		return fmt.Errorf("sound must have 1 to %d channels, not %d", maxChannels, s.Channels)
	}
	if s.SampleRate < minSampleRate || s.SampleRate > maxSampleRate {
		return fmt.Errorf("the sample rate must be %d to %d Hz, not %d", minSampleRate, maxSampleRate, s.SampleRate)
	}
	return nil
}

// Samples checks that a block of interleaved samples ends with the last channel.
func Samples(samples []float32, s media.Sound) error {
	if s.Channels == 0 {
		return ErrNotStarted
	}
	if len(samples)%s.Channels != 0 {
		return fmt.Errorf("%d samples do not divide into %d channels", len(samples), s.Channels)
	}
	return nil
}
