package still

import (
	"encoding/binary"
	"image"
	"image/color"
)

// luma takes a picture's brightness. Alpha is left out and not blended in, since
// the colours that are stored say most about where the picture came from.
// Lossy WebP has the studio range of VP8, where JPEG has the full one.
func luma(decoded image.Image, studioRange bool) Picture {
	area := decoded.Bounds()
	p := Picture{Width: area.Dx(), Height: area.Dy()}
	if withAlpha, ok := decoded.(*image.NYCbCrA); ok {
		decoded = &withAlpha.YCbCr
	}
	at := sampler(decoded, studioRange)
	p.Pix = make([]byte, 0, 2*p.Width*p.Height)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			p.Pix = binary.LittleEndian.AppendUint16(p.Pix, at(x, y))
		}
	}
	return p
}

func sampler(decoded image.Image, studioRange bool) func(x, y int) uint16 {
	const wide = 0x101 // from 8 bits to 16
	switch m := decoded.(type) {
	case *image.YCbCr:
		if studioRange {
			return func(x, y int) uint16 {
				return uint16((min(max(int(m.Y[m.YOffset(x, y)]), 16), 235) - 16) * 0xffff / 219)
			}
		}
		return func(x, y int) uint16 { return wide * uint16(m.Y[m.YOffset(x, y)]) }
	case *image.NRGBA:
		return func(x, y int) uint16 { return weigh8(m.NRGBAAt(x, y)) }
	case *image.NRGBA64:
		return func(x, y int) uint16 { c := m.NRGBA64At(x, y); return weigh(c.R, c.G, c.B) }
	case *image.Paletted:
		var table [256]uint16
		for i, c := range m.Palette[:min(len(m.Palette), len(table))] {
			table[i] = weigh8(color.NRGBAModel.Convert(c).(color.NRGBA))
		}
		return func(x, y int) uint16 { return table[m.ColorIndexAt(x, y)] }
	case image.RGBA64Image:
		return func(x, y int) uint16 { c := m.RGBA64At(x, y); return weigh(c.R, c.G, c.B) }
	}
	return func(x, y int) uint16 { return color.Gray16Model.Convert(decoded.At(x, y)).(color.Gray16).Y }
}

func weigh8(c color.NRGBA) uint16 {
	return weigh(0x101*uint16(c.R), 0x101*uint16(c.G), 0x101*uint16(c.B))
}

// weigh applies BT.601's 0.299, 0.587 and 0.114, as JPEG does, so that every format gives the same luma.
func weigh(r, g, b uint16) uint16 {
	return uint16((19595*uint32(r) + 38470*uint32(g) + 7471*uint32(b) + 1<<15) >> 16)
}

// chroma takes a picture's Cb and Cr as JPEG defines them, unless it is stored as grey.
func chroma(decoded image.Image) (planes [2][]byte) {
	var at func(x, y int) color.YCbCr
	switch m := decoded.(type) {
	case *image.YCbCr:
		at = m.YCbCrAt
	case *image.NYCbCrA:
		at = m.YCbCrAt
	case *image.Gray, *image.Gray16:
		return planes
	case image.RGBA64Image:
		at = func(x, y int) (c color.YCbCr) {
			rgb := m.RGBA64At(x, y)
			c.Y, c.Cb, c.Cr = color.RGBToYCbCr(uint8(rgb.R>>8), uint8(rgb.G>>8), uint8(rgb.B>>8))
			return c
		}
	default:
		return planes
	}
	area := decoded.Bounds()
	planes = [2][]byte{make([]byte, 0, area.Dx()*area.Dy()), make([]byte, 0, area.Dx()*area.Dy())}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			c := at(x, y)
			planes[0], planes[1] = append(planes[0], c.Cb), append(planes[1], c.Cr)
		}
	}
	return planes
}
