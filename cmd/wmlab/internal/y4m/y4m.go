// Package y4m reads and writes the uncompressed video that the lab keeps between
// runs of ffmpeg: YUV4MPEG2, 8-bit 4:2:0, with even sides.
package y4m

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
)

const (
	frameMark = "FRAME\n"
	// longestSide keeps a damaged header from asking for all memory.
	longestSide = 1 << 14
)

// Reader reads a file's frames in any order. It is not safe for concurrent use.
type Reader struct {
	Header                string // with its line break
	Width, Height, Frames int

	file   *os.File
	buffer []byte
}

// Open reads the header of a file that ffmpeg wrote.
func Open(path string) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := &Reader{file: file}
	if err := r.readHeader(); err != nil {
		r.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (r *Reader) readHeader() error {
	r.Header, _ = bufio.NewReader(r.file).ReadString('\n') // a missing line fails below
	_, err := fmt.Sscanf(r.Header, "YUV4MPEG2 W%d H%d", &r.Width, &r.Height)
	if err != nil || min(r.Width, r.Height) < 2 || r.Width%2+r.Height%2 != 0 {
		return errors.New("it is not YUV4MPEG2 with even sides")
	}
	if max(r.Width, r.Height) > longestSide {
		return fmt.Errorf("its picture of %d×%d is too large", r.Width, r.Height)
	}
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	r.buffer = make([]byte, len(frameMark)+r.Width*r.Height*3/2)
	r.Frames = int((info.Size() - int64(len(r.Header))) / int64(len(r.buffer)))
	return nil
}

// Frame returns frame n, which is valid until the next call.
func (r *Reader) Frame(n int) (*image.YCbCr, error) {
	if _, err := r.file.ReadAt(r.buffer, int64(len(r.Header))+int64(n)*int64(len(r.buffer))); err != nil {
		return nil, fmt.Errorf("%s: frame %d: %w", r.file.Name(), n, err)
	}
	if string(r.buffer[:len(frameMark)]) != frameMark {
		return nil, fmt.Errorf("%s: frame %d is not 8-bit 4:2:0", r.file.Name(), n)
	}
	planes, size := r.buffer[len(frameMark):], r.Width*r.Height
	return &image.YCbCr{
		Y: planes[:size], Cb: planes[size : size+size/4], Cr: planes[size+size/4:],
		YStride: r.Width, CStride: r.Width / 2,
		SubsampleRatio: image.YCbCrSubsampleRatio420, Rect: image.Rect(0, 0, r.Width, r.Height),
	}, nil
}

// Close releases the file.
func (r *Reader) Close() { _ = r.file.Close() }

// WriteFrame adds a frame to a file that begins with a [Reader]'s Header.
func WriteFrame(w io.Writer, y, cb, cr []byte) error {
	for _, part := range [][]byte{[]byte(frameMark), y, cb, cr} {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}
