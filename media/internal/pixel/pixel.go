// Package pixel knows how ffmpeg's pixel formats are laid out, and which
// planar format holds each of the others without loss.
package pixel

import (
	"regexp"
	"strconv"
	"strings"
)

// Format is a planar, little-endian pixel format.
type Format struct {
	Name  string // as ffmpeg spells it
	Depth int    // bits a sample
	RGB   bool   // the planes are green, blue and red
	Alpha bool

	chromaWidth, chromaHeight int // luma samples to a chroma sample; 0 for grey
}

var planarName = regexp.MustCompile(`^(gray|gbrp|gbrap|yuv[aj]?(4[1-4][0-4])p)(9|10|12|14|16)?(le|be)?$`)

// Planar returns the format in which frames of the named one are handled.
func Planar(name string) Format {
	parts := planarName.FindStringSubmatch(name)
	if parts == nil {
		return Planar(unpacked(name))
	}
	family := parts[1]
	f := Format{Name: family, Depth: 8, RGB: strings.HasPrefix(family, "gbr")}
	f.Alpha = family == "gbrap" || strings.HasPrefix(family, "yuva")
	if parts[3] != "" {
		f.Depth, _ = strconv.Atoi(parts[3])
		f.Name += parts[3] + "le"
	}
	if family != "gray" {
		f.chromaWidth, f.chromaHeight = subsampling(parts[2])
	}
	return f
}

func subsampling(scheme string) (width, height int) {
	switch scheme {
	case "420":
		return 2, 2
	case "422":
		return 2, 1
	case "440":
		return 1, 2
	case "411":
		return 4, 1
	case "410":
		return 4, 4
	}
	return 1, 1
}

// unpacked names the planar twin of a packed, palette or floating-point format.
func unpacked(name string) string {
	switch strings.TrimSuffix(strings.TrimSuffix(name, "le"), "be") {
	case "nv12", "nv21":
		return "yuv420p"
	case "p010":
		return "yuv420p10le"
	case "uyvy422", "yuyv422", "yvyu422", "nv16":
		return "yuv422p"
	case "y210", "p210", "nv20":
		return "yuv422p10le"
	case "y212", "p212":
		return "yuv422p12le"
	case "y216", "p216":
		return "yuv422p16le"
	case "nv24", "nv42", "vuyx", "vyu444":
		return "yuv444p"
	case "v30x", "xv30", "p410":
		return "yuv444p10le"
	case "xv36", "p412":
		return "yuv444p12le"
	case "xv48", "p416":
		return "yuv444p16le"
	case "uyva", "ayuv", "vuya":
		return "yuva444p"
	case "ayuv64":
		return "yuva444p16le"
	case "monow", "monob":
		return "gray"
	case "grayf32":
		return "gray16le"
	case "rgba", "bgra", "argb", "abgr", "ya8":
		return "gbrap"
	case "rgba64", "bgra64", "ya16", "gbrapf32":
		return "gbrap16le"
	case "x2rgb10", "x2bgr10":
		return "gbrp10le"
	case "rgb48", "bgr48", "gbrpf32", "xyz12":
		return "gbrp16le"
	}
	return "gbrp"
}

// Coarse reports whether the named format has too few colours to hold a small change.
func Coarse(name string) bool {
	for _, prefix := range []string{"pal8", "mono", "rgb8", "bgr8", "rgb5", "bgr5", "rgb444", "bgr444", "rgb4_", "bgr4_"} {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}

// Brightness returns the format of only those planes that carry brightness.
func (f Format) Brightness() Format {
	name := "gray"
	if f.RGB {
		name = "gbrp"
	}
	if f.Depth > 8 {
		name += strconv.Itoa(f.Depth)
	}
	return Planar(name)
}

// Grey reports whether luma is the only plane.
func (f Format) Grey() bool { return f.chromaWidth == 0 }

// WholeChroma reports whether a picture of this size has no chroma samples that reach past its edge.
func (f Format) WholeChroma(width, height int) bool {
	return f.Grey() || width%f.chromaWidth == 0 && height%f.chromaHeight == 0
}

// Stride returns the bytes in a row of a full-size plane.
func (f Format) Stride(width int) int { return width * ((f.Depth + 7) / 8) }

// FrameSize returns the bytes in a frame with no padding.
func (f Format) FrameSize(width, height int) int {
	size := f.Stride(width) * height
	if f.Alpha {
		size *= 2
	}
	if !f.Grey() {
		size += 2 * f.Stride((width+f.chromaWidth-1)/f.chromaWidth) * ((height + f.chromaHeight - 1) / f.chromaHeight)
	}
	return size
}
