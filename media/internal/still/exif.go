package still

import (
	"encoding/binary"
	"io"
)

const exifPrefix = "Exif\x00\x00"

func byteOrder(tiff []byte) binary.ByteOrder {
	if tiff[0] == 'I' {
		return binary.LittleEndian
	}
	return binary.BigEndian
}

// firstDirectory returns a TIFF file's header and first directory, without the pixels between them.
func firstDirectory(file io.ReaderAt) []byte {
	head := read(file, 0, 8)
	if len(head) < 8 {
		return nil
	}
	at := byteOrder(head).Uint32(head[4:])
	byteOrder(head).PutUint32(head[4:], 8)
	return append(head, read(file, int64(at), mostExif)...)
}

// orientation reads EXIF's tag of that name. Damaged or missing EXIF means upright.
func orientation(exif []byte) (turns int, mirrored bool) {
	const tag, entrySize = 0x0112, 12
	if len(exif) < 8 {
		return 0, false
	}
	order := byteOrder(exif)
	directory := exif[min(int64(order.Uint32(exif[4:])), int64(len(exif))):]
	if len(directory) < 2 {
		return 0, false
	}
	for i := range min(int(order.Uint16(directory)), (len(directory)-2)/entrySize) {
		entry := directory[2+i*entrySize:]
		if value := order.Uint16(entry[8:]); order.Uint16(entry) == tag && value >= 1 && value <= 8 {
			return [...]int{0, 0, 2, 2, 1, 1, 3, 3}[value-1], value == 2 || value == 4 || value == 5 || value == 7
		}
	}
	return 0, false
}
