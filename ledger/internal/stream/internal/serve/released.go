package serve

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/media"
)

// openReleased reads the sample tables of a stream of version 1. It has one piece, in
// which each set is an MP4 file, and each run is a segment.
func (t *Title) openReleased(ctx context.Context, p plan.Plan) error {
	for _, kind := range []media.Kind{media.Video, media.Audio} {
		k := &track{name: string(kind), Cut: plan.Cut{Layout: p.Layout(kind)}}
		var files []*mp4.File
		for set := range k.Sets {
			f, err := t.readReleased(ctx, releasedName(k, set))
			if err != nil {
				return err
			}
			if files = append(files, f); !stitchable(files[0], f) {
				return inFile(0, releasedName(k, set), errors.New("it does not fit the other variants"))
			}
		}
		if len(files) > 0 {
			k.cutReleased(files, p.Settings.Hold)
			t.tracks = append(t.tracks, k)
		}
	}
	return nil
}

func releasedName(k *track, set int) string { return fmt.Sprint(k.name, "-", set) }

func stitchable(a, b *mp4.File) bool {
	return len(a.Sizes) == len(b.Sizes) && a.Timescale == b.Timescale && a.Step == b.Step && a.Skip == b.Skip &&
		bytes.Equal(a.ParameterSets, b.ParameterSets)
}

func (t *Title) readReleased(ctx context.Context, name string) (*mp4.File, error) {
	size, err := t.source.Size(ctx, 0, name)
	if err != nil {
		return nil, inFile(0, name, err)
	}
	f, err := mp4.Read(readerAt(func(to []byte, offset int64) error { return t.source.ReadAt(ctx, 0, name, to, offset) }), size)
	if err != nil {
		return nil, inFile(0, name, err)
	}
	return f, nil
}

func (k *track) cutReleased(files []*mp4.File, hold int) {
	k.Format, k.ticks, k.Label, k.Runs = files[0].Format, files[0].Ticks, plan.Label{Title: "Sound"}, []int{0}
	length, lead := k.Run*format.AudioHold(hold)*plan.Superframe/plan.AACFrame, int(k.Skip/k.Step)
	if k.Video() {
		k.FramesPerSymbol = video.FramesPerSymbol(float64(k.Timescale)/float64(k.Step), hold)
		length, lead = k.Run*k.FramesPerSymbol, 0
	}
	for first := lead + length; first < len(files[0].Sizes); first += max(length, 1) {
		k.Runs = append(k.Runs, first)
	}
	k.Runs = append(k.Runs, len(files[0].Sizes))
	for run := range k.Runs {
		k.Segments = append(k.Segments, run)
	}
	k.Pieces = []int{0, len(k.Segments) - 1}
	k.released = pack.TableOfFiles(k.Shape(0), files)
	k.runRooms = k.released.Rooms()
}

// readerAt is an [io.ReaderAt] that fills its buffer or fails.
type readerAt func(to []byte, offset int64) error

func (r readerAt) ReadAt(to []byte, offset int64) (int, error) {
	if err := r(to, offset); err != nil {
		return 0, err
	}
	return len(to), nil
}
