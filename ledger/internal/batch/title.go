package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
	"github.com/cyclemark/cyclemark/ledger/internal/home"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

const maxTitleLength = 200

// ErrNameTaken means that another master has a title's name.
var ErrNameTaken = errors.New("another master has that name")

// Master is a file that is, or is to be, a title.
type Master struct {
	store.Title
	Streams []media.Stream
	named   bool // by the user, and not after the file
}

// OpenMaster describes and hashes a file. An empty name is the file's own.
func OpenMaster(ctx context.Context, h *home.Home, path, name string) (*Master, error) {
	m := &Master{named: people.Tidy(name) != ""}
	m.Name = cmp.Or(people.Tidy(name), people.Tidy(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))), "untitled")
	if utf8.RuneCountInString(m.Name) > maxTitleLength {
		return nil, fmt.Errorf("the title %.40q… is longer than %d characters", m.Name, maxTitleLength)
	}
	if _, err := disk.Regular(path); err != nil {
		return nil, err
	}
	file, err := media.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	if file.Parts != nil {
		return nil, fmt.Errorf("%s: it is a playlist, and a master must be a single file", path)
	}
	if m.Path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	hashed, err := h.Masters.Hash(ctx, m.Path)
	if err != nil {
		return nil, err
	}
	m.Streams, m.Duration = file.Streams, file.Duration
	m.SHA256, m.Size, m.Modified = hashed.SHA256, hashed.Info.Size(), hashed.Info.ModTime().UnixNano()
	return m, nil
}

// Record adds the title, or notes where its master is now. Call it within [store.Store.Update].
func (m *Master) Record(ctx context.Context, q store.Queries) (warning string, err error) {
	titles, err := q.Titles(ctx)
	if err != nil {
		return "", err
	}
	if at := slices.IndexFunc(titles, func(t store.Title) bool { return t.SHA256 == m.SHA256 }); at >= 0 {
		if m.named && m.Name != titles[at].Name {
			warning = fmt.Sprintf("this master is already the title %q, and keeps that name", titles[at].Name)
		}
		m.ID, m.Name, m.Added = titles[at].ID, titles[at].Name, titles[at].Added
		return warning, q.MoveTitle(ctx, m.Title)
	}
	if slices.ContainsFunc(titles, func(t store.Title) bool { return t.Name == m.Name }) {
		return "", fmt.Errorf("the title %q: %w, or this one has changed since it was issued", m.Name, ErrNameTaken)
	}
	m.ID, err = q.AddTitle(ctx, m.Title)
	return "", err
}

func (m *Master) stream(kind media.Kind) (media.Stream, bool) {
	at := slices.IndexFunc(m.Streams, func(s media.Stream) bool { return s.Kind == kind })
	return m.Streams[max(at, 0)], at >= 0
}
