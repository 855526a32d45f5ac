package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

// Person is known by address, or by name where there is none.
type Person struct {
	Name  string `json:"name,omitempty" maxLength:"1000"`
	Email string `json:"email,omitempty" maxLength:"1000"`
}

// check names the field that is wrong, which the ledger does not.
func (p Person) check(location string) error {
	if p.Email != "" {
		if err := (ledger.Person{Email: p.Email}).Check(); err != nil {
			return invalid(location+".email", err)
		}
	}
	if err := ledger.Person(p).Check(); err != nil {
		return invalid(location+".name", err)
	}
	return nil
}

// Entry is a person who is to get a copy.
type Entry struct {
	Person
	Columns map[string]string `json:"columns,omitempty" maxProperties:"50" doc:"Whatever else is to be kept of them, such as an outlet."`
}

func (e Entry) entry() ledger.Entry {
	entry := ledger.Entry{Person: ledger.Person(e.Person)}
	for _, name := range slices.Sorted(maps.Keys(e.Columns)) {
		entry.Columns = append(entry.Columns, ledger.Column{Name: name, Value: e.Columns[name]})
	}
	return entry
}

// Form says what a copy is.
type Form struct {
	File   bool  `json:"file,omitempty" doc:"Encodes a file of its own, which its link gives."`
	Stream *bool `json:"stream,omitempty" doc:"Its link plays the title's stream. That is the default, unless file is set."`
}

func (f Form) options(p Policy) (ledger.IssueOptions, error) {
	policy, err := p.parse()
	o := ledger.IssueOptions{Files: f.File, Stream: *cmp.Or(f.Stream, new(!f.File)), Policy: policy, Detach: true}
	if !o.Files && !o.Stream {
		return o, invalid("body.stream", errors.New("a copy must be a stream, a file or both"))
	}
	return o, err
}

// CopyOrder asks for one person's copy.
type CopyOrder struct {
	Entry
	Session string `json:"session,omitempty" maxLength:"200" doc:"Your own name for one viewing. A person gets a copy for each, and a trace names it."`
	Form
	Policy
}

type addCopyRequest struct {
	OfTitle
	Body CopyOrder
}

func (s *server) addCopy(ctx context.Context, in *addCopyRequest) (*answer[listing.Copy], error) {
	o, err := in.Body.options(in.Body.Policy)
	if err := cmp.Or(in.Body.check("body"), err); err != nil {
		return nil, err
	}
	to := in.Body.entry()
	if to.Session = in.Body.Session; !o.Files {
		c, err := s.ledger.IssueLink(ctx, in.Title, to, o.Policy)
		return &answer[listing.Copy]{s.newCopy(c)}, s.unlessArriving(ctx, in.Title, err)
	}
	t, err := s.title(ctx, in.Title)
	if err != nil {
		return nil, err
	}
	return s.oneCopy(s.ledger.IssueTitles(ctx, []string{t.Name}, []ledger.Entry{to}, o))
}

// ListOrder asks for a copy of a title, or of each in a collection, for everyone on a list.
type ListOrder struct {
	Choice
	People []Entry `json:"people" nullable:"false" minItems:"1" maxItems:"1000"`
	Form
	Policy
}

// Issued has the copies of the first title in the list's order, then those of the second.
type Issued struct {
	Items    []listing.Copy `json:"items" nullable:"false"`
	Warnings []string       `json:"warnings,omitempty"`
}

func (s *server) addCopies(ctx context.Context, in *struct{ Body ListOrder }) (*answer[Issued], error) {
	o, err := in.Body.options(in.Body.Policy)
	for i, e := range in.Body.People {
		err = cmp.Or(err, e.check(fmt.Sprintf("body.people[%d]", i)))
	}
	chosen, chosenErr := s.selection(ctx, in.Body.Choice, nil)
	if err := cmp.Or(err, in.Body.required("body"), chosenErr); err != nil {
		return nil, err
	}
	titles, err := s.ledger.TitlesOf(ctx, chosen)
	if err != nil {
		return nil, err
	}
	var issued Issued
	o.Warn = func(message string) { issued.Warnings = append(issued.Warnings, message) }
	copies, err := s.ledger.IssueTitles(ctx, describeAll(titles, func(t ledger.Title) string { return t.Name }), describeAll(in.Body.People, Entry.entry), o)
	issued.Items = describeAll(copies, s.newCopy)
	return &answer[Issued]{issued}, err
}

func (c Choice) required(location string) error {
	if (c.Title == "") == (c.Collection == "") {
		return invalid(location+".title", errors.New("give either a title or a collection"))
	}
	return nil
}
