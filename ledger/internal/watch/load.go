package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
	"github.com/cyclemark/cyclemark/mark"
)

// title is what all the links of one title share.
type title struct {
	store.Title
	cuts     []store.Cut       // the current one first
	streams  map[int64]*opened // by cut, those that are whole or once were
	sender   store.Sender
	revision int64
}

func (ls *Links) load(ctx context.Context, id string, revision int64) (*Link, error) {
	c, found, err := ls.store.Copy(ctx, id)
	if !found {
		return nil, cmp.Or(err, ErrUnknown)
	}
	t, err := ls.title(ctx, c.Title, revision)
	if err != nil {
		return nil, err
	}
	link := &Link{Copy: c, Title: t.Title, Rules: c.Policy.Over(t.Policy).Rules(), Cut: t.cuts[0], Sender: t.sender, revision: revision}
	if link.Rules.Verify {
		if link.devices, err = ls.store.Devices(ctx, c.Person.ID); err != nil {
			return nil, err
		}
	}
	files, err := ls.store.FilesOfCopies(ctx, id)
	// A new cut takes over once it is ready. Until then, the link plays the one before.
	for _, cut := range t.cuts {
		link.file = ls.latestFile(ctx, link, files, cut.ID)
		if c.Streamed {
			link.stream = t.streams[cut.ID]
		}
		if link.stream != nil || link.file.ID != 0 || link.revision < 0 { // a lost file is no reason to give the cut before
			link.Cut = cut
			break
		}
	}
	return link, err
}

// latestFile passes over a file that is gone, and then has the link looked up again at each request.
func (ls *Links) latestFile(ctx context.Context, link *Link, files []store.File, cut int64) store.File {
	for _, f := range slices.Backward(files) {
		if f.Cut != cut || f.State != store.Made || link.Ended() != nil {
			continue
		} else if !errors.Is(ls.explain(ls.blobs.Check(ctx, f.SHA256, blob.Present)), ErrNotReady) {
			return f
		}
		link.revision = -1
	}
	return store.File{}
}

func (ls *Links) title(ctx context.Context, id, revision int64) (*title, error) {
	if t, known := ls.titles.Get(id); known && t.revision == revision {
		return t, nil
	}
	record, err := ls.store.Title(ctx, id)
	cuts, cutsErr := ls.store.Cuts(ctx, id)
	sender, senderErr := ls.store.Sender(ctx, false)
	if err := cmp.Or(err, cutsErr, senderErr); err != nil {
		return nil, err
	}
	t := &title{Title: record, cuts: cuts, streams: map[int64]*opened{}, sender: sender, revision: revision}
	for _, cut := range cuts {
		s, _, err := ls.store.CurrentStream(ctx, cut.ID)
		if err == nil && s.Used {
			t.streams[cut.ID], err = ls.open(s)
		}
		if err != nil {
			return nil, err
		}
	}
	ls.titles.Add(id, t)
	return t, nil
}

// edition names the bytes of a stream.
type edition struct{ stream, number int64 }

// opened is a stream whose manifests are read when its first byte is asked for. It is the
// stream's [stream.Source].
type opened struct {
	record store.Stream
	plan   stream.Plan
	tag    string // changes with its bytes, and is the same for all viewers
	store  *store.Store
	blobs  *blob.Store
	crowd  crowd

	opening sync.Mutex
	title   *stream.Title
	files   sync.Map // []store.PieceFile, by piece
}

func (ls *Links) open(record store.Stream) (*opened, error) {
	key := edition{record.ID, record.Edition}
	if s, known := ls.streams.Get(key); known {
		return s, nil
	}
	plan, err := stream.ParsePlan([]byte(record.Plan))
	if err != nil {
		return nil, err
	}
	s := &opened{record: record, plan: plan, tag: ls.mac("tag", fmt.Sprint(record.Plan, record.Edition))[:24], store: ls.store, blobs: ls.blobs, crowd: ls.crowd}
	ls.streams.Add(key, s)
	return s, nil
}

func (s *opened) get(ctx context.Context, key mark.Key) (*stream.Title, error) {
	s.opening.Lock()
	defer s.opening.Unlock()
	if s.title != nil {
		return s.title, nil
	}
	records, err := s.store.Subtitles(ctx, s.record.Cut)
	if err != nil {
		return nil, err
	}
	var subtitles []stream.Subtitle
	for _, r := range records {
		subtitles = append(subtitles, stream.Subtitle{Language: r.Language, Label: r.Label, WebVTT: r.WebVTT})
	}
	s.title, err = stream.Open(ctx, s.plan, key, s, subtitles)
	return s.title, err
}

// Manifest implements [stream.Source].
func (s *opened) Manifest(ctx context.Context, piece int) ([]byte, error) {
	return s.store.Manifest(ctx, s.record.ID, piece)
}

// ReadAt implements [stream.Source].
func (s *opened) ReadAt(ctx context.Context, piece int, name string, p []byte, offset int64) error {
	f, err := s.file(ctx, piece, name)
	if err != nil {
		return err
	}
	return s.crowd.readAt(f.SHA256, p, offset, time.Now(), func(p []byte, offset int64) error { return s.blobs.ReadAt(ctx, f.SHA256, p, offset) })
}

// Size implements [stream.Source].
func (s *opened) Size(ctx context.Context, piece int, name string) (int64, error) {
	f, err := s.file(ctx, piece, name)
	return f.Size, err
}

func (s *opened) file(ctx context.Context, piece int, name string) (f store.PieceFile, err error) {
	cached, known := s.files.Load(piece)
	files, _ := cached.([]store.PieceFile)
	if !known {
		if files, err = s.store.PieceFiles(ctx, s.record.ID, piece); err != nil {
			return f, err
		}
		s.files.Store(piece, files)
	}
	at := slices.IndexFunc(files, func(f store.PieceFile) bool { return f.Name == name })
	if at < 0 {
		return f, fmt.Errorf("piece %d of the stream has no %s: %w", piece, name, fs.ErrNotExist)
	}
	return files[at], nil
}
