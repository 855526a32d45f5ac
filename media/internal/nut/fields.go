package nut

import (
	"errors"
	"io"
)

var errMalformed = errors.New("malformed NUT stream")

// fields reads NUT's variable-length values. It keeps its first error and
// yields zeros after it, so a run of reads needs one check.
type fields struct {
	in  io.ByteReader
	err error
}

func (f *fields) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *fields) byte() byte {
	if f.err != nil {
		return 0
	}
	b, err := f.in.ReadByte()
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	f.err = err
	return b
}

func (f *fields) fixed(bytes int) (value uint64) {
	for range bytes {
		value = value<<8 | uint64(f.byte())
	}
	return value
}

func (f *fields) unsigned() (value int64) {
	for range 9 {
		b := f.byte()
		value = value<<7 | int64(b&0x7F)
		if b < 0x80 {
			return value
		}
	}
	f.fail(errMalformed)
	return 0
}

func (f *fields) signed() int64 {
	value := f.unsigned() + 1
	if value&1 == 1 {
		return -(value >> 1)
	}
	return value >> 1
}

// below reads an unsigned value that must be less than limit.
func (f *fields) below(limit int) int {
	value := f.unsigned()
	if value >= int64(limit) {
		f.fail(errMalformed)
		return 0
	}
	return int(value)
}

func (f *fields) text() string {
	text := make([]byte, f.below(1<<20))
	for i := range text {
		text[i] = f.byte()
	}
	return string(text)
}

func appendUnsigned(out []byte, values ...int64) []byte {
	for _, value := range values {
		shift := 0
		for value>>shift >= 0x80 {
			shift += 7
		}
		for ; shift > 0; shift -= 7 {
			out = append(out, byte(value>>shift)|0x80)
		}
		out = append(out, byte(value)&0x7F)
	}
	return out
}

func appendText(out []byte, text string) []byte {
	return append(appendUnsigned(out, int64(len(text))), text...)
}
