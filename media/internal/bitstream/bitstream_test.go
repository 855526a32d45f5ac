package bitstream

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Each packet has a header, and then two slices.
func packets() map[Codec]string {
	return map[Codec]string{
		H264:  "\x00\x00\x00\x01\x09\xf0\x00\x00\x00\x01\x65\x88\x84\x00\x00\x01\x65\x11",
		HEVC:  "\x00\x00\x00\x01\x46\x01\x50\x00\x00\x01\x02\x02\xd0\x00\x00\x01\x02\x02\x11",
		MPEG2: "\x00\x00\x01\xb8\x00\x08\x00\x40\x00\x00\x01\x00\x00\x0f\xff\xf8\x00\x00\x01\x01\x13\x00\x00\x01\x02\x13",
	}
}

func TestInsertedUserDataIsFoundAgain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		codec := rapid.SampledFrom([]Codec{H264, HEVC, MPEG2}).Draw(t, "codec")
		var given, want []UserData
		for _, data := range []UserData{{DVDCaptions, "CC\x01\xf8"}, {Captions, "GA94\x03"}, {ActiveFormat, "DTG1"}, {HDR10Plus, hdr10PlusPrefix}, {SCTE20Captions, "\x03\x81"}} {
			awkward := []byte{0, 0, 0, 3, 255, 1}
			if codec == MPEG2 {
				awkward = awkward[:5]
			}
			data.body += string(rapid.SliceOfN(rapid.SampledFrom(awkward), 0, 600).Draw(t, "body"))
			if given = append(given, data); codec.Holds(data.Kind) {
				want = append(want, data)
			}
		}
		packet := codec.Insert([]byte(packets()[codec]), given)
		if got := NewFraming(codec, "").UserData(packet); !slices.Equal(got, want) {
			t.Fatalf("%q became %q", want, got)
		}
		var rest []byte
		for _, unit := range startCodeUnits(packet) {
			if codec.seiBody(unit) == nil && unit[0] != userDataStart {
				rest = append(rest, bytes.TrimRight(unit, "\x00")...)
			}
		}
		if !bytes.HasSuffix(rest, []byte(map[Codec]string{H264: "\x65\x88\x84\x65\x11", HEVC: "\x02\x02\xd0\x02\x02\x11", MPEG2: "\xff\xf8\x01\x13\x02\x13"}[codec])) {
			t.Fatalf("the picture's own units became %q", rest)
		}
	})
}

func TestBursts(t *testing.T) {
	for kind, words := range map[string][][3]int32{
		"DTS":     {{0x7FFE00, 0x800100, 0xFC3C00}, {0xFE7F00, 0x018000, 0x3CFC00}, {0x1FFF00, 0xE80000, 0x07F000}, {0xFF1F00, 0x00E800, 0xF10700}},
		"Dolby E": {{0x6F8720, 0x54E1F0, 0x003C00}, {0x96F872, 0xA54E1F, 0x005C00}},
		"":        {{0x7FFE00, 0x800100, 0x800100}}, // the edge of a square wave
	} {
		for _, preamble := range words {
			var b Bursts
			var found string
			for i := range 2 * 1024 { // one sample at a time, so that a preamble spans calls
				var sample float32
				if i%1024 < 3 {
					sample = float32(preamble[i%1024]<<8) / (1 << 31)
				}
				found += b.Find([]float32{sample})
			}
			if found != kind {
				t.Errorf("%x is taken for %q", preamble, found)
			}
		}
	}
	random, noise := rand.New(rand.NewPCG(1, 2)), make([]float32, 1<<22)
	for i := range noise {
		noise[i] = float32(math.Round(random.Float64()*65535)-32768) / 32768
	}
	if found := new(Bursts).Find(noise); found != "" {
		t.Errorf("noise is taken for %s", found)
	}
}

func FuzzPackets(f *testing.F) {
	for codec, packet := range packets() {
		f.Add(codec.Insert([]byte(packet), []UserData{{Captions, "GA94\x03"}}), "")
	}
	f.Add([]byte("\x0b\x77\x01\x7f\x3f\x86\xff\xff\xff\xff\xff\xff"), "\x01\x64\x00\x1e\xff")
	f.Fuzz(func(t *testing.T, packet []byte, extradata string) {
		if b, found := ReadBSI(packet); found && (b.Dialnorm < 1 || b.Dialnorm > 31) {
			t.Errorf("a dialogue level of %d", b.Dialnorm)
		}
		for codec := range packets() {
			if out := codec.Insert(packet, NewFraming(codec, extradata).UserData(packet)); len(out) < len(packet) {
				t.Errorf("%d bytes became %d", len(packet), len(out))
			}
		}
	})
}
