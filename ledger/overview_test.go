package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"image/jpeg"
	"os"
	"slices"
	"testing"

	"github.com/cyclemark/cyclemark/internal/pgtest"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// askedFor gives some people files of a sample, and makes none of them.
func (s *studio) askedFor(t *testing.T, master, collection string, to ...Person) []Copy {
	t.Helper()
	copies, err := s.Issue(t.Context(), s.path(master), to, IssueOptions{Files: true, Detach: true, Collection: collection})
	must(t, err)
	return copies
}

func TestWhatThePagesAskOfBothDatabases(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)
	for name, test := range map[string]func(*testing.T, *studio){"overviews": testOverviewsAndPosters, "drafts": testDraftsAndPeople} {
		t.Run(name+" in SQLite", func(t *testing.T) { test(t, newStudio(t)) })
		t.Run(name+" in PostgreSQL", func(t *testing.T) { test(t, openStudio(t, "../samples", InitOptions{Database: server.NewDatabase(t)})) })
	}
}

func testOverviewsAndPosters(t *testing.T, s *studio) {
	ctx := t.Context()
	film, err := s.AddTitle(ctx, s.path("landscape.mp4"), "")
	must(t, err)
	crowd := make([]Person, MostCounted+5)
	for i := range crowd {
		crowd[i].Name = fmt.Sprint("Viewer ", i)
	}
	copies := s.askedFor(t, "landscape.mp4", "", crowd[:3]...)
	_, err = s.SetRevoked(ctx, true, copies[1].ID)
	must(t, err)
	whole, err := s.TitleByID(ctx, film.ID)
	must(t, err)
	if got, err := s.Overview(ctx, film.ID); got != (Overview{whole, 0, 1}) || err != nil {
		t.Errorf("the overview is %+v, %v; the title is %+v", got, err, whole)
	}
	if troubled, err := s.Troubled(ctx, film.ID, 9); len(troubled) > 0 || err != nil {
		t.Errorf("%v have a problem: %v", troubled, err)
	}
	must(t, s.store.GiveUpLike(ctx, store.File{Cut: 1}, "it is blank"))
	if troubled, err := s.Troubled(ctx, film.ID, 9); !slices.EqualFunc(troubled, []string{copies[0].ID, copies[2].ID}, func(c Copy, id string) bool { return c.ID == id }) {
		t.Errorf("%v have a problem: %v", troubled, err)
	}
	s.askedFor(t, "landscape.mp4", "", crowd...)
	if got, _ := s.Overview(ctx, film.ID); got.Copies != len(crowd) || got.JobsLeft != MostCounted || got.State != Pending {
		t.Errorf("the overview of a crowd is %+v", got)
	}

	poster, err := s.Poster(ctx, film.ID)
	must(t, err)
	if size, err := jpeg.DecodeConfig(bytes.NewReader(poster)); size.Width != 640 || size.Height != 360 {
		t.Errorf("the poster is %+v, %v", size, err)
	}
	must(t, os.Remove(s.path("landscape.mp4")))
	if kept, err := s.Poster(ctx, film.ID); !bytes.Equal(kept, poster) {
		t.Errorf("the poster was not kept: %v", err)
	}
}

func testDraftsAndPeople(t *testing.T, s *studio) {
	ctx := t.Context()
	ann, bo, cy := Person{"Ann", "ann@example.org"}, Person{"Bo", "bo@example.org"}, Person{"Cy", "cy@example.org"}
	for _, master := range []string{"speech.wav", "music.mp3", "landscape.mp4"} { // before any copy, so that none is screened
		title, err := s.AddTitle(ctx, s.path(master), "")
		must(t, err)
		if poster, err := s.Poster(ctx, title.ID); (len(poster) > 0) != (master == "landscape.mp4") || err != nil {
			t.Errorf("the poster of %s has %d bytes: %v", master, len(poster), err)
		}
	}
	s.askedFor(t, "speech.wav", "Album", ann, bo)
	s.askedFor(t, "music.mp3", "Album", ann)
	other := s.askedFor(t, "landscape.mp4", "", cy, ann)
	_, err := s.SetRevoked(ctx, true, other[0].ID)
	must(t, err)

	for _, c := range []struct {
		collection, text string
		skip, limit      int
		want             string
	}{
		{"", "", 0, 9, "[Ann 3 Bo 1 Cy 1] false"}, {"", "", 1, 1, "[Bo 1] true"}, {"Album", "", 0, 2, "[Ann 2 Bo 1] false"},
		{"Album", "cy", 0, 9, "[] false"}, {"Album", other[1].Link, 0, 9, "[Ann 2] false"}, {"", "CY@", 0, 9, "[Cy 1] false"}, {"", "?", 0, 9, "[] false"},
	} {
		page, more, err := s.FindPeople(ctx, c.collection, c.text, c.skip, c.limit)
		var got []string
		for _, copies := range page {
			got = append(got, fmt.Sprint(copies[0].Name, " ", len(copies)))
		}
		if fmt.Sprint(got, more) != c.want || err != nil {
			t.Errorf("%+v gave %v, %v, %v", c, got, more, err)
		}
	}
	if all, err := s.SentTo(ctx, other[1].ID); len(all) != 3 {
		t.Errorf("Ann was sent %v, %v", all, err)
	}
	must(t, s.Collect(ctx, "Album", "music", "speech"))
	if titles, _ := s.TitlesOf(ctx, Selection{Collection: "Album"}); titles[0].Name != "music" || titles[0].Position != 1 || titles[1].Position != 2 {
		t.Errorf("the new order is %+v", titles)
	}

	if page, _, _ := s.FindPeople(ctx, "Album", "ann", 0, 1); page[0][0].Title != "music" {
		t.Errorf("Ann's titles are not in that order: %+v", page)
	}

	d, err := s.AddDraft(ctx, Selection{Collection: "Album"}, []Entry{{Person: ann}, {Person: bo}, {Person: cy}, {Person: bo}}, []string{"read"})
	must(t, err)
	d.Rows[2].LeftOut = !d.Rows[2].LeftOut
	must(t, s.ChangeDraft(ctx, d))
	d, err = s.Draft(ctx, d.ID)
	must(t, err)
	var got []string
	for _, row := range d.Rows {
		got = append(got, fmt.Sprint(row.Name, " ", row.Holds, row.Revoked, row.LeftOut))
	}
	if !slices.Equal(got, []string{"Ann true false true", "Bo false false false", "Cy false true false"}) || len(d.Warnings) != 2 {
		t.Errorf("the draft is %q, with %q", got, d.Warnings)
	}
	_, err = s.Erase(ctx, bo.Email)
	must(t, err)
	if _, err := s.Draft(ctx, d.ID); !errors.Is(err, ErrNotFound) || !errors.Is(s.ChangeDraft(ctx, d), ErrNotFound) {
		t.Errorf("a draft outlived an erasure: %v", err)
	}
}
