// Package serve presents a stream to one viewer, as HLS or as one MP4 file, by splicing
// its variants' samples. Nothing is encoded or stored for a viewer. Each segment is padded
// to the longest that it can be, so every viewer gets the same names, playlists and sizes.
package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Source gives what was stored of a stream's pieces. It must be safe for concurrent use.
type Source interface {
	Manifest(ctx context.Context, piece int) ([]byte, error)
	// ReadAt fills p, or fails.
	ReadAt(ctx context.Context, piece int, file string, p []byte, off int64) error
	Size(ctx context.Context, piece int, file string) (int64, error)
}

// Content is what a viewer gets under a name. It must be closed, and is of no use after that.
type Content struct {
	io.ReadSeeker
	MediaType string
	// Start and End are the title's seconds that a media segment holds, and else 0.
	Start, End float64

	release func()
}

// Close gives back the content's memory.
func (c Content) Close() error {
	if c.release != nil {
		c.release()
	}
	return nil
}

// Title is an open stream. It is safe for concurrent use.
type Title struct {
	source  Source
	chooser *scheme.Chooser
	tracks  []*track // the largest picture or the default sound first
	shared  map[string]func(context.Context) ([]byte, error)
	tables  *lru.Cache[tableKey, *pack.Table]
	buffers sync.Pool
	movie   func() []part
	edge    func() edge
}

// track is a rendition of picture or sound.
type track struct {
	mp4.Format
	plan.Cut
	plan.Label
	name     string
	channels int
	ticks    uint64 // of all samples
	// runRooms and rooms have the bytes for any viewer's samples, by run and by segment.
	runRooms, rooms []int64
	// released is the table of a stream of version 1, which has a file for each set.
	released *pack.Table
}

func (k *track) kind() media.Kind {
	if k.Video() {
		return media.Video
	}
	return media.Audio
}

// seconds returns when a segment begins.
func (k *track) seconds(segment int) float64 {
	return float64(k.Sample(segment)) * float64(k.Step) / float64(k.Timescale)
}

// keptTables is enough for every rung of half an hour, in about 7 MB.
const keptTables = 128

// Open reads the manifests of a stream, and none of its samples.
func Open(ctx context.Context, p plan.Plan, key mark.Key, source Source, extra []Subtitle) (*Title, error) {
	t := &Title{source: source, chooser: p.Chooser(key), shared: map[string]func(context.Context) ([]byte, error){}}
	t.tables, _ = lru.New[tableKey, *pack.Table](keptTables) // it fails only for a size below 1
	t.movie = sync.OnceValue(t.layOutMovie)
	var opening plan.Manifest
	var err error
	if p.Version == 1 {
		err = t.openReleased(ctx, p)
	} else {
		opening, err = t.openPieces(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	for _, k := range t.tracks {
		k.rooms = k.Rooms(0, k.runRooms)
	}
	t.addPreviews(p, opening)
	texts := t.addSubtitles(p, opening, extra)
	t.addPlaylists(texts)
	t.edge = sync.OnceValue(func() edge { return newEdge(p.Scheme, t.tracks, texts) })
	return t, nil
}

// openPieces returns the first piece's manifest.
func (t *Title) openPieces(ctx context.Context, p plan.Plan) (plan.Manifest, error) {
	manifests := make([]plan.Manifest, p.Pieces())
	for piece := range manifests {
		text, err := t.source.Manifest(ctx, piece)
		if err == nil {
			err = json.Unmarshal(text, &manifests[piece])
		}
		if err != nil {
			return plan.Manifest{}, fmt.Errorf("the record of piece %d of its stream: %w", piece, err)
		}
	}
	if p.Picture.Run > 0 {
		cut := p.PictureCut()
		for _, r := range p.Video.Rungs {
			t.tracks = append(t.tracks, &track{name: r.Name, Cut: cut, ticks: uint64(p.Video.Frames) * uint64(p.Video.Step)})
		}
	}
	for _, s := range p.Sounds {
		t.tracks = append(t.tracks, &track{name: s.Name, Cut: p.SoundCut(s), Label: s.Label, channels: s.Channels, ticks: uint64(p.Samples() + plan.AACFrame)})
	}
	for _, k := range t.tracks {
		k.Format = manifests[k.FirstPiece].Renditions[k.name].Format
		for piece, end := range k.Pieces[1:] {
			k.runRooms = append(k.runRooms, manifests[k.FirstPiece+piece].Renditions[k.name].Rooms...)
			if len(k.runRooms) != k.Segments[end] || k.Step == 0 || k.Timescale == 0 {
				return plan.Manifest{}, fmt.Errorf("the record of piece %d of its stream does not fit the plan", k.FirstPiece+piece)
			}
		}
	}
	return manifests[0], nil
}

// share serves the same bytes to all.
func (t *Title) share(name string, data []byte) {
	t.shared[name] = func(context.Context) ([]byte, error) { return data, nil }
}

// shareFile serves a piece's file to all.
func (t *Title) shareFile(name string, piece int, file string) {
	t.shared[name] = func(ctx context.Context) ([]byte, error) {
		size, err := t.source.Size(ctx, piece, file)
		if err != nil {
			return nil, inFile(piece, file, err)
		}
		data := make([]byte, size)
		return data, t.read(ctx, piece, file, data, 0)
	}
}

func (t *Title) read(ctx context.Context, piece int, file string, to []byte, offset int64) error {
	if err := t.source.ReadAt(ctx, piece, file, to, offset); err != nil {
		return inFile(piece, file, err)
	}
	return nil
}

func inFile(piece int, file string, err error) error {
	return fmt.Errorf("%s of piece %d of its stream: %w", file, piece, err)
}

// Get returns what a viewer gets under a name. For a name that the stream lacks, the
// error is [fs.ErrNotExist] itself. The download reads from the source under ctx.
func (t *Title) Get(ctx context.Context, viewer uint64, name string) (Content, error) {
	if get, found := t.shared[name]; found {
		data, err := get(ctx)
		if err != nil {
			return Content{}, err
		}
		return Content{ReadSeeker: bytes.NewReader(data), MediaType: mediaType(name)}, nil
	}
	if name == "film.mp4" {
		return t.download(ctx, viewer), nil
	}
	cut := strings.LastIndexByte(name, '-')
	s, err := strconv.Atoi(strings.TrimSuffix(name[cut+1:], ".m4s"))
	at := slices.IndexFunc(t.tracks, func(k *track) bool { return k.name == name[:max(cut, 0)] })
	if err != nil || at < 0 || s >= len(t.tracks[at].rooms) || name != segmentName(t.tracks[at], s) {
		return Content{}, fs.ErrNotExist
	}
	return t.fragment(ctx, t.choicesOf(viewer), t.tracks[at], s)
}

func segmentName(k *track, segment int) string { return k.name + "-" + strconv.Itoa(segment) + ".m4s" }

func mediaType(name string) string {
	switch path.Ext(name) {
	case ".m3u8":
		return "application/vnd.apple.mpegurl"
	case ".vtt":
		return "text/vtt; charset=utf-8"
	case ".jpg":
		return "image/jpeg"
	}
	kind, _, _ := strings.Cut(name, "-") // with which a rendition's name begins
	return kind + "/mp4"
}
