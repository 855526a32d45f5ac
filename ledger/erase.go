package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/report"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// Erase removes a person's name, address, history and files, and ends their links. who is as
// in [Ledger.Correct]. Their copies' IDs stay, so a leak of one names "an erased recipient".
// It then writes the database anew, which holds up other writers for a moment.
//
// Backups, mails and exports that were made before still hold them. The warnings name
// anything else that could not be removed.
func (l *Ledger) Erase(ctx context.Context, who string) (warnings []string, err error) {
	var person store.Person
	var files []store.File
	if _, err := l.release(ctx, func(q store.Queries) (hashes []string, err error) {
		copies, err := l.copiesOf(ctx, q, who)
		if err != nil {
			return nil, err
		}
		person = copies[0].Person
		if copies, err = q.CopiesOf(ctx, person.ID); err != nil {
			return nil, err
		}
		var ids []string
		for _, c := range copies {
			ids = append(ids, c.ID)
		}
		files, err = q.FilesOfCopies(ctx, ids...)
		hashes, scrubErr := scrubUploads(ctx, q, person, ids)
		for _, f := range files {
			hashes = append(hashes, f.SHA256)
			err = cmp.Or(err, q.ForgetPlaces(ctx, f.SHA256))
		}
		return hashes, cmp.Or(err, scrubErr, q.ErasePerson(ctx, person.ID), q.LogCopies(ctx, "erased", copies))
	}); err != nil {
		return nil, err
	}
	for _, f := range files {
		if err := removeCopy(ctx, person, f, files); err != nil && !slices.Contains(warnings, err.Error()) {
			warnings = append(warnings, err.Error())
		}
	}
	if err := l.store.Compact(ctx); err != nil {
		warnings = append(warnings, fmt.Sprintf("the database's free pages may still hold them, since it could not be written anew (%v); erase one of their copies' IDs again later", err))
	}
	old, _ := filepath.Glob(filepath.Join(l.Folder(), "ledger.db*.moved*"))
	for _, path := range old {
		warnings = append(warnings, path+" has the records as they were before a move, and may still hold them; delete it")
	}
	return warnings, nil
}

// removeCopy deletes a file from the owner's folder, if it is still one of the person's.
func removeCopy(ctx context.Context, p store.Person, f store.File, theirs []store.File) error {
	if f.Folder == "" {
		return nil
	}
	_ = os.RemoveAll(filepath.Join(f.Folder, ".cyclemark-"+f.Copy))
	b, err := blob.Hash(ctx, f.Path())
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("%w; delete it yourself", err)
	case !slices.ContainsFunc(theirs, func(own store.File) bool { return own.SHA256 == b.SHA256 }):
		return fmt.Errorf("%s is not the file that was issued, and was left alone; its name may tell of them", f.Path())
	}
	if err := os.Remove(f.Path()); err != nil {
		return fmt.Errorf("%w; delete it yourself", atomicfile.Named(f.Path(), err))
	}
	if slug := cmp.Or(people.Slug(p.Name), people.Slug(p.Email)); slug != "" && strings.HasPrefix(filepath.Base(f.Folder), slug) {
		_ = os.Remove(f.Folder) // a folder of their own goes with its last file
	}
	return nil
}

// scrubUploads renames the files of every kept trace that may tell of a person, and deletes the
// refusals of masters that were made from their copies. It returns the hashes of those.
func scrubUploads(ctx context.Context, q store.Queries, p store.Person, copies []string) (hashes []string, err error) {
	clues := slices.DeleteFunc(append([]string{p.Name, p.Email, people.Slug(p.Name), people.Slug(p.Email)}, copies...), func(clue string) bool { return clue == "" })
	for _, clue := range clues {
		traces, err := q.TracesMentioning(ctx, clue)
		for _, t := range traces {
			err = cmp.Or(err, scrubTrace(ctx, q, t))
		}
		if err != nil {
			return nil, err
		}
	}
	uploads, err := q.UploadedMasters(ctx)
	for _, u := range uploads {
		if err == nil && slices.ContainsFunc(copies, func(id string) bool { return strings.Contains(u.Error, id) }) {
			hashes, err = append(hashes, u.SHA256), q.DeleteUpload(ctx, u.ID)
		}
	}
	return hashes, err
}

func scrubTrace(ctx context.Context, q store.Queries, t store.Trace) error {
	leaks, err := q.Leaks(ctx, t.ID)
	text, textErr := q.Exhibits(ctx, t.ID)
	result, resultErr := trace.ParseResult(t.Result)
	if err := cmp.Or(err, textErr, resultErr); err != nil {
		return err
	}
	var pairs []string
	for i := range leaks {
		plain := fmt.Sprintf("leak-%04d%s", i+1, path.Ext(leaks[i].Name))
		pairs, leaks[i].Name = append(pairs, leaks[i].Name, plain, path.Base(leaks[i].Name), plain), plain
	}
	rename := strings.NewReplacer(pairs...).Replace
	result.Reword(rename)
	if t.Error = rename(t.Error); t.Result != "" {
		t.Result = result.JSON()
	}
	// A report of the first release is one finished page, and goes.
	if exhibits, err := report.ParseExhibits(text); err == nil && exhibits.Page == "" {
		exhibits.Reword(rename)
		return q.RewriteTrace(ctx, t, exhibits.JSON(), leaks)
	}
	return q.RewriteTrace(ctx, t, nil, leaks)
}
