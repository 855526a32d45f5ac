// Package index recognises a title in a leak, and the time in it, from thumbnails
// of its frames and a fingerprint of its sound. It knows nothing of the key or of
// marks, so what it chooses costs nothing in the false-alarm bound.
package index

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/media"
)

// magic begins a stored index. Change it with any constant that shapes one, and
// the old ones are built again.
const magic = "cyclemark index 1"

// Index describes one title, in at most 2.2 kB for each second of a long one.
type Index struct {
	aspect float32     // the picture's width over its height, as shown
	thumbs []thumbnail // in the order of time
	sound  []uint32    // a word for each hop
}

// Build decodes the first picture and the first sound of a file.
func Build(ctx context.Context, path string) (*Index, error) {
	file, err := media.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)

	var x Index
	var read media.ReadOptions
	var bands *bandMeter
	if s, ok := first(file, media.Video); ok {
		x.aspect = float32(shownAspect(s.Picture))
		sampler := newSampler(s.Picture, file.Duration)
		read.Video = map[string]func(media.Frame) bool{s.Name: func(f media.Frame) bool {
			defer crash.Catch(fail)
			x.thumbs = sampler.add(x.thumbs, f)
			return false
		}}
	}
	if s, ok := first(file, media.Audio); ok {
		low := newDecimator(s.Sound)
		bands = newBandMeter()
		read.Audio = map[string]func([]float32, float64) bool{s.Name: func(samples []float32, _ float64) bool {
			defer crash.Catch(fail)
			bands.add(low.add(samples))
			return false
		}}
	}
	if err := file.Read(ctx, read); err != nil {
		return nil, err
	}
	if bands != nil {
		x.sound = bands.words
	}
	return &x, context.Cause(ctx)
}

func first(file *media.File, kind media.Kind) (media.Stream, bool) {
	at := slices.IndexFunc(file.Streams, func(s media.Stream) bool { return s.Kind == kind })
	return file.Streams[max(at, 0)], at >= 0
}

// header follows magic, and is followed by the thumbnails and the words.
type header struct {
	Aspect        float32
	Thumbs, Words uint32
}

// Bytes returns the index in the form that [Parse] reads.
func (x *Index) Bytes() []byte {
	// These have a fixed size, so Append cannot fail.
	data, _ := binary.Append([]byte(magic), binary.LittleEndian, header{x.aspect, uint32(len(x.thumbs)), uint32(len(x.sound))})
	for i := range x.thumbs {
		data, _ = binary.Append(data, binary.LittleEndian, x.thumbs[i].span[:])
		data = append(data, x.thumbs[i].pix...)
	}
	data, _ = binary.Append(data, binary.LittleEndian, x.sound)
	return data
}

// Parse fails for an index that is damaged, or of another version. The result shares data.
func Parse(data []byte) (*Index, error) {
	const spanBytes, thumbBytes = 8, 8 + side*side
	var h header
	data, ok := bytes.CutPrefix(data, []byte(magic))
	n, err := binary.Decode(data, binary.LittleEndian, &h)
	if !ok || err != nil || int64(len(data)-n) != int64(h.Thumbs)*thumbBytes+4*int64(h.Words) || h.Thumbs > 0 && !(h.Aspect > 0) {
		return nil, errors.New("the index is missing, damaged or of another version")
	}
	x := &Index{aspect: h.Aspect, thumbs: make([]thumbnail, h.Thumbs), sound: make([]uint32, h.Words)}
	data = data[n:]
	for i := range x.thumbs {
		_, _ = binary.Decode(data, binary.LittleEndian, x.thumbs[i].span[:]) // the length was checked
		x.thumbs[i].pix, data = data[spanBytes:thumbBytes], data[thumbBytes:]
	}
	_, err = binary.Decode(data, binary.LittleEndian, x.sound)
	return x, err
}
