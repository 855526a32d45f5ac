package bitstream

import "encoding/binary"

// BSI is the bit stream information of an AC-3 or E-AC-3 frame: what a decoder
// is told about playing it. The fields have their names and codes from ATSC
// A/52. One that is absent, reserved or meaningless for the channels is -1.
type BSI struct {
	Dialnorm, Bsmod                       int
	Cmixlev, Surmixlev                    int
	Dmixmod                               int
	Ltrtcmixlev, Ltrtsurmixlev            int
	Lorocmixlev, Lorosurmixlev            int
	Dsurmod, Dsurexmod, Dheadphonmod      int
	Mixlevel, Roomtyp, Adconvtyp          int
	Copyrightb, Origbs                    int
	Compre                                bool // it has a gain word for heavy compression
	centre, surround, stereo, surroundTwo bool
}

// bitReader reads big-endian bits, and zeros after the end.
type bitReader struct {
	data []byte
	at   int
}

func (r *bitReader) bits(count int) (value int) {
	for range count {
		if value <<= 1; r.at/8 < len(r.data) {
			value |= int(r.data[r.at/8] >> (7 - r.at%8) & 1)
		}
		r.at++
	}
	return value
}

func (r *bitReader) flag() bool { return r.bits(1) == 1 }

// skipOptional passes a flag, and the field that follows if it is set.
func (r *bitReader) skipOptional(count int) (present bool) {
	if present = r.flag(); present {
		r.at += count
	}
	return present
}

// code reads a field, and returns -1 unless it applies and lies between the two values.
func (r *bitReader) code(count int, applies bool, least, most int) int {
	if value := r.bits(count); applies && value >= least && value <= most {
		return value
	}
	return -1
}

// ReadBSI reads the frame at the start of a packet.
func ReadBSI(packet []byte) (b BSI, found bool) {
	const syncWord, lastAC3, lastEAC3 = 0x0B77, 10, 16
	if len(packet) < 8 || binary.BigEndian.Uint16(packet) != syncWord || packet[5]>>3 > lastEAC3 {
		return b, false
	}
	for _, field := range []*int{&b.Bsmod, &b.Cmixlev, &b.Surmixlev, &b.Dmixmod, &b.Ltrtcmixlev, &b.Ltrtsurmixlev, &b.Lorocmixlev, &b.Lorosurmixlev,
		&b.Dsurmod, &b.Dsurexmod, &b.Dheadphonmod, &b.Mixlevel, &b.Roomtyp, &b.Adconvtyp, &b.Copyrightb, &b.Origbs} {
		*field = -1
	}
	r := &bitReader{data: packet}
	if packet[5]>>3 <= lastAC3 {
		b.readAC3(r)
	} else if !b.readEAC3(r) {
		return b, false
	}
	if b.Dialnorm == 0 {
		b.Dialnorm = 31 // reserved, and played so
	}
	return b, r.at <= 8*len(packet)
}

func (b *BSI) readChannels(r *bitReader) (acmod int) {
	acmod = r.bits(3)
	b.centre, b.surround, b.stereo, b.surroundTwo = acmod > 2 && acmod&1 != 0, acmod&4 != 0, acmod == 2, acmod >= 6
	return acmod
}

