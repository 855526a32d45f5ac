package issue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
	"github.com/cyclemark/cyclemark/media"
)

const maxNameLength = 200

var (
	// ErrNameTaken means that another master has a title's name.
	ErrNameTaken = errors.New("another master has that name")
)

// Master is a file that is, or is to be, a cut.
type Master struct {
	Path     string // as it was given
	Blob     blob.Blob
	Name     string // of its title, if that is new
	Duration float64

	fileName  string
	streams   []media.Stream
	named     bool      // by the owner, and not after the file
	cut       store.Cut // zero if it is new
	screening trace.Screening
}

// CheckName tidies the name of a title or a collection.
func CheckName(name string) (string, error) {
	switch name = people.Tidy(name); {
	case name == "":
		return "", errors.New("the name is empty")
	case utf8.RuneCountInString(name) > maxNameLength:
		return "", fmt.Errorf("the name %.40q… is longer than %d characters", name, maxNameLength)
	}
	return name, nil
}

// OpenMaster describes and hashes a file. An empty name is the file's own.
func (i Issuer) OpenMaster(ctx context.Context, path, name string) (m *Master, err error) {
	m = &Master{Path: path, Name: name, named: people.Tidy(name) != ""}
	m.Rename(filepath.Base(path))
	if m.Name, err = CheckName(m.Name); err != nil {
		return nil, err
	}
	if _, err := blob.Regular(path); err != nil {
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
	m.streams, m.Duration = file.Streams, file.Duration
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if m.Blob, err = blob.Hash(ctx, absolute); err != nil {
		return nil, err
	}
	m.cut, _, err = i.Store.CutOfMaster(ctx, m.Blob.SHA256)
	return m, err
}

// Rename sets the name that the file goes by, and that of its title unless the owner gave one.
func (m *Master) Rename(fileName string) {
	if m.fileName = fileName; !m.named {
		m.Name = cmp.Or(people.Tidy(strings.TrimSuffix(fileName, filepath.Ext(fileName))), "untitled")
	}
}

// Cut returns the zero value for a master that is new.
func (m *Master) Cut() store.Cut { return m.cut }

// CheckTitle fails if the master is new, and its name is taken.
func (m *Master) CheckTitle(ctx context.Context, q store.Queries) error {
	_, taken, err := q.TitleNamed(ctx, m.Name)
	if taken && m.cut.ID == 0 {
		return fmt.Errorf("the title %q: %w, or this one has changed since it was issued", m.Name, ErrNameTaken)
	}
	return err
}

// Admit refuses a new master that carries a mark of this key, with an error that matches
// [embed.ErrAlreadyMarked]. If the storage is a bucket, the master is put there.
func (i Issuer) Admit(ctx context.Context, m *Master) (err error) {
	if m.cut.ID == 0 {
		if m.screening, err = i.Tracer.Screen(ctx, m.Path); err != nil {
			return err
		} else if err := i.refuseMarked(ctx, m); err != nil {
			return err
		}
	}
	if m.Blob.Stored || !i.Blobs.Remote() {
		return nil
	}
	if size, err := i.Blobs.Backend.Size(ctx, blob.Name(m.Blob.SHA256)); err != nil || size != m.Blob.Size {
		if err := i.Blobs.PutHashed(ctx, m.Path, m.Blob); err != nil {
			return err
		}
	}
	m.Blob.Stored = true
	return nil
}

func (i Issuer) refuseMarked(ctx context.Context, m *Master) error {
	var whose []string
	for _, n := range m.screening.Named {
		c, _, err := i.Store.Copy(ctx, n.Copy)
		title, titleErr := i.Store.Title(ctx, c.Title)
		if err := cmp.Or(err, titleErr); err != nil {
			return err
		}
		whose = append(whose, fmt.Sprintf("the copy of %q that was issued to %s (%s)", title.Name, c.Person, c.ID))
	}
	for _, id := range m.screening.Streams {
		cut, err := i.Store.Cut(ctx, id)
		title, titleErr := i.Store.Title(ctx, cut.Title)
		if err := cmp.Or(err, titleErr); err != nil {
			return err
		} else if !slices.ContainsFunc(m.screening.Named, func(n trace.Named) bool { return n.Cut == id }) {
			whose = append(whose, fmt.Sprintf("a viewer's stream of %q", title.Name))
		}
	}
	for _, payload := range m.screening.Foreign {
		whose = append(whose, "a copy with the payload "+payload+", which this ledger did not issue")
	}
	if len(whose) == 0 {
		return nil
	}
	return fmt.Errorf("%s: %w: it was made from %s", m.Path, embed.ErrAlreadyMarked, strings.Join(whose, ", and "))
}

// record adds the master as a new title, or notes where a known one is now.
func (m *Master) record(ctx context.Context, q store.Queries, r *Receipt) (title store.Title, cut store.Cut, err error) {
	if m.cut, _, err = q.CutOfMaster(ctx, m.Blob.SHA256); err != nil {
		return title, cut, err
	}
	if m.cut.ID == 0 {
		title = store.Title{Handle: Handle(m.Blob.SHA256), Name: m.Name}
		if err := m.CheckTitle(ctx, q); err != nil {
			return title, cut, err
		} else if err := q.AddTitle(ctx, &title); err != nil {
			return title, cut, err
		}
		cut, err = m.addCut(ctx, q, title.ID, r)
		return title, cut, err
	}
	title, err = q.Title(ctx, m.cut.Title)
	cut, cutErr := q.CurrentCut(ctx, title.ID)
	switch err = cmp.Or(err, cutErr); {
	case err != nil:
		return title, cut, err
	case cut.ID != m.cut.ID:
		return title, cut, fmt.Errorf("%s: it is an earlier cut of %q; issue the current one, or replace the title's cut with this one first", m.Path, title.Name)
	case m.named && m.Name != title.Name:
		r.warn("this master is already the title %q, and keeps that name until it is renamed", title.Name)
	}
	r.Jobs = append(r.Jobs, store.Job{Task: store.BuildIndex, ID: cut.ID})
	return title, cut, q.AddBlob(ctx, m.Blob)
}

// Handle returns what stands in addresses for the title of a first master.
func Handle(sha256 string) string { return sha256[:16] }

func (m *Master) addCut(ctx context.Context, q store.Queries, title int64, r *Receipt) (store.Cut, error) {
	cut := store.Cut{Title: title, SHA256: m.Blob.SHA256, Size: m.Blob.Size, FileName: m.fileName, Duration: m.Duration, Screened: true}
	if err := cmp.Or(q.AddBlob(ctx, m.Blob), q.AddCut(ctx, &cut)); err != nil {
		return cut, err
	}
	for _, id := range m.screening.Copies {
		r.warn("%s may have been made from the copy %s, whose mark it seems to carry faintly; a leak of it will not name that copy", m.Path, id)
	}
	r.Jobs = append(r.Jobs, store.Job{Task: store.BuildIndex, ID: cut.ID})
	return cut, q.AddInheritance(ctx, cut.ID, m.screening.Inheritance)
}

// withMaster calls use with a file that holds an item's master.
func (b *batch) withMaster(ctx context.Context, item *Item, use func(path string) error) error {
	if item.Master != nil {
		return use(item.Master.Path)
	}
	master, err := b.Tracer.Master(ctx, item.Cut, blob.Sampled)
	if err != nil {
		return err
	}
	defer master.Release()
	return use(master.Path)
}

// checkOnly refuses to mark a kind of stream that the master lacks.
func (b *batch) checkOnly(ctx context.Context, item *Item) error {
	return b.withMaster(ctx, item, func(path string) error {
		file, err := media.Open(ctx, path)
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // it was only read
		if !slices.ContainsFunc(file.Streams, func(s media.Stream) bool { return string(s.Kind) == b.Settings.Only }) {
			return fmt.Errorf("%s: it has no %s to mark", cmp.Or(item.Cut.FileName, path), b.Settings.Only)
		}
		return nil
	})
}
