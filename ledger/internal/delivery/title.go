// Package delivery presents a streamed title to one viewer, as HLS or as one MP4
// file, by splicing its variants' samples. Nothing is encoded or stored for a
// viewer. Each segment is padded to the longest of its variants, so every viewer
// gets the same names, playlists and sizes.
package delivery

import (
	"errors"
	"fmt"
	"os"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Title is an open streamed title. It is safe for concurrent use. Its files close
// when it is collected, so that a download outlives any cache that held it.
type Title struct {
	sequences variants.Sequences
	tracks    []*track
	shared    map[string][]byte // by name, what is the same for all viewers
	movie     []piece
}

// track is the picture or the sound.
type track struct {
	kind     media.Kind
	variants []variant // four, or one if it is not marked
	firsts   []int     // each segment's first sample, and then the number of samples
	rooms    []int64   // each segment's bytes, in its longest variant
}

type variant struct {
	*mp4.Track
	file    *os.File
	offsets []int64 // of each segment in the file, and then of the end
}

// Open reads the sample tables of a title's files, which are in the order of their variants.
func Open(plan variants.Plan, key mark.Key, hold int, files map[media.Kind][]string) (*Title, error) {
	t := &Title{sequences: plan.Sequences(key)}
	for _, kind := range variants.Kinds() {
		if len(files[kind]) == 0 {
			continue
		}
		k := &track{kind: kind}
		t.tracks = append(t.tracks, k)
		for _, path := range files[kind] {
			if err := k.add(path, plan, hold); err != nil {
				t.Close()
				return nil, disk.Named(path, err)
			}
		}
	}
	t.shared, t.movie = t.playlists(), t.layOutMovie()
	return t, nil
}

// Close releases the files at once.
func (t *Title) Close() {
	for _, k := range t.tracks {
		for _, v := range k.variants {
			_ = v.file.Close() // it was only read
		}
	}
}

func (k *track) add(path string, plan variants.Plan, hold int) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	k.variants = append(k.variants, variant{file: file})
	v := &k.variants[len(k.variants)-1]
	if v.Track, err = mp4.Read(file); err != nil {
		return fmt.Errorf("%w; delete it, and issue the title again", err)
	}
	if !v.Stitchable(k.variants[0].Track) {
		return errors.New("it does not fit the other variants, as after a change of ffmpeg; delete them all, and issue the title again")
	}
	if k.firsts == nil {
		k.cut(plan.Samples(k.kind, float64(v.Timescale)/float64(v.Step), hold))
	}
	v.offsets = []int64{v.Start}
	for s := range k.rooms {
		size := v.Bytes(k.firsts[s], k.firsts[s+1])
		v.offsets, k.rooms[s] = append(v.offsets, v.offsets[s]+size), max(k.rooms[s], size)
	}
	return nil
}

// cut makes segments of so many samples. The first of sound also has the encoder's lead-in.
func (k *track) cut(samples int) {
	v, lead := k.variants[0], 0
	if k.kind == media.Audio {
		lead = int(v.Skip / v.Step)
	}
	k.firsts = []int{0}
	for first := lead + samples; first < v.Samples(); first += samples {
		k.firsts = append(k.firsts, first)
	}
	k.rooms, k.firsts = make([]int64, len(k.firsts)), append(k.firsts, v.Samples())
}

// seconds returns when a segment begins.
func (k *track) seconds(segment int) float64 {
	v := k.variants[0]
	return float64(k.firsts[segment]) * float64(v.Step) / float64(v.Timescale)
}

func (t *Title) variantOf(viewer uint64, k *track, segment int) *variant {
	return &k.variants[t.sequences.Variant(viewer, k.kind, segment)%len(k.variants)]
}