// readAC3 follows A/52 5.3.2, and annex D for the extended information.
func (b *BSI) readAC3(r *bitReader) {
	r.at = 40
	bsid := r.bits(5)
	b.Bsmod = r.bits(3)
	acmod := b.readChannels(r)
	if b.centre {
		b.Cmixlev = r.code(2, true, 0, 2)
	}
	if b.surround {
		b.Surmixlev = r.code(2, true, 0, 2)
	}
	if b.stereo {
		b.Dsurmod = r.code(2, true, 1, 2)
	}
	r.at++ // lfeon
	b.Dialnorm, b.Compre = r.bits(5), r.skipOptional(8)
	r.skipOptional(8) // langcod
	if r.flag() {
		b.Mixlevel, b.Roomtyp = r.bits(5), r.code(2, true, 1, 2)
	}
	if acmod == 0 { // the same for the second of two mono channels
		r.at += 5
		r.skipOptional(8)
		r.skipOptional(8)
		r.skipOptional(7)
	}
	b.Copyrightb, b.Origbs = r.bits(1), r.bits(1)
	const alternateSyntax = 6
	if bsid == alternateSyntax && r.flag() {
		b.Dmixmod = r.code(2, acmod > 2, 1, 3)
		b.Ltrtcmixlev, b.Ltrtsurmixlev = r.code(3, b.centre, 0, 7), r.code(3, b.surround, 3, 7)
		b.Lorocmixlev, b.Lorosurmixlev = r.code(3, b.centre, 0, 7), r.code(3, b.surround, 3, 7)
	}
	if bsid == alternateSyntax && r.flag() {
		b.Dsurexmod, b.Dheadphonmod, b.Adconvtyp = r.code(2, b.surroundTwo, 1, 3), r.code(2, b.stereo, 1, 2), r.code(1, true, 1, 1)
	}
}

// readEAC3 follows A/52 annex E. It reads only the first independent substream.
func (b *BSI) readEAC3(r *bitReader) bool {
	const dependent, reducedRate = 1, 3
	r.at = 16
	strmtyp := r.bits(2)
	if strmtyp == dependent || r.bits(3) != 0 {
		return false
	}
	r.at += 11 // frmsiz
	fscod, blocks := r.bits(2), []int{1, 2, 3, 6}[r.bits(2)]
	if fscod == reducedRate {
		blocks = 6
	}
	acmod, lfeon := b.readChannels(r), r.flag()
	r.at += 5 // bsid
	b.Dialnorm, b.Compre = r.bits(5), r.skipOptional(8)
	if acmod == 0 {
		r.at += 5
		r.skipOptional(8)
	}
	if r.flag() {
		b.readDownmix(r, acmod, lfeon)
		if strmtyp == 0 {
			skipProgrammeMix(r, acmod, blocks)
		}
	}
	if !r.flag() {
		return true
	}
	b.Bsmod, b.Copyrightb, b.Origbs = r.bits(3), r.bits(1), r.bits(1)
	if b.stereo {
		b.Dsurmod, b.Dheadphonmod = r.code(2, true, 1, 2), r.code(2, true, 1, 2)
	}
	if b.surroundTwo {
		b.Dsurexmod = r.code(2, true, 1, 3)
	}
	if r.flag() {
		b.Mixlevel, b.Roomtyp, b.Adconvtyp = r.bits(5), r.code(2, true, 1, 2), r.code(1, true, 1, 1)
	}
	return true
}

func (b *BSI) readDownmix(r *bitReader, acmod int, lfeon bool) {
	if acmod > 2 {
		b.Dmixmod = r.code(2, true, 1, 3)
	}
	if b.centre {
		b.Ltrtcmixlev, b.Lorocmixlev = r.bits(3), r.bits(3)
	}
	if b.surround {
		b.Ltrtsurmixlev, b.Lorosurmixlev = r.code(3, true, 3, 7), r.code(3, true, 3, 7)
	}
	if lfeon {
		r.skipOptional(5) // lfemixlevcod
	}
}

// skipProgrammeMix passes the fields that say how to mix this stream with another.
func skipProgrammeMix(r *bitReader, acmod, blocks int) {
	r.skipOptional(6) // pgmscl
	if acmod == 0 {
		r.skipOptional(6)
	}
	r.skipOptional(6) // extpgmscl
	switch mixdef := r.bits(2); mixdef {
	case 1:
		r.at += 5
	case 2:
		r.at += 12
	case 3:
		mixdeflen := r.bits(5)
		r.at += 8 * (mixdeflen + 2)
	}
	for range 2 - acmod {
		r.skipOptional(14) // panning, of each mono channel
	}
	if !r.flag() { // frmmixcfginfoe
		return
	}
	if blocks == 1 {
		r.at += 5
		return
	}
	for range blocks {
		r.skipOptional(5)
	}
}
