package serve

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

// edge is the stream as a CDN serves it. Its segments are short, and each is one whole
// variant, so that a cache can share it among viewers. Only the playlists are their own.
type edge struct {
	tracks map[string]*track
	target float64
	index  []byte
}

func newEdge(s scheme.Scheme, usual []*track, texts []plan.Text) edge {
	e := edge{tracks: map[string]*track{}}
	var all []*track
	for _, k := range usual {
		short := *k
		short.Cut = k.Whole(s.WholeRuns(k.kind()))
		short.rooms = short.Rooms(0, k.runRooms)
		all, e.tracks[k.name] = append(all, &short), &short
	}
	e.target = targetDuration(all)
	e.index = indexPlaylist(all, texts, e.target)
	return e
}

// GetForCDN is [Title.Get], except that a playlist gives each segment as the address of a variant's
// name, which [Title.GetVariant] takes. The name tells the viewer's choice, so the address must hide it.
func (t *Title) GetForCDN(ctx context.Context, viewer uint64, name string, address func(variant string) string) (Content, error) {
	e := t.edge()
	playlist := e.index
	if rendition, listed := strings.CutSuffix(name, ".m3u8"); listed && e.tracks[rendition] != nil {
		k, c := e.tracks[rendition], new(scheme.Choice)
		playlist = k.playlist(e.target, func(segment int) string {
			set, variant := t.chooser.ChooseWhole(c, viewer, k.kind(), k.FirstRun+k.Segments[segment])
			return address(variantName(k, segment, set, variant))
		})
	} else if name != indexName {
		return t.Get(ctx, viewer, name)
	}
	return Content{ReadSeeker: bytes.NewReader(playlist), MediaType: mediaType(name)}, nil
}

func variantName(k *track, segment, set, variant int) string {
	return fmt.Sprintf("%s.%d.%d.%d", k.name, segment, set, variant)
}

// GetVariant returns a segment that [Title.GetForCDN] listed. For another name, the error is [fs.ErrNotExist] itself.
func (t *Title) GetVariant(ctx context.Context, name string) (Content, error) {
	rendition, numbers, _ := strings.Cut(name, ".")
	var segment, set, variant int
	_, err := fmt.Sscanf(numbers, "%d.%d.%d", &segment, &set, &variant)
	k := t.edge().tracks[rendition]
	if err != nil || k == nil || min(segment, set, variant) < 0 || segment >= len(k.rooms) || set >= k.Sets || variant >= k.Variants ||
		name != variantName(k, segment, set, variant) {
		return Content{}, fs.ErrNotExist
	}
	return t.fragment(ctx, func(c *scheme.Choice, _ *track, _ int) { *c = scheme.Whole(set, variant) }, k, segment)
}
