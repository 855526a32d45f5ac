package ledger

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/version"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/evidence"
	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// ErrInvalid means that an archive of evidence was changed, or does not fit the head or the leak that it was checked against.
var ErrInvalid = evidence.ErrInvalid

// Head brings the ledger's hash chain up to date with who has which ID, and returns its signed
// end: one line that names nobody. Whoever is given that before a leak can later confirm,
// with [CheckEvidence], that an ID was already its recipient's.
func (l *Ledger) Head(ctx context.Context) (string, error) {
	head, err := l.head(ctx)
	if err != nil {
		return "", err
	}
	return head.String(), nil
}

func (l *Ledger) head(ctx context.Context) (head evidence.Head, err error) {
	err = l.store.Record(ctx, func(q store.Queries) (err error) {
		head, err = evidence.Extend(ctx, q, l.key)
		return err
	})
	return head, err
}

// WriteEvidence writes a zip with the report, the hashes of the leak and the master, the
// records of those who are named with their place in the hash chain, and what an expert
// needs to repeat the reading with the key. It needs what [Trace.WriteReport] does.
func (t Trace) WriteEvidence(ctx context.Context, w io.Writer) error {
	if t.exhibits == nil || len(t.result.Named) == 0 {
		return errors.New("nobody is named, so there is no evidence to keep")
	}
	l := t.ledger
	exhibits, err := t.exhibits(ctx)
	if err != nil {
		return err
	}
	s, titles, err := l.statement(ctx, t.result)
	if err != nil {
		return err
	}
	exhibits.Anonymous()
	for _, h := range exhibits.Hashes {
		s.Leaks = append(s.Leaks, evidence.File{Name: filepath.Base(h.Path), SHA256: h.SHA256, Size: h.Size})
	}
	return evidence.Write(w, l.key, s, map[string]func(io.Writer) error{
		evidence.ReportName:  func(w io.Writer) error { return report.Write(ctx, w, l.store.Queries, l.key, t.result, exhibits) },
		evidence.RecordsName: func(w io.Writer) error { return l.folder.WriteForTracing(ctx, w, l.store, titles) },
	})
}

func (l *Ledger) statement(ctx context.Context, result trace.Result) (s evidence.Statement, titles []int64, err error) {
	head, err := l.head(ctx)
	if err != nil {
		return s, nil, err
	}
	s = evidence.Statement{Written: store.Now(), Release: version.String(), First: head.Entries, Head: head.String()}
	for _, n := range result.Named {
		cut, err := l.store.Cut(ctx, n.Cut)
		title, titleErr := l.store.Title(ctx, cut.Title)
		entries, entriesErr := l.store.EntriesOf(ctx, n.Copy)
		if err := cmp.Or(err, titleErr, entriesErr); err != nil {
			return s, nil, err
		}
		if entries = slices.DeleteFunc(entries, func(e store.Entry) bool { return e.Number > head.Entries }); len(entries) > 0 {
			s.First = min(s.First, entries[0].Number)
		}
		titles, s.Named = append(titles, title.ID), append(s.Named, evidence.Named{
			Copy: n.Copy, Title: title.Name, Master: evidence.File{Name: cut.FileName, SHA256: cut.SHA256, Size: cut.Size},
			FalseAlarm: extract.Mark{LogFalseAlarm: n.LogFalseAlarm}.FalseAlarm(), Entries: entries,
		})
	}
	s.Before, s.Leaves, err = l.store.Leaves(ctx, s.First, head.Entries)
	return s, titles, err
}

// Evidence is what a sound archive says.
type Evidence struct {
	// Signer is the public key of the ledger that wrote it, in hexadecimal.
	Signer  string
	Written time.Time // by the owner's clock
	Copies  []Attested
}

// Attested is a copy that an archive says is in a leak.
type Attested struct {
	ID, Title string
	// Person is who had it by the head, if InHead, and else when the archive was written. Now is
	// the latter in any case. Both are empty for a person who was erased.
	Person, Now Person
	Issued      time.Time
	// InHead says that the head which was given fixes this record.
	InHead bool
}

// EvidenceOptions steers [CheckEvidence].
type EvidenceOptions struct {
	// Head is a text with an earlier [Ledger.Head] in it.
	Head string
	// Leaks are files that must each be among those which were traced.
	Leaks []string
}

// CheckEvidence checks an archive of [Trace.WriteEvidence], with no key and no ledger. It does
// not repeat the reading. A failed check matches [ErrInvalid].
func CheckEvidence(ctx context.Context, path string, o EvidenceOptions) (Evidence, error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return Evidence{}, atomicfile.Named(path, err)
	}
	defer archive.Close() //nolint:errcheck // it was only read
	s, own, err := evidence.Check(archive)
	var earlier evidence.Head
	if err == nil && o.Head != "" {
		if earlier, err = evidence.ParseHead(o.Head); err != nil {
			return Evidence{}, fmt.Errorf("the head: %w", err)
		}
		err = s.Extends(own, earlier)
	}
	for i := 0; err == nil && i < len(o.Leaks); i++ {
		b, hashErr := blob.Hash(ctx, o.Leaks[i])
		if hashErr != nil {
			return Evidence{}, hashErr
		} else if !slices.ContainsFunc(s.Leaks, func(f evidence.File) bool { return f.SHA256 == b.SHA256 }) {
			err = fmt.Errorf("%w: %s is not a file that was traced", ErrInvalid, o.Leaks[i])
		}
	}
	if err != nil {
		return Evidence{}, fmt.Errorf("%s: %w", path, err)
	}
	checked := Evidence{Signer: own.Signer, Written: s.Written}
	for _, n := range s.Named {
		a := Attested{ID: n.Copy, Title: n.Title}
		for _, e := range n.Entries {
			if a.Now, a.Issued = (Person{e.Name, e.Email}), e.Issued; e.Number <= earlier.Entries || !a.InHead {
				a.Person, a.InHead = a.Now, e.Number <= earlier.Entries
			}
		}
		checked.Copies = append(checked.Copies, a)
	}
	return checked, nil
}
