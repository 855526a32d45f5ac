package links

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/delivery"
	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// stream is an open streamed title.
type stream struct {
	*delivery.Title
	name     string
	moving   bool
	version  string // changes with any of its files, and is the same for all viewers
	revision int64  // of the ledger, when version was last checked
}

func (ls *Links) stream(ctx context.Context, title, revision int64) (*stream, error) {
	ls.opening.Lock()
	defer ls.opening.Unlock()
	s := ls.streams[title]
	if s != nil && s.revision == revision {
		return s, nil
	}
	record, err := jobs.LoadStream(ctx, ls.home.Store.Queries, title)
	if err != nil {
		return nil, err
	}
	if record == nil || record.Whole().State != store.Made {
		return nil, ErrNotReady
	}
	sum := sha256.New()
	for _, f := range record.Files {
		sum.Write([]byte(f.SHA256))
	}
	if version := fmt.Sprintf("%x", sum.Sum(nil)[:12]); s == nil || s.version != version {
		t, err := ls.home.Store.Title(ctx, title)
		if err != nil {
			return nil, err
		}
		s = &stream{name: t.Name, moving: record.Symbols[media.Video] > 0, version: version}
		if s.Title, err = OpenStream(ctx, ls.home, record); err != nil {
			return nil, err
		}
		makeRoom(ls.streams, maxTitles)
		ls.streams[title] = s
	}
	s.revision = revision
	return s, nil
}

// OpenStream opens a stream whose variants are all made.
func OpenStream(ctx context.Context, h *home.Home, s *jobs.Stream) (*delivery.Title, error) {
	files := map[media.Kind][]string{}
	for i, f := range s.Files {
		if !h.Masters.Intact(ctx, f) {
			return nil, fmt.Errorf("%w: %s is missing or has changed; issue the title again", ErrNotReady, f.Path())
		}
		files[s.Parts[i].Kind] = append(files[s.Parts[i].Kind], f.Path())
	}
	return delivery.Open(s.Plan, h.Key, s.Settings.Hold, files)
}

// Close releases the streams' files.
func (ls *Links) Close() {
	ls.opening.Lock()
	defer ls.opening.Unlock()
	for _, s := range ls.streams {
		s.Close()
	}
}
