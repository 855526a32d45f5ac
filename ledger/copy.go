package ledger

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Person is known by e-mail address, or by name where there is none.
type Person struct{ Name, Email string }

// String returns the person as the header of a message would.
func (p Person) String() string { return people.Person(p).String() }

// ReadPeople reads a list of up to 100,000 people from text, CSV or an .xlsx workbook,
// as people save them. Its errors name the file, and its warnings do not.
func ReadPeople(path string) (list []Person, warnings []string, err error) {
	found, warnings, err := people.Load(path)
	for _, p := range found {
		list = append(list, Person(p))
	}
	return list, warnings, err
}

// Copy is one recipient's version of a title.
type Copy struct {
	// ID is 16 hexadecimal digits. For a file it is the payload.
	ID    string
	Title string
	Person
	// Link is the path of the recipient's page, "/w/" and a token. Whoever has it can watch.
	Link     string
	Streamed bool
	// File and its SHA256 are empty if the copy is only streamed.
	File, SHA256 string
	State        State
	// Problem says why the State is Failed or Unmarkable.
	Problem  string
	Warnings []string
	// These are zero until it has happened.
	Issued, Revoked, FirstOpened, LastOpened time.Time
}

// State says how far a copy is.
type State string

// The states.
const (
	Pending    State = "pending"
	Ready      State = "ready"
	Failed     State = "failed"     // issuing it again tries again
	Unmarkable State = "unmarkable" // the master is too short, blank or already marked, or the mark did not read back
)

// Copies returns the copies of a title, or of all for "", in the order of issue.
func (l *Ledger) Copies(ctx context.Context, title string) (all []Copy, err error) {
	titles, err := l.titles(ctx, title)
	if err != nil {
		return nil, err
	}
	for _, t := range titles {
		records, err := l.home.Store.Copies(ctx, t.ID)
		if err != nil {
			return nil, err
		}
		copies, err := l.present(ctx, t, records, func(store.File) bool { return true })
		if err != nil {
			return nil, err
		}
		all = append(all, copies...)
	}
	return all, nil
}

// present gives each record its latest file of those that count, or else the stream.
func (l *Ledger) present(ctx context.Context, t store.Title, records []store.Copy, counts func(store.File) bool) ([]Copy, error) {
	files, err := l.home.Store.FilesOfTitle(ctx, t.ID)
	if err != nil {
		return nil, err
	}
	latest := map[string]store.File{}
	for _, f := range files {
		if counts(f) {
			latest[f.Copy] = f
		}
	}
	stream, err := jobs.LoadStream(ctx, l.home.Store.Queries, t.ID)
	if err != nil {
		return nil, err
	}
	var whole store.File
	if stream != nil {
		whole = stream.Whole()
	}
	copies := make([]Copy, len(records))
	for i, c := range records {
		f, ok := latest[c.ID]
		if !ok {
			f = whole
		}
		copies[i] = l.newCopy(t, c, f)
	}
	return copies, nil
}

func (l *Ledger) newCopy(t store.Title, c store.Copy, f store.File) Copy {
	shown := Copy{
		ID: c.ID, Title: t.Name, Person: Person{c.Name, c.Email}, Link: linkPrefix + l.links.Of(c.ID), Streamed: c.Streamed,
		File: f.Path(), State: Pending, Issued: c.Issued, Revoked: c.Revoked, FirstOpened: c.FirstOpened, LastOpened: c.LastOpened,
	}
	switch f.State {
	case store.Made:
		shown.State, shown.SHA256 = Ready, f.SHA256
		shown.Warnings = strings.FieldsFunc(f.Warnings, func(r rune) bool { return r == '\n' })
	case store.Failed:
		shown.State, shown.Problem = Failed, f.Error
	case store.Unmarkable:
		shown.State, shown.Problem = Unmarkable, f.Error
	}
	return shown
}

// SetRevoked stops the links of copies, on every server within a second, or lets
// them work again. A copy is given by its ID or its link. A revoked one still traces.
// If one is unknown, none is changed.
func (l *Ledger) SetRevoked(ctx context.Context, revoked bool, copies ...string) (people []Person, err error) {
	err = l.home.Store.Update(ctx, func(q store.Queries) error {
		for _, given := range copies {
			id := strings.ToLower(strings.TrimSpace(given))
			if _, rest, isLink := strings.Cut(id, linkPrefix); isLink {
				token, _, _ := strings.Cut(rest, "/")
				id, _ = l.links.ID(token)
			}
			c, found, err := q.Copy(ctx, strings.ToValidUTF8(strings.TrimPrefix(id, "0x"), "?"))
			if err == nil && !found {
				err = fmt.Errorf("the copy %q: %w", given, ErrNotFound)
			} else if err == nil {
				people, err = append(people, Person{c.Name, c.Email}), q.SetRevoked(ctx, c.ID, revoked)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return people, nil
}
