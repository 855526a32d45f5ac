package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const maxLineBytes = 1 << 22

// Line is a line of text, without its ending.
type Line struct {
	Number int // from 1
	Text   string
}

// Lines yields the lines of r, which may end in LF, CR LF or CR. It turns UTF-16
// and UTF-32 into UTF-8, and passes the bytes of any other encoding through.
// Nothing follows an error.
func Lines(r io.Reader) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		text, err := decodeWide(r)
		if err != nil {
			yield(Line{}, err)
			return
		}
		scanner := bufio.NewScanner(text)
		scanner.Buffer(make([]byte, 64<<10), maxLineBytes)
		scanner.Split(splitLine)
		number := 1
		for ; scanner.Scan() && scanner.Err() == nil; number++ { // a failed read leaves half a line
			if bytes.IndexByte(scanner.Bytes(), 0) >= 0 {
				yield(Line{}, fmt.Errorf("line %d: this is not text; save it as CSV in UTF-8", number))
				return
			}
			// Joined files keep their byte-order marks, and DOS ends a file with Ctrl-Z.
			line := strings.TrimSuffix(strings.TrimPrefix(scanner.Text(), "\ufeff"), "\x1a")
			if !yield(Line{number, line}, nil) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(Line{}, fmt.Errorf("line %d: it is longer than %d MiB", number, maxLineBytes>>20))
		} else if err != nil {
			yield(Line{}, err)
		}
	}
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, end == len(data)-1 && data[end] == '\r' && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// ErrWorkbook means that a file is a spreadsheet program's own, and not text.
var ErrWorkbook = errors.New("it is a workbook or an archive, and not text; save it as CSV in UTF-8")

func decodeWide(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return nil, ErrWorkbook
	}
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}

// wideEncoding goes by the byte-order mark, or else by the zero that UTF-16 puts
// beside every ASCII character. It returns nil for any other text.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	onlyAt := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 8*zeros[1-side] }
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), onlyAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case onlyAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
