// Package mp4 reads the samples of a one-track MP4 file, and writes the boxes that
// present samples as fragments or as one movie (ISO/IEC 14496-12).
package mp4

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	gomp4 "github.com/abema/go-mp4"
)

// Format describes a track of H.264 or AAC, whose samples are equally long.
type Format struct {
	// Codec is its name as in RFC 6381.
	Codec string
	// Timescale is the ticks in a second. A sample lasts Step of them, and the
	// first Skip are the encoder's delay.
	Timescale, Step, Skip uint32
	Width, Height         int `json:",omitempty"`
	// Description is the body of the box stsd.
	Description []byte
}

// Video reports whether the track is pictures.
func (f Format) Video() bool { return f.Width > 0 }

// File is the track of a file in which the samples lie in order, with no gaps.
type File struct {
	Format
	// Ticks is the length of all samples, of which the last may be short.
	Ticks uint64
	// Start is where the first sample lies.
	Start int64
	// Sizes has each sample's bytes. Delays has the ticks from its decoding to its
	// showing, and is empty for sound.
	Sizes, Delays []uint32
	// ParameterSets has those of H.264, as a sample would hold them.
	ParameterSets []byte
}

// ErrDamaged means that bytes were read, and are not what an encoder wrote.
var ErrDamaged = errors.New("it is not a whole MP4 file of one track")

// Read reads the sample table of a file. It passes on the errors of r.
func Read(r io.ReaderAt, size int64) (*File, error) {
	moov, err := readMovieBox(r, size)
	if err != nil {
		return nil, err
	}
	info, err := gomp4.Probe(bytes.NewReader(moov))
	if err != nil || len(info.Tracks) != 1 || len(info.Tracks[0].Samples) == 0 || len(info.Tracks[0].Chunks) == 0 {
		return nil, ErrDamaged
	}
	track := info.Tracks[0]
	f := &File{Format: Format{Codec: "mp4a.40.2", Timescale: track.Timescale, Step: track.Samples[0].TimeDelta}, Start: int64(track.Chunks[0].DataOffset)}
	if len(track.EditList) > 0 {
		f.Skip = uint32(max(0, track.EditList[len(track.EditList)-1].MediaTime))
	}
	if avc := track.AVC; avc != nil {
		f.Codec, f.Width, f.Height = fmt.Sprintf("avc1.%x", []byte{avc.Profile, avc.ProfileCompatibility, avc.Level}), int(avc.Width), int(avc.Height)
	}
	constant, err := f.describe(moov)
	end := f.Start
	for _, sample := range track.Samples {
		if f.Sizes = append(f.Sizes, max(sample.Size, constant)); f.Video() {
			f.Delays = append(f.Delays, uint32(sample.CompositionTimeOffset))
		}
		f.Ticks, end = f.Ticks+uint64(sample.TimeDelta), end+int64(max(sample.Size, constant))
	}
	if err != nil || f.Timescale == 0 || f.Step == 0 || f.Description == nil || f.Start < 0 || end > size {
		return nil, ErrDamaged
	}
	return f, nil
}

// readMovieBox reads the box in one piece, since the library reads a few bytes at a time.
func readMovieBox(r io.ReaderAt, size int64) ([]byte, error) {
	const largest = 1 << 28 // holds a day of video
	for at := int64(0); at < size; {
		head := make([]byte, min(16, size-at))
		if n, err := r.ReadAt(head, at); n < len(head) {
			return nil, err
		}
		box, err := gomp4.ReadBoxInfo(bytes.NewReader(head))
		if err != nil || box.ExtendToEOF || box.Size < box.HeaderSize || box.Size > uint64(size-at) {
			break
		}
		if box.Type == gomp4.BoxTypeMoov() && box.Size <= largest {
			moov := make([]byte, box.Size)
			if n, err := r.ReadAt(moov, at); n < len(moov) {
				return nil, err
			}
			return moov, nil
		}
		at += int64(box.Size)
	}
	return nil, ErrDamaged
}

// describe sets Description and ParameterSets. It returns the size of all samples, if the file states one.
func (f *File) describe(moov []byte) (constant uint32, err error) {
	table := func(path ...gomp4.BoxType) gomp4.BoxPath {
		return append(gomp4.BoxPath{gomp4.BoxTypeMoov(), gomp4.BoxTypeTrak(), gomp4.BoxTypeMdia(), gomp4.BoxTypeMinf(), gomp4.BoxTypeStbl()}, path...)
	}
	boxes, err := gomp4.ExtractBoxesWithPayload(bytes.NewReader(moov), nil, []gomp4.BoxPath{
		table(gomp4.BoxTypeStsd()), table(gomp4.BoxTypeStsd(), gomp4.BoxTypeAvc1(), gomp4.BoxTypeAvcC()), table(gomp4.BoxTypeStsz()),
	})
	for _, box := range boxes {
		switch payload := box.Payload.(type) {
		case *gomp4.Stsd:
			f.Description = bytes.Clone(moov[box.Info.Offset+box.Info.HeaderSize : box.Info.Offset+box.Info.Size])
		case *gomp4.Stsz:
			constant = payload.SampleSize
		case *gomp4.AVCDecoderConfiguration:
			for _, set := range append(payload.SequenceParameterSets, payload.PictureParameterSets...) {
				f.ParameterSets = append(binary.BigEndian.AppendUint32(f.ParameterSets, uint32(len(set.NALUnit))), set.NALUnit...)
			}
		}
	}
	return constant, err
}
