package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/media"
)

// readsTitles has the scopes whose requests name a title.
func readsTitles() []Scope { return needs(ScopeTitles, ScopeLinks, ScopeMail, ScopeTraces) }

func (s *server) titleRoutes() {
	titles, file := needs(ScopeTitles), []string{oneFile, severalFiles}
	route(s, operation{id: "list-titles", pattern: "GET /titles", scopes: readsTitles(), summary: "List the titles, the oldest first"}, s.listTitles)
	route(s, operation{id: "get-title", pattern: "GET /titles/{title}", scopes: readsTitles(), summary: "Describe a title, and how far it is"},
		func(ctx context.Context, in *OfTitle) (*answer[TitleDetails], error) { return s.details(ctx, in.Title) })
	route(s, operation{
		id: "add-title", pattern: "POST /titles", scopes: titles, status: http.StatusAccepted, takes: file,
		summary: "Upload a master. The same bytes give the same title",
	}, s.addTitle)
	route(s, operation{
		id: "replace-cut", pattern: "POST /titles/{title}/cuts", scopes: titles, status: http.StatusAccepted, takes: file,
		summary: "Put a new master behind a title's links",
	}, s.replace)
	route(s, operation{
		id: "change-title", pattern: "PATCH /titles/{title}", scopes: titles,
		summary: "Rename or archive a title, or set the policy of all its copies",
	}, s.changeTitle)
	route(s, operation{
		id: "add-subtitles", pattern: "POST /titles/{title}/subtitles", scopes: titles, takes: file,
		summary: "Add SRT, WebVTT or ASS, with the language in the file's name, as in film.fr.srt",
	}, s.addSubtitles)
	route(s, operation{
		id: "delete-upload", pattern: "DELETE /titles/{title}/upload", scopes: titles,
		summary: "Drop a master that was refused, or is still being read",
	}, s.deleteUpload)
}

// OfTitle is part of a request about one title.
type OfTitle struct {
	Title string `path:"title" doc:"The title's id."`
}

// title finds one that has been admitted.
func (s *server) title(ctx context.Context, id string) (ledger.Title, error) {
	t, err := s.ledger.TitleByID(ctx, id)
	return t, s.unlessArriving(ctx, id, err)
}

// unlessArriving tells a title that is not there yet from one that is unknown.
func (s *server) unlessArriving(ctx context.Context, id string, err error) error {
	if !errors.Is(err, ledger.ErrNotFound) {
		return err
	} else if known, detailsErr := s.details(ctx, id); detailsErr != nil {
		return err
	} else if known.Body.Upload != "" && known.Body.State == ledger.Failed {
		return huma.Error409Conflict("the title's master was refused: " + known.Body.Error)
	}
	return huma.Error409Conflict("the title's master is still being read; ask again once the title has no upload")
}

func (s *server) listTitles(ctx context.Context, in *struct{ Paging }) (*answer[Page[Title]], error) {
	arrivals, err := s.ledger.Arrivals(ctx)
	titles, titlesErr := s.ledger.Titles(ctx)
	for _, a := range arrivals {
		if !slices.ContainsFunc(titles, func(t ledger.Title) bool { return belongs(a, t) }) {
			titles = append(titles, promised(a))
		}
	}
	return pageOf(titles, in.Paging, func(t ledger.Title) Title { return newTitle(t, arrivals) }), cmp.Or(err, titlesErr)
}

// Encoding is part of a request that leads to an encode. It has wmembed's settings.
type Encoding struct {
	Strength float64 `query:"strength" minimum:"0" doc:"Scales the mark. 1 is the default."`
	Hold     int     `query:"hold" minimum:"0" doc:"Makes each symbol so many times as long. 4 is the sturdy setting."`
	Only     string  `query:"only" enum:"video,audio" doc:"Marks only the picture, or only the sound."`
	CRF      float64 `query:"crf" minimum:"1" maximum:"63"`
	Preset   string  `query:"preset" doc:"x264's, such as veryfast."`
}

func (e Encoding) options() ledger.IssueOptions {
	o := ledger.IssueOptions{Strength: e.Strength, Hold: e.Hold, Only: media.Kind(e.Only), Preset: e.Preset, Detach: true}
	if e.CRF != 0 {
		o.CRF = &e.CRF
	}
	return o
}

type addTitleRequest struct {
	Upload
	Encoding
	Name       string `query:"name" doc:"The title's name. The default is the file's."`
	Stream     bool   `query:"stream" doc:"Encodes its stream now, before anyone has a link."`
	Collection string `query:"collection" doc:"Puts it at the end of the collection of this name."`
}

