package bitstream

import "fmt"

// Bursts finds coded sound that is packed to pass for PCM samples, as on a DTS
// CD or in a broadcaster's Dolby E track. One changed bit would destroy it. The
// zero value is ready to use.
//
// A preamble of three words can come about by chance, so it takes two preambles
// of one kind, about a coded frame apart.
type Bursts struct {
	words    [2]int32 // the last two samples, as 24 bits
	position int64
	last     int64 // position of the last preamble
	lastKind string
}

// The samples from one preamble to the next, with all channels counted.
const (
	shortestBurst = 48
	longestBurst  = 1 << 17
)

// Find takes the next interleaved samples. It names what they hold, or returns "".
func (b *Bursts) Find(samples []float32) string {
	first, second := b.words[0], b.words[1]
	for i, sample := range samples {
		third := int32(sample*(1<<23)) & 0xFFFFFF
		// The second words of the preambles, compared one by one: a switch would search, and mispredict.
		if second == 0x800100 || second == 0x018000 || second == 0xE80000 || second == 0x00E800 || second == 0x4E1F00 || second == 0x54E1F0 || second == 0xA54E1F {
			kind, at := preamble(first, second, third), b.position+int64(i)
			if kind != "" && kind == b.lastKind && at-b.last >= shortestBurst && at-b.last <= longestBurst {
				return kind
			} else if kind != "" {
				b.last, b.lastKind = at, kind
			}
		}
		first, second = second, third
	}
	b.words, b.position = [2]int32{first, second}, b.position+int64(len(samples))
	return ""
}

// PackedError refuses to change a stream in which [Bursts.Find] found something.
func PackedError(stream, kind string) error {
	return fmt.Errorf("%s is %s packed to pass for PCM, which a mark would destroy; decode it first", stream, kind)
}

// preamble knows the sync words of DTS (ETSI TS 102 114) in 16 and 14 bits, in
// either byte order, and those of IEC 61937 and SMPTE ST 337 in 16, 20 and 24.
func preamble(first, second, third int32) string {
	switch first {
	case 0x7FFE00, 0xFE7F00, 0x1FFF00, 0xFF1F00:
		if first == 0x7FFE00 && second == 0x800100 && third>>18 == 0x3F || first == 0xFE7F00 && second == 0x018000 && third>>10&0x3F == 0x3F ||
			first == 0x1FFF00 && second == 0xE80000 && third>>12 == 0x07F || first == 0xFF1F00 && second == 0x00E800 && third&0xF0FF00 == 0xF00700 {
			return "DTS"
		}
	case 0xF87200:
		return burstType(second == 0x4E1F00, third>>8)
	case 0x6F8720:
		return burstType(second == 0x54E1F0, third>>8)
	case 0x96F872:
		return burstType(second == 0xA54E1F, third>>8)
	}
	return ""
}

func burstType(synced bool, info int32) string {
	if !synced {
		return ""
	}
	switch info & 0x1F {
	case 1:
		return "AC-3"
	case 11, 12, 13, 17:
		return "DTS"
	case 16, 21:
		return "E-AC-3"
	case 28:
		return "Dolby E"
	}
	return "coded sound"
}
