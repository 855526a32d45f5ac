package watch

import (
	"archive/zip"
	"cmp"
	"context"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// FindCollection returns the links that a collection's token leads to, in order: all of one
// person's in one collection, but for those of another site's sessions.
func (ls *Links) FindCollection(ctx context.Context, token string) ([]*Link, error) {
	id, ok := ls.Collections.ID(token)
	if !ok {
		return nil, ErrUnknown
	}
	link, err := ls.LookUp(ctx, id)
	if err == nil {
		err = link.limiter.Wait(ctx)
	}
	if err != nil {
		return nil, err
	}
	return ls.Siblings(ctx, link)
}

// Siblings returns a link with the others of its person in its collection, in order.
func (ls *Links) Siblings(ctx context.Context, link *Link) (all []*Link, err error) {
	if link.Title.Collection.ID == 0 || link.Copy.Session != "" {
		return []*Link{link}, nil
	}
	copies, err := ls.store.CopiesOf(ctx, link.Copy.Person.ID)
	titles, titlesErr := ls.store.TitlesIn(ctx, link.Title.Collection.Name)
	if err := cmp.Or(err, titlesErr); err != nil {
		return nil, err
	}
	for _, t := range titles {
		if at := slices.IndexFunc(copies, func(c store.Copy) bool { return c.Title == t.ID && c.Session == "" }); at >= 0 {
			sibling, err := ls.LookUp(ctx, copies[at].ID)
			if err != nil {
				return nil, err
			}
			all = append(all, sibling)
		}
	}
	if len(all) == 0 { // the title has just left it
		return []*Link{link}, nil
	}
	return all, nil
}

// ServeZip sends each of the links that may be downloaded, in one archive. It has written
// nothing if it returns an error.
func (ls *Links) ServeZip(w http.ResponseWriter, r *http.Request, v Visitor, links []*Link) error {
	name, refusal := cmp.Or(people.Slug(links[0].Title.Collection.Name), "titles"), cmp.Or(ls.Usable(links[0], v.Secrets), ErrNoDownload)
	links = slices.DeleteFunc(slices.Clone(links), func(k *Link) bool { return ls.Usable(k, v.Secrets) != nil || !k.Rules.Download })
	if len(links) == 0 {
		return refusal
	}
	held := &heldReply{ResponseWriter: w, buffers: &ls.buffers, header: http.Header{
		"Content-Type": {"application/zip"}, "Content-Disposition": {mime.FormatMediaType("attachment", map[string]string{"filename": name + ".zip"})},
	}}
	archive, err := zip.NewWriter(held), error(nil)
	for i := 0; err == nil && i < len(links) && r.Method != http.MethodHead; i++ {
		err = ls.addToZip(r.Context(), archive, v, links[i], name)
	}
	if err = ls.explain(cmp.Or(err, r.Context().Err())); err == nil {
		_ = archive.Close() // the client has gone
	} else if held.sent {
		panic(http.ErrAbortHandler) // with no length, only a broken connection tells the client
	}
	return err
}

func (ls *Links) addToZip(ctx context.Context, archive *zip.Writer, v Visitor, link *Link, folder string) error {
	c, err := ls.content(ctx, link, link.Download(), "")
	if err != nil {
		return err
	}
	defer c.close()
	// Media is compressed already.
	entry, err := archive.CreateHeader(&zip.FileHeader{
		Name: fmt.Sprintf("%s/%02d-%s", folder, link.Title.Position, link.FileName()), Method: zip.Store, Modified: link.Cut.Added,
	})
	if err != nil {
		return err
	}
	ls.Opened(link)
	body := ls.guard(ctx, link, v, c)
	defer body.note()
	_, err = io.CopyBuffer(entry, struct{ io.Reader }{body}, make([]byte, len(copyBuffer{})))
	return err
}
