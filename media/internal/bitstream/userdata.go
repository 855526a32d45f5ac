package bitstream

import (
	"bytes"
	"slices"
	"strings"
)

// Kind is a kind of user data that stays true of a picture that is coded again.
type Kind uint8

// The kinds of user data.
const (
	Captions       Kind = iota // CEA-608 and CEA-708, as ATSC A/53 packs them
	SCTE20Captions             // cable's older packing, in MPEG-2
	DVDCaptions                // those of a whole group of pictures, in MPEG-2
	ActiveFormat               // active format description, or bar data
	HDR10Plus                  // SMPTE ST 2094-40
)

// String names the kind for a message.
func (k Kind) String() string {
	switch k {
	case ActiveFormat:
		return "active format description"
	case HDR10Plus:
		return "HDR10+ metadata"
	}
	return "closed captions"
}

// UserData is one message of a picture.
type UserData struct {
	Kind Kind
	body string // as MPEG-2 has it, or for HDR10Plus the whole SEI payload
}

// Line21 returns the byte pairs of CEA-608's first field in a message of [Captions].
func (u UserData) Line21() (pairs [][2]byte) {
	const head, valid, validAndField = len("GA94\x03") + 2, 4, 7
	if u.Kind != Captions || len(u.body) < head {
		return nil
	}
	count := int(u.body[head-2] & 0x1f)
	for rest := u.body[head:]; count > 0 && len(rest) >= 3; rest, count = rest[3:], count-1 {
		if rest[0]&validAndField == valid {
			pairs = append(pairs, [2]byte{rest[1], rest[2]})
		}
	}
	return pairs
}

const (
	registeredSEI   = 4              // user_data_registered_itu_t_t35
	atscProvider    = "\xb5\x00\x31" // the ITU-T T.35 codes of the country and the provider
	hdr10PlusPrefix = "\xb5\x00\x3c\x00\x01\x04"
	pictureStart    = 0x00 // MPEG-2's start codes
	userDataStart   = 0xB2
	longestUserData = 4096 // bytes; a picture's captions take about a hundred
)

// Holds reports whether the codec has a place for a kind of user data.
func (c Codec) Holds(kind Kind) bool {
	switch kind {
	case SCTE20Captions, DVDCaptions:
		return c == MPEG2
	case HDR10Plus:
		return c == H264 || c == HEVC
	}
	return c == H264 || c == HEVC || c == MPEG2
}

// UserData returns the messages in a packet.
func (f Framing) UserData(packet []byte) (list []UserData) {
	if !f.Codec.Holds(Captions) {
		return nil
	}
	add := func(body []byte) {
		if kind, known := classify(body); known && f.Codec.Holds(kind) && len(body) <= longestUserData {
			list = append(list, UserData{kind, string(body)})
		}
	}
	for _, unit := range f.units(packet) {
		if f.Codec == MPEG2 && unit[0] == userDataStart {
			add(unit[1:])
		}
		for kind, payload := range seiMessages(f.Codec.seiBody(unit)) {
			if body, atsc := bytes.CutPrefix(payload, []byte(atscProvider)); kind == registeredSEI && (atsc || bytes.HasPrefix(body, []byte(hdr10PlusPrefix))) {
				add(body)
			}
		}
	}
	return list
}

func classify(body []byte) (kind Kind, known bool) {
	begins := func(prefix string) bool { return bytes.HasPrefix(body, []byte(prefix)) }
	switch {
	case begins("GA94\x03"):
		return Captions, true
	case begins("GA94\x06"), begins("DTG1"):
		return ActiveFormat, true
	case begins("\x03\x81"), begins("\x03\x01"):
		return SCTE20Captions, true
	case begins("CC\x01\xf8"):
		return DVDCaptions, true
	}
	return HDR10Plus, begins(hdr10PlusPrefix)
}

// Insert returns a packet, whose units start codes divide, with the messages
// that the codec can hold put before its first slice. A DVD's go before the
// picture's header, and so follow that of the group of pictures.
func (c Codec) Insert(packet []byte, list []UserData) []byte {
	if len(list) == 0 {
		return packet
	}
	picture := 0
	for at, unit := range startCodeUnits(packet) {
		if c == MPEG2 && unit[0] == pictureStart {
			picture = at
		}
		if !c.isSlice(unit) {
			continue
		}
		if c != MPEG2 && at > 0 && packet[at-1] == 0 {
			at-- // a start code of four bytes
		}
		var ofGroup, ofPicture []byte
		for _, data := range list {
			switch {
			case !c.Holds(data.Kind):
			case data.Kind == DVDCaptions:
				ofGroup = c.appendUnit(ofGroup, data, unit)
			default:
				ofPicture = c.appendUnit(ofPicture, data, unit)
			}
		}
		return slices.Concat(packet[:picture], ofGroup, packet[picture:at], ofPicture, packet[at:])
	}
	return packet
}

// appendUnit adds a message as a unit of its own. In HEVC it takes the layer and temporal ID of its slice.
func (c Codec) appendUnit(out []byte, data UserData, slice []byte) []byte {
	switch c {
	case MPEG2:
		if strings.Contains(data.body, startCode) {
			return out // MPEG-2 has no escape, and no valid message holds one
		}
		return append(append(append(out, startCode...), userDataStart), data.body...)
	case H264:
		out = append(out, "\x00"+startCode+"\x06"...)
	case HEVC:
		out = append(append(out, "\x00"+startCode...), 39<<1|slice[0]&1, slice[1])
	}
	payload := data.body
	if data.Kind != HDR10Plus {
		payload = atscProvider + payload
	}
	const stopBit = 0x80
	size := append(bytes.Repeat([]byte{255}, len(payload)/255), byte(len(payload)%255))
	return appendEscaped(out, slices.Concat([]byte{registeredSEI}, size, []byte(payload), []byte{stopBit}))
}
