package runner

import (
	"context"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/attack"
	"github.com/cyclemark/cyclemark/extract"
)

// referenced reads clips as wmextract --reference does, with the excerpt as the original.
type referenced struct {
	leak           leak
	spec, original string
	dir            string
}

func (r referenced) read(ctx context.Context, clips []clip) (map[clip]reading, error) {
	readings := map[clip]reading{}
	for _, c := range clips {
		var err error
		if readings[c], err = r.readOne(ctx, c); err != nil {
			return nil, err
		}
	}
	return readings, nil
}

func (r referenced) readOne(ctx context.Context, c clip) (reading, error) {
	l, path := r.leak, r.leak.path
	if c.window != l.whole() {
		piece := attack.Clip{Path: l.path, Start: l.seconds(c.first), Length: l.seconds(c.count), Stream: l.stream}
		var err error
		if path, err = attack.Cut(l.stream.Kind).Apply(ctx, piece, filepath.Join(r.dir, "piece")); err != nil {
			return reading{}, err
		}
		defer os.Remove(path) //nolint:errcheck // the folder goes later in any case
	}
	found, err := extract.File(ctx, path, c.key, extract.Options{Code: r.spec, Reference: r.original})
	var read reading
	for _, m := range found.Marks {
		read.named = append(read.named, m.Payload)
	}
	return read, err
}
