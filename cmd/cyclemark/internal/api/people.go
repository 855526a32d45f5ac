package api

import (
	"context"
	"errors"

	"github.com/cyclemark/cyclemark/ledger"
)

// A person is reached through any of their copies, so that no address gets into a proxy's log.
func (s *server) personRoutes() {
	people := needs(ScopePeople)
	route(s, operation{
		id: "correct-person", pattern: "PATCH /copies/{copy}/person", scopes: people,
		summary: "Correct the name or the address of a copy's person, wherever they appear",
	}, s.correct)
	route(s, operation{
		id: "erase-person", pattern: "DELETE /copies/{copy}/person", scopes: people,
		summary: "Remove the name, address, history and files of a copy's person, for good, and end all their links",
	}, s.erase)
	route(s, operation{id: "forget-devices", pattern: "DELETE /copies/{copy}/person/devices", scopes: people, summary: "Make a person verify every browser again"},
		func(ctx context.Context, in *OfCopy) (*nothing, error) {
			return nil, s.ledger.ForgetDevices(ctx, in.Copy)
		})
}

type correctRequest struct {
	OfCopy
	Body Person
}

func (s *server) correct(ctx context.Context, in *correctRequest) (*answer[Person], error) {
	if in.Body == (Person{}) {
		return nil, invalid("body", errors.New("give a name or an email"))
	} else if err := in.Body.check("body"); err != nil {
		return nil, err
	}
	_, after, err := s.ledger.Correct(ctx, in.Copy, ledger.Person(in.Body))
	return &answer[Person]{Person(after)}, err
}

// Erased says what is left of a person.
type Erased struct {
	Warnings []string `json:"warnings,omitempty" doc:"Anything that could not be removed."`
}

func (s *server) erase(ctx context.Context, in *OfCopy) (*answer[Erased], error) {
	warnings, err := s.ledger.Erase(context.WithoutCancel(ctx), in.Copy) // a client that leaves must not stop it halfway
	return &answer[Erased]{Erased{warnings}}, err
}
