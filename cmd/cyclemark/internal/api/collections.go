package api

import (
	"context"
	"errors"
	"slices"

	"github.com/cyclemark/cyclemark/ledger"
)

func (s *server) collectionRoutes() {
	route(s, operation{id: "list-collections", pattern: "GET /collections", scopes: readsTitles(), summary: "List the seasons and albums"}, s.listCollections)
	route(s, operation{
		id: "set-collection", pattern: "PUT /collections/{name}", scopes: needs(ScopeTitles),
		summary: "Say which titles a collection has, and in what order",
	}, s.setCollection)
}

// Collection is titles in order.
type Collection struct {
	Name string `json:"name"`
	Members
}

// Members are the titles of a collection.
type Members struct {
	Titles []string `json:"titles" nullable:"false" uniqueItems:"true" maxItems:"1000" doc:"Their ids. A title is in one collection at most."`
}

func (s *server) listCollections(ctx context.Context, in *struct{ Paging }) (*answer[Page[Collection]], error) {
	titles, err := s.ledger.Titles(ctx)
	var all []Collection
	for _, t := range titles {
		if t.Collection != "" && !slices.ContainsFunc(all, func(c Collection) bool { return c.Name == t.Collection }) {
			all = append(all, Collection{Name: t.Collection})
		}
	}
	slices.SortStableFunc(titles, func(a, b ledger.Title) int { return a.Position - b.Position })
	return pageOf(all, in.Paging, func(c Collection) Collection {
		for _, t := range titles {
			if t.Collection == c.Name {
				c.Titles = append(c.Titles, t.ID)
			}
		}
		return c
	}), err
}

type setCollectionRequest struct {
	Name string `path:"name"`
	Body Members
}

func (s *server) setCollection(ctx context.Context, in *setCollectionRequest) (*answer[Collection], error) {
	names, err := s.titleNames(ctx, in.Body.Titles)
	if err != nil {
		return nil, err
	}
	before, err := s.ledger.TitlesOf(ctx, ledger.Selection{Collection: in.Name})
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return nil, err
	}
	// Taking all out first makes the positions count from 1.
	if err := s.ledger.Collect(ctx, "", describeAll(before, func(t ledger.Title) string { return t.Name })...); err != nil {
		return nil, err
	}
	return &answer[Collection]{Collection{in.Name, in.Body}}, s.ledger.Collect(ctx, in.Name, names...)
}

func (s *server) titleNames(ctx context.Context, ids []string) (names []string, err error) {
	for _, id := range ids {
		t, err := s.title(ctx, id)
		if names = append(names, t.Name); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// Choice narrows a request to a title or a collection.
type Choice struct {
	Title      string `json:"title,omitempty" query:"title" doc:"A title's id."`
	Collection string `json:"collection,omitempty" query:"collection" doc:"A collection's name."`
}

func (s *server) selection(ctx context.Context, c Choice, who []string) (ledger.Selection, error) {
	chosen := ledger.Selection{Who: who, Collection: c.Collection}
	if c.Title == "" {
		return chosen, nil
	}
	t, err := s.title(ctx, c.Title)
	chosen.Title = t.Name
	return chosen, err
}
