package api

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

func (s *server) copyRoutes() {
	links := needs(ScopeLinks)
	route(s, operation{
		id: "add-copy", pattern: "POST /titles/{title}/copies", scopes: links,
		summary: "Give a person a link. The same person and session get the same copy",
	}, s.addCopy)
	route(s, operation{
		id: "add-copies", pattern: "POST /copies", scopes: links,
		summary: "Give a title or a collection to a list of people. Whoever has a copy keeps it",
	}, s.addCopies)
	route(s, operation{id: "list-title-copies", pattern: "GET /titles/{title}/copies", scopes: links, summary: "List a title's copies, in the order of issue"},
		func(ctx context.Context, in *titleCopiesRequest) (*answer[Page[listing.Copy]], error) {
			return s.listCopies(ctx, &copiesRequest{Paging: in.Paging, Choice: Choice{Title: in.Title}})
		})
	route(s, operation{id: "list-copies", pattern: "GET /copies", scopes: needs(ScopeLinks, ScopePeople), summary: "List or search the copies"}, s.listCopies)
	route(s, operation{id: "get-copy", pattern: "GET /copies/{copy}", scopes: needs(ScopeLinks, ScopePeople), summary: "Describe a copy"},
		func(ctx context.Context, in *OfCopy) (*answer[listing.Copy], error) {
			return s.oneCopy(s.ledger.Select(ctx, in.selection()))
		})
	route(s, operation{id: "change-copy", pattern: "PATCH /copies/{copy}", scopes: links, summary: "Revoke a link, or change its policy"},
		func(ctx context.Context, in *changeCopyRequest) (*answer[listing.Copy], error) {
			return s.oneCopy(s.change(ctx, in.selection(), in.Body))
		})
	route(s, operation{id: "change-copies", pattern: "PATCH /copies", scopes: links, summary: "Revoke many links, or change their policy"}, s.changeCopies)
	route(s, operation{id: "get-activity", pattern: "GET /copies/{copy}/activity", scopes: links, summary: "Tell what was fetched through a link"}, s.activity)
}

// OfCopy is part of a request about one copy.
type OfCopy struct {
	Copy string `path:"copy" pattern:"^[0-9a-f]{16}$" patternDescription:"16 hexadecimal digits"`
}

func (c OfCopy) selection() ledger.Selection { return ledger.Selection{Who: []string{c.Copy}} }

func (s *server) newCopy(c ledger.Copy) listing.Copy { return listing.NewCopy(c, s.Site) }

func (s *server) oneCopy(copies []ledger.Copy, err error) (*answer[listing.Copy], error) {
	if err != nil {
		return nil, err
	}
	return &answer[listing.Copy]{s.newCopy(copies[0])}, nil
}

type titleCopiesRequest struct {
	OfTitle
	Paging
}

type copiesRequest struct {
	Paging
	Choice
	Who    string `query:"who" doc:"A person's address, a link, or a copy's ID."`
	Search string `query:"search" maxLength:"200" doc:"The beginnings of words in a name, an address or a column. It finds the first 1,000 people. With it, or with no other choice, limit counts people."`
}

func (s *server) listCopies(ctx context.Context, in *copiesRequest) (*answer[Page[listing.Copy]], error) {
	chosen, err := s.selection(ctx, in.Choice, nil)
	if in.Who != "" {
		chosen.Who = []string{in.Who}
	}
	switch {
	case err != nil:
		return nil, err
	case in.Who == "" && in.Collection == "":
	case in.Search != "":
		return nil, invalid("query.search", errors.New("only a title can narrow it"))
	default:
		copies, err := s.ledger.Select(ctx, chosen)
		return pageOf(copies, in.Paging, s.newCopy), err
	}
	found, err := s.ledger.Find(ctx, ledger.Search{Title: chosen.Title, Text: in.Search, Skip: in.at(), Limit: in.Limit})
	next := in.at() + in.Limit
	if next >= found.Total {
		next = 0
	}
	return newPage(found.Copies, next, s.newCopy), err
}

// CopyChange has the parts to change.
type CopyChange struct {
	Revoked *bool `json:"revoked,omitempty" doc:"True stops the link within a second; it still traces. False lets it work again."`
	Policy
}

type changeCopyRequest struct {
	OfCopy
	Body CopyChange
}

func (s *server) change(ctx context.Context, chosen ledger.Selection, c CopyChange) (copies []ledger.Copy, err error) {
	policy, err := c.parse()
	switch {
	case err != nil:
		return nil, err
	case policy != ledger.Policy{}:
		copies, err = s.ledger.SetPolicy(ctx, chosen, policy)
	case c.Revoked == nil:
		return nil, invalid("body", errors.New("say what to change"))
	}
	if err == nil && c.Revoked != nil {
		return s.ledger.Revoke(ctx, chosen, *c.Revoked)
	}
	return copies, err
}

// CopiesChange chooses copies, and has the parts to change.
type CopiesChange struct {
	Who []string `json:"who,omitempty" minItems:"1" maxItems:"1000" doc:"Addresses, links or copies' IDs. If one is unknown, nothing is changed. Without it, all of the title or the collection."`
	Choice
	CopyChange
}

// Changed counts the copies that were chosen.
type Changed struct {
	Copies int `json:"copies"`
}

func (s *server) changeCopies(ctx context.Context, in *struct{ Body CopiesChange }) (*answer[Changed], error) {
	chosen, err := s.selection(ctx, in.Body.Choice, in.Body.Who)
	if err != nil || len(chosen.Who) == 0 && in.Body.Choice == (Choice{}) {
		return nil, cmp.Or(err, invalid("body.who", errors.New("give it, a title or a collection")))
	}
	copies, err := s.change(ctx, chosen, in.Body.CopyChange)
	return &answer[Changed]{Changed{len(copies)}}, err
}

// Activity is what was fetched through a link. Servers record it within 15 seconds.
type Activity struct {
	Parts    []Part    `json:"parts" nullable:"false" doc:"Of the cut that was fetched last."`
	Duration float64   `json:"duration,omitempty" doc:"That cut's, in seconds."`
	Devices  int       `json:"devices"`
	First    time.Time `json:"first,omitzero"`
	Last     time.Time `json:"last,omitzero"`
}

// Part is a stretch of a title, in seconds.
type Part struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
}

func (s *server) activity(ctx context.Context, in *OfCopy) (*answer[Activity], error) {
	_, err := s.ledger.Select(ctx, in.selection())
	all, allErr := s.ledger.Activities(ctx, in.Copy)
	a := all[in.Copy]
	parts := describeAll(a.Parts, func(p ledger.Part) Part { return Part(p) })
	return &answer[Activity]{Activity{parts, a.Duration, a.Devices, a.First, a.Last}}, cmp.Or(err, allErr)
}
