package still

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"strings"
)

// Sniff returns the format of a still picture, whatever its name, or "" for any
// other file. Animated PNG, GIF and AVIF and raw Motion JPEG are videos.
func Sniff(file *io.SectionReader) Format {
	head := string(read(file, 0, 18))
	if len(head) < 18 {
		return ""
	}
	var format Format
	switch {
	case strings.HasPrefix(head, "\x89PNG\r\n\x1a\n"):
		format = PNG
	case strings.HasPrefix(head, "\xff\xd8\xff"):
		format = JPEG
	case strings.HasPrefix(head, "GIF87a"), strings.HasPrefix(head, "GIF89a"):
		format = GIF
	case head[:4] == "RIFF" && head[8:12] == "WEBP":
		return WebP
	case head[:2] == "BM" && head[6:10] == "\x00\x00\x00\x00" && head[15:18] == "\x00\x00\x00":
		return BMP
	case head[:4] == "II*\x00", head[:4] == "MM\x00*":
		return TIFF
	case head[4:12] == "ftypavif":
		return AVIF
	case head[4:8] == "ftyp" && slices.Contains([]string{"heic", "heix", "heim", "heis", "mif1"}, head[8:12]):
		return HEIC
	}
	if format == "" || inspect(file, format).moving {
		return ""
	}
	return format
}

// notes is what a file says beside its pixels.
type notes struct {
	moving bool
	exif   []byte // laid out as a TIFF file
}

const (
	mostChunks = 1 << 20
	mostExif   = 1 << 16
)

func read(file io.ReaderAt, at, length int64) []byte {
	data := make([]byte, length)
	n, _ := file.ReadAt(data, at)
	return data[:n]
}

func inspect(file *io.SectionReader, format Format) notes {
	switch format {
	case PNG:
		return inspectPNG(file)
	case JPEG:
		return inspectJPEG(bufio.NewReader(io.NewSectionReader(file, 0, file.Size())))
	case GIF:
		return inspectGIF(bufio.NewReader(io.NewSectionReader(file, 0, file.Size())))
	case WebP:
		return inspectWebP(file)
	case TIFF:
		return notes{exif: firstDirectory(file)}
	}
	return notes{}
}

func inspectPNG(file io.ReaderAt) (n notes) {
	at := int64(8)
	for range mostChunks {
		head := read(file, at, 12)
		if len(head) < 12 {
			break
		}
		size := int64(binary.BigEndian.Uint32(head))
		switch string(head[4:8]) {
		case "acTL":
			return notes{moving: binary.BigEndian.Uint32(head[8:]) > 1}
		case "eXIf":
			n.exif = read(file, at+8, min(size, mostExif))
		case "IEND":
			return n
		}
		at += 12 + size
	}
	return n
}

func inspectWebP(file io.ReaderAt) (n notes) {
	at := int64(12)
	for range mostChunks {
		head := read(file, at, 8)
		if len(head) < 8 {
			break
		}
		size := int64(binary.LittleEndian.Uint32(head[4:]))
		switch string(head[:4]) {
		case "ANIM":
			return notes{moving: true}
		case "EXIF":
			n.exif = bytes.TrimPrefix(read(file, at+8, min(size, mostExif)), []byte(exifPrefix))
		}
		at += 8 + size + size&1
	}
	return n
}

// inspectJPEG walks the markers of the first picture. A second one straight after it
// makes a video, unless an MPF segment declares it: phones append gain maps and previews so.
func inspectJPEG(in *bufio.Reader) (n notes) {
	const app1, app2, firstRestart, startOfImage, endOfImage = 0xe1, 0xe2, 0xd0, 0xd8, 0xd9
	declared := false
	for {
		if _, err := in.ReadSlice(0xff); err == bufio.ErrBufferFull { //nolint:errorlint // bufio does not wrap it
			continue
		}
		head, _ := in.Peek(3)
		switch {
		case len(head) < 3:
			return n
		case head[0] == endOfImage:
			after, _ := in.Peek(64)
			n.moving = !declared && bytes.HasPrefix(bytes.TrimLeft(after[1:], "\x00"), []byte{0xff, startOfImage})
			return n
		case head[0] == 0 || head[0] == 0xff || head[0] >= firstRestart && head[0] <= startOfImage:
			continue
		}
		segment := make([]byte, 1+max(2, int(binary.BigEndian.Uint16(head[1:]))))
		if _, err := io.ReadFull(in, segment); err != nil {
			return n
		}
		if exif, found := bytes.CutPrefix(segment[3:], []byte(exifPrefix)); found && segment[0] == app1 && n.exif == nil {
			n.exif = exif
		}
		declared = declared || segment[0] == app2 && bytes.HasPrefix(segment[3:], []byte("MPF\x00"))
	}
}

// inspectGIF walks the blocks as far as a second picture.
func inspectGIF(in *bufio.Reader) notes {
	const extension, picture = 0x21, 0x2c
	// skip passes a header and the palette that its flags announce.
	skip := func(size, flagsAt int) {
		if head, _ := in.Peek(size); len(head) == size && head[flagsAt]&0x80 != 0 {
			size += 6 << (head[flagsAt] & 7)
		}
		_, _ = in.Discard(size)
	}
	skip(13, 10)
	for seen := false; ; {
		switch kind, _ := in.ReadByte(); {
		case kind == picture && seen:
			return notes{moving: true}
		case kind == picture:
			seen = true
			skip(9, 8)
		case kind != extension:
			return notes{}
		}
		_, _ = in.Discard(1) // an extension's label, or a picture's code size
		for size, _ := in.ReadByte(); size > 0; size, _ = in.ReadByte() {
			_, _ = in.Discard(int(size))
		}
	}
}
