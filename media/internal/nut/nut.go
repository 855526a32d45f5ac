// Package nut reads and writes the part of the NUT container that carries frames
// and samples, with their times, over a pipe to and from ffmpeg.
//
// The format is specified at https://ffmpeg.org/~michael/nut.txt.
package nut

import "math"

// TimeOffset is added to every time on a pipe, in seconds, since NUT has no negative times.
const TimeOffset = 1001

const fileID = "nut/multimedia container\x00"

// Every start code begins with 'N', which is therefore never a frame code.
const (
	mainCode   uint64 = 0x4E4D7A561F5F04AD
	streamCode uint64 = 0x4E5311405BF2F9DB
	syncCode   uint64 = 0x4E4BE4ADEECA4569
	infoCode   uint64 = 0x4E49AB68B596BA78
)

const (
	flagKey       = 1
	flagCodedPTS  = 8
	flagStreamID  = 16
	flagSizeMSB   = 32
	flagChecksum  = 64
	flagReserved  = 128
	flagHeaderIdx = 1024
	flagMatchTime = 2048
	flagCoded     = 4096
	flagInvalid   = 8192
)

const (
	classVideo = 0
	classAudio = 1

	// Above this size a packet's header has a checksum and a frame has no elided bytes.
	smallPacket = 4096
)

// Ratio is a fraction.
type Ratio struct{ Num, Den int64 }

// Float returns the fraction's value.
func (r Ratio) Float() float64 { return float64(r.Num) / float64(r.Den) }

// Stream describes video, or audio if Channels is above zero.
type Stream struct {
	Tag      string // names the codec, or the raw format of pixels or samples
	TimeBase Ratio  // seconds a tick

	Extradata   string // a codec's own header
	DecodeDelay int    // frames that a decoder holds back

	Width, Height int
	PixelAspect   Ratio // written only; zero if unknown
	FrameRate     Ratio // written only; zero if unknown

	SampleRate, Channels int
}

// Seconds converts a packet's time, and takes off the [TimeOffset].
func (s Stream) Seconds(pts int64) float64 {
	tick := s.TimeBase.Float()
	return (float64(pts) - math.Round(TimeOffset/tick)) * tick
}

// Packet is the header of one frame or one block of samples.
type Packet struct {
	Stream int
	PTS    int64 // ticks, never negative
	Size   int   // bytes
	Key    bool
}

// checksum is CRC-32 with the polynomial 0x04C11DB7, unreflected and starting
// from zero. It covers only headers, so it needs no table.
func checksum(data []byte) uint32 {
	var crc uint32
	for _, b := range data {
		crc ^= uint32(b) << 24
		for range 8 {
			crc = crc<<1 ^ 0x04C11DB7*(crc>>31)
		}
	}
	return crc
}
