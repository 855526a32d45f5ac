package nut

import (
	"bufio"
	"bytes"
	"io"
	"math/bits"
	"slices"
)

// Reader takes packets from a NUT stream.
type Reader struct {
	Streams []Stream

	in        *bufio.Reader
	fields    fields
	body      []byte
	bodyIn    bytes.Reader
	timeBases []Ratio
	codes     [256]frameCode
	elisions  []string
	clocks    []clock
	elided    string // the first bytes of the current packet
}

// NewReader reads the headers. It returns io.EOF if the input is empty.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: bufio.NewReaderSize(in, 16<<10)}
	r.fields.in = r.in
	id := make([]byte, len(fileID))
	if _, err := io.ReadFull(r.in, id); err != nil {
		return nil, err
	}
	if string(id) != fileID {
		return nil, errMalformed
	}
	for streams := 1; len(r.Streams) < streams; {
		code := r.fields.fixed(8)
		body := r.readBody()
		switch {
		case body.err != nil:
		case code == mainCode && r.timeBases == nil:
			streams = r.readMain(&body)
		case code == streamCode && r.timeBases != nil:
			r.readStream(&body)
		default:
			body.fail(errMalformed)
		}
		if body.err != nil {
			return nil, body.err
		}
	}
	return r, nil
}

// readBody reads what follows a start code.
func (r *Reader) readBody() fields {
	size := r.fields.below(1 << 20)
	if size > smallPacket {
		r.fields.fixed(4)
	}
	if r.fields.err == nil {
		r.body = slices.Grow(r.body[:0], size)[:size]
		r.fields.fail(r.readFull(r.body))
	}
	r.bodyIn.Reset(r.body)
	return fields{in: &r.bodyIn, err: r.fields.err}
}

// Next returns the next packet's header, or io.EOF after the last. Call
// [Reader.Data] before calling it again.
func (r *Reader) Next() (Packet, error) {
	for {
		first, err := r.in.ReadByte()
		if err != nil {
			return Packet{}, err
		}
		if first != 'N' {
			return r.readFrameHeader(r.codes[first])
		}
		code := 'N'<<56 | r.fields.fixed(7)
		body := r.readBody()
		if code == syncCode {
			r.resetClocks(body.unsigned())
		}
		if body.err != nil {
			return Packet{}, body.err
		}
	}
}

// resetClocks sets every stream's last time to that of a sync point, rounded down.
func (r *Reader) resetClocks(coded int64) {
	count := int64(len(r.timeBases))
	from := r.timeBases[coded%count]
	for i, stream := range r.Streams {
		high, low := bits.Mul64(uint64(coded/count), uint64(from.Num*stream.TimeBase.Den))
		if divisor := uint64(from.Den * stream.TimeBase.Num); high < divisor {
			ticks, _ := bits.Div64(high, low, divisor)
			r.clocks[i].last = int64(ticks)
		}
	}
}

func (r *Reader) readFrameHeader(code frameCode) (Packet, error) {
	f := &r.fields
	if code.flags&flagCoded != 0 {
		code.flags ^= f.unsigned()
	}
	if code.flags&flagStreamID != 0 {
		code.stream = f.below(maxStreams)
	}
	if code.flags&flagInvalid != 0 || code.stream >= len(r.Streams) {
		return Packet{}, errMalformed
	}
	clock := &r.clocks[code.stream]
	if code.flags&flagCodedPTS != 0 {
		clock.restore(f.unsigned())
	} else {
		clock.last += code.ptsDelta
	}
	size := code.sizeLSB
	if code.flags&flagSizeMSB != 0 {
		size += code.sizeMul * f.below(1<<31)
	}
	if code.flags&flagMatchTime != 0 {
		f.signed()
	}
	if code.flags&flagHeaderIdx != 0 {
		code.elided = f.below(128)
	}
	if code.flags&flagReserved != 0 {
		code.reserved = f.below(256)
	}
	for range code.reserved {
		f.unsigned()
	}
	if code.flags&flagChecksum != 0 {
		f.fixed(4)
	}
	if size > smallPacket {
		code.elided = 0
	}
	if code.elided >= len(r.elisions) || len(r.elisions[code.elided]) > size {
		return Packet{}, errMalformed
	}
	r.elided = r.elisions[code.elided]
	return Packet{Stream: code.stream, PTS: clock.last, Size: size, Key: code.flags&flagKey != 0}, f.err
}

// restore takes a time that is either whole or only its low bits, which then
// stand for the nearest such time to the last.
func (c *clock) restore(coded int64) {
	span := int64(1) << c.lowBits
	if coded >= span {
		c.last = coded - span
		return
	}
	floor := c.last - (span-1)/2
	c.last = (coded-floor)&(span-1) + floor
}

// Data fills data, which must be of the current packet's size, with its bytes.
func (r *Reader) Data(data []byte) error {
	return r.readFull(data[copy(data, r.elided):])
}

func (r *Reader) readFull(data []byte) error {
	_, err := io.ReadFull(r.in, data)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
