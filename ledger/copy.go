package ledger

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/watch"
)

// Copy is one recipient's version of a title.
type Copy struct {
	// ID is 16 hexadecimal digits. For a file it is the payload.
	ID    string
	Title string
	Person
	// Link is the path of the recipient's page, "/w/" and a token. Whoever has it can watch.
	Link     string
	Streamed bool
	// File and its SHA256 are empty if the copy is only streamed. File alone is empty for
	// one that is in the ledger's storage, which HasFile tells.
	File, SHA256 string
	HasFile      bool
	// State is that of the title's current cut.
	State State
	// Problem says why the State is Failed or Unmarkable, or why something is being made again.
	Problem  string
	Warnings []string
	// These are zero until it has happened.
	Issued, Revoked, FirstOpened, LastOpened, Sent time.Time

	// Status is State, unless the link has ended.
	Status Status
	// Collection is that of its title, if any. CollectionLink is then the path of a page
	// with all of its person's titles in that.
	Collection, CollectionLink string
	Columns                    []Column
	Session                    string
	// Erased says that its person was. Their Name is then "an erased recipient".
	Erased bool
	// These are its [Policy], with its title's and the defaults filled in.
	Expires                       time.Time
	Download, Verify, VisibleMark bool
	Devices                       int
	// Watched is the share of the title that was fetched, from 0 to 1.
	Watched float64
	// Mailing says that a mail with its link waits, and MailProblem why the last could not be sent.
	Mailing     bool
	MailProblem string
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

// Status is a [State], or one of these.
type Status string

// The ways in which a link ends. Its copy still traces.
const (
	Revoked  Status = "revoked"
	Expired  Status = "expired"
	Archived Status = "archived"
)

func stateOf(s store.State) State {
	return cmp.Or(map[store.State]State{store.Made: Ready, store.Failed: Failed, store.Unmarkable: Unmarkable}[s], Pending)
}

// Copies returns the copies of a title, or of all for "", in the order of issue.
func (l *Ledger) Copies(ctx context.Context, title string) ([]Copy, error) {
	return l.Select(ctx, Selection{Title: title})
}

// presented is what a title's copies share.
type presented struct {
	store.Title
	cut    store.Cut
	stream store.Piece // as a whole
}

func presentTitle(ctx context.Context, q store.Queries, id int64) (p presented, err error) {
	p.Title, err = q.Title(ctx, id)
	if err == nil {
		p.cut, err = q.CurrentCut(ctx, id)
	}
	if err != nil {
		return p, err
	}
	s, found, err := q.CurrentStream(ctx, p.cut.ID)
	if !found {
		return p, err
	}
	pieces, err := q.Pieces(ctx, s.ID)
	p.stream = store.Whole(pieces)
	p.stream.Warnings = slices.Concat(s.Warnings, p.stream.Warnings)
	return p, err
}

func anyFile(store.File) bool { return true }

// present describes records of any titles. Of each one's files of the current cut, the latest that counts is shown.
func (l *Ledger) present(ctx context.Context, records []store.Copy, counts func(store.File) bool) ([]Copy, error) {
	return l.presentFrom(ctx, l.store.Queries, records, counts)
}

func (l *Ledger) presentFrom(ctx context.Context, q store.Queries, records []store.Copy, counts func(store.File) bool) ([]Copy, error) {
	return l.presentWith(ctx, q, map[int64]presented{}, records, counts)
}

// presentWith adds to titles those that it lacks.
func (l *Ledger) presentWith(ctx context.Context, q store.Queries, titles map[int64]presented, records []store.Copy, counts func(store.File) bool) ([]Copy, error) {
	ids := make([]string, len(records))
	for i, c := range records {
		if _, known := titles[c.Title]; !known {
			t, err := presentTitle(ctx, q, c.Title)
			if titles[c.Title] = t; err != nil {
				return nil, err
			}
		}
		ids[i] = c.ID
	}
	files, err := q.FilesOfCopies(ctx, ids...)
	if err != nil {
		return nil, err
	}
	byCopy := map[string][]store.File{}
	for _, f := range files {
		byCopy[f.Copy] = append(byCopy[f.Copy], f)
	}
	copies := make([]Copy, len(records))
	for i, c := range records {
		t, latest := titles[c.Title], store.File{}
		for _, f := range byCopy[c.ID] {
			if counts(f) && (f.Cut == t.cut.ID || latest.Cut != t.cut.ID) {
				latest = f
			}
		}
		copies[i] = l.newCopy(t, c, latest)
	}
	return copies, nil
}

func (l *Ledger) newCopy(t presented, c store.Copy, f store.File) Copy {
	rules := c.Policy.Over(t.Policy).Rules()
	shown := Copy{
		ID: c.ID, Title: t.Name, Person: personOf(c.Person), Link: watch.LinkPrefix + l.links.Of(c.ID), Streamed: c.Streamed,
		File: f.Path(), HasFile: f.ID != 0, State: Ready,
		Issued: c.Issued, Revoked: c.Revoked, FirstOpened: c.FirstOpened, LastOpened: c.LastOpened, Sent: c.Mail.Sent,
		Collection: t.Collection.Name, Erased: !c.Person.Erased.IsZero(), Watched: c.Watched, Mailing: c.Mail.State == store.Waiting,
		Expires: rules.Expires, Download: rules.Download, Verify: rules.Verify, VisibleMark: rules.VisibleMark, Devices: rules.Devices,
	}
	if !shown.Erased {
		shown.Session = c.Session
	}
	if shown.Collection != "" && c.Session == "" {
		shown.CollectionLink = watch.CollectionPrefix + l.links.Collections.Of(c.ID)
	}
	if c.Mail.State == store.Failed {
		shown.MailProblem = c.Mail.Error
	}
	for _, d := range c.Person.Details {
		shown.Columns = append(shown.Columns, Column(d))
	}
	// A copy is ready once all that it has is.
	worsen := func(state store.State, problem string, warnings []string) {
		order := []State{Ready, Pending, Unmarkable, Failed}
		if shown.Warnings = append(shown.Warnings, warnings...); slices.Index(order, stateOf(state)) > slices.Index(order, shown.State) {
			shown.State, shown.Problem = stateOf(state), problem
		}
	}
	if c.Streamed {
		worsen(t.stream.State, t.stream.Error, t.stream.Warnings)
	}
	if f.ID != 0 || !c.Streamed {
		worsen(f.State, f.Error, f.Warnings)
	}
	if f.State == store.Made {
		shown.SHA256 = f.SHA256
	}
	ends := map[error]Status{store.ErrRevoked: Revoked, store.ErrExpired: Expired, store.ErrArchived: Archived}
	shown.Status = cmp.Or(ends[c.Ended(t.Title)], Status(shown.State))
	return shown
}
