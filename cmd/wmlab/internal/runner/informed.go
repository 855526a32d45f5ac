package runner

import (
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/experiment"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

// informed reads clips as wmextract does with a list, the original or both.
type informed struct {
	leak    leak
	options extract.Options
	dir     string
}

// options returns those of a reader. Its list is the guilty, and as many drawn by the
// seed as make up its length.
func (b batch) options(reader experiment.Reader, guilty []mark.Payload) extract.Options {
	s := b.copies.source
	o := extract.Options{Code: experiment.Spec(b.copies.setting.Code)}
	if reader.HasOriginal() {
		o.Reference = s.path
	}
	if reader.HasList() {
		o.Candidates, o.All = slices.Clone(guilty), len(guilty) > 1
		for i := len(guilty); i < b.study.Candidates; i++ {
			innocent, _ := mark.FromBytes(binary.BigEndian.AppendUint64(nil, s.seed.For("innocent").Number(i).Uint64())) // 8 bytes always are one
			o.Candidates = append(o.Candidates, innocent)
		}
	}
	return o
}

func (r informed) read(ctx context.Context, clips []clip) (map[clip]reading, error) {
	readings := map[clip]reading{}
	for _, c := range clips {
		var err error
		if readings[c], err = r.readOne(ctx, c); err != nil {
			return nil, err
		}
	}
	return readings, nil
}

func (r informed) readOne(ctx context.Context, c clip) (reading, error) {
	l, path := r.leak, r.leak.path
	if c.window != l.whole() {
		piece := attack.Clip{Path: l.path, Start: l.seconds(c.first), Length: l.seconds(c.count), Stream: l.stream}
		var err error
		if path, err = attack.Cut(l.stream.Kind).Apply(ctx, piece, filepath.Join(r.dir, "piece")); err != nil {
			return reading{}, err
		}
		defer os.Remove(path) //nolint:errcheck // the folder goes later in any case
	}
	found, err := extract.File(ctx, path, c.key, r.options)
	var read reading
	for _, m := range found.Marks {
		read.named = append(read.named, m.Payload)
	}
	return read, err
}