func (s *server) addTitle(ctx context.Context, in *addTitleRequest) (*answer[TitleDetails], error) {
	o := in.options()
	o.Title, o.Stream, o.Collection = in.Name, in.Stream, in.Collection
	return s.uploadMaster(ctx, &in.Upload, "", o)
}

type replaceRequest struct {
	OfTitle
	Upload
	Encoding
}

func (s *server) replace(ctx context.Context, in *replaceRequest) (*answer[TitleDetails], error) {
	t, err := s.title(ctx, in.Title)
	if err == nil { // or an earlier refusal would stay the title's state
		_, err = s.dropArrivals(ctx, t, func(a ledger.Arrival) bool { return a.State == ledger.Failed })
	}
	if err != nil {
		return nil, err
	}
	return s.uploadMaster(ctx, &in.Upload, t.Name, in.options())
}

func (s *server) uploadMaster(ctx context.Context, u *Upload, replaces string, o ledger.IssueOptions) (*answer[TitleDetails], error) {
	var id string
	var warnings []string
	o.Warn = func(message string) { warnings = append(warnings, message) }
	if err := s.receive(u, "master", 1, func(files []ledger.Upload) (err error) {
		id, err = s.ledger.UploadMaster(ctx, files[0], replaces, o)
		return err
	}); err != nil {
		return nil, err
	}
	title, err := s.details(ctx, id)
	for _, warning := range warnings {
		if err == nil && !slices.Contains(title.Body.Warnings, warning) {
			title.Body.Warnings = append(title.Body.Warnings, warning)
		}
	}
	return title, err
}

// TitleChange has the parts to change.
type TitleChange struct {
	Name     string `json:"name,omitempty"`
	Archived *bool  `json:"archived,omitempty" doc:"True ends its links and deletes its streams; it still traces. False encodes it again."`
	Policy
}

type changeTitleRequest struct {
	OfTitle
	Body TitleChange
}

func (s *server) changeTitle(ctx context.Context, in *changeTitleRequest) (*answer[TitleDetails], error) {
	policy, err := in.Body.parse()
	t, titleErr := s.title(ctx, in.Title)
	if err = cmp.Or(titleErr, err); err == nil && in.Body.Name != "" { // it is first, since it alone may be refused
		err = s.ledger.Rename(ctx, t.Name, in.Body.Name)
		t.Name = in.Body.Name
	}
	if err == nil && policy != (ledger.Policy{}) {
		err = s.ledger.SetTitlePolicy(ctx, t.Name, policy)
	}
	switch archive := in.Body.Archived; {
	case err != nil || archive == nil:
	case *archive:
		err = s.ledger.Archive(ctx, t.Name)
	case !t.Archived.IsZero():
		err = s.ledger.Unarchive(ctx, t.Name, ledger.IssueOptions{Detach: true})
	}
	if err != nil {
		return nil, err
	}
	return s.details(ctx, in.Title)
}

type subtitlesRequest struct {
	OfTitle
	Upload
}

func (s *server) addSubtitles(ctx context.Context, in *subtitlesRequest) (*answer[TitleDetails], error) {
	const mostTracks = 100
	t, err := s.title(ctx, in.Title)
	if err == nil {
		err = s.receive(&in.Upload, "subtitles", mostTracks, func(files []ledger.Upload) error {
			if filepath.Base(files[0].Path) == "subtitles" {
				return invalid("query.filename", errors.New("it is needed, and tells the language, as in film.fr.srt"))
			}
			return s.ledger.AddSubtitles(ctx, t.Name, describeAll(files, func(f ledger.Upload) string { return f.Path })...)
		})
	}
	if err != nil {
		return nil, err
	}
	return s.details(ctx, in.Title)
}

func (s *server) deleteUpload(ctx context.Context, in *OfTitle) (*nothing, error) {
	t, _ := s.ledger.TitleByID(ctx, in.Title) // a new title is not there
	t.ID = in.Title
	if dropped, err := s.dropArrivals(ctx, t, func(ledger.Arrival) bool { return true }); dropped || err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("the title's upload: %w", ledger.ErrNotFound)
}

func (s *server) dropArrivals(ctx context.Context, t ledger.Title, chosen func(ledger.Arrival) bool) (dropped bool, err error) {
	arrivals, err := s.ledger.Arrivals(ctx)
	for _, a := range arrivals {
		if belongs(a, t) && chosen(a) {
			dropped, err = true, cmp.Or(err, s.ledger.DeleteArrival(ctx, a.ID))
		}
	}
	return dropped, err
}
