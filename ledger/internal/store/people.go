package store

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// Person is one record, whatever they were sent.
type Person struct {
	ID int64
	// KnownBy tells one person from another.
	KnownBy     string
	Name, Email string
	Details     []Detail
	Erased      time.Time
}

// ErasedName stands for a person who was erased.
const ErasedName = "an erased recipient"

// String returns the person as the header of a message would.
func (p Person) String() string {
	switch {
	case !p.Erased.IsZero():
		return ErasedName
	case p.Name == "" || p.Email == "":
		return p.Name + p.Email
	}
	return p.Name + " <" + p.Email + ">"
}

// Detail is another column of a person's list, such as their outlet.
type Detail struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

const personColumns = `p.id, p.known_by, p.name, p.email, p.details, p.erased`

func (p *Person) fields() []any {
	return []any{&p.ID, &p.KnownBy, &p.Name, &p.Email, asJSON(&p.Details), instant{&p.Erased}}
}

func (q Queries) people(ctx context.Context, where string, args ...any) ([]Person, error) {
	return selectAll(ctx, q, (*Person).fields, `SELECT `+personColumns+` FROM cm_people p WHERE `+where, args...)
}

// Person returns one by their ID.
func (q Queries) Person(ctx context.Context, id int64) (Person, bool, error) {
	return first(q.people(ctx, `id = $1`, id))
}

// PeopleKnownBy returns those who have a record, in no order.
func (q Queries) PeopleKnownBy(ctx context.Context, keys ...string) ([]Person, error) {
	return among(keys, func(list string, args []any) ([]Person, error) { return q.people(ctx, `known_by IN `+list, args...) })
}

// AddPeople sets their IDs.
func (q Queries) AddPeople(ctx context.Context, people []*Person) error {
	id, err := q.nextID(ctx, "cm_people")
	if err != nil {
		return err
	}
	rows, added := make([][]any, len(people)), make([]Person, len(people))
	for i, p := range people {
		p.ID = id + int64(i)
		rows[i], added[i] = []any{p.ID, p.KnownBy, p.Name, p.Email, asJSON(&p.Details)}, *p
	}
	return cmp.Or(q.insert(ctx, `cm_people (id, known_by, name, email, details)`, rows...), q.addTerms(ctx, added...))
}

// ChangePerson stores all of a record.
func (q Queries) ChangePerson(ctx context.Context, p Person) error {
	return cmp.Or(
		q.do(ctx, `UPDATE cm_people SET known_by = $2, name = $3, email = $4, details = $5, erased = $6 WHERE id = $1`, p.fields()...),
		q.do(ctx, `DELETE FROM cm_terms WHERE person = $1`, p.ID), q.addTerms(ctx, p))
}

// mostTerms keeps a column of long notes from filling the index.
const mostTerms = 32

func (q Queries) addTerms(ctx context.Context, people ...Person) error {
	var rows [][]any
	for _, p := range people {
		text := p.Name + " " + p.Email
		for _, d := range p.Details {
			text += " " + d.Value
		}
		var added []string
		for _, term := range q.terms(text) {
			if len(added) < mostTerms && !slices.Contains(added, term) {
				added, rows = append(added, term), append(rows, []any{[]byte(term), p.ID})
			}
		}
	}
	return q.insert(ctx, `cm_terms`, rows...)
}

// RevokedPeople returns the keys of those with a revoked copy, other than one of a session.
func (q Queries) RevokedPeople(ctx context.Context) (map[string]bool, error) {
	keys, err := selectAll(ctx, q, itself[string], `SELECT known_by FROM cm_people WHERE id IN (SELECT person FROM cm_copies WHERE revoked > '' AND session = '')`)
	revoked := make(map[string]bool, len(keys))
	for _, key := range keys {
		revoked[key] = true
	}
	return revoked, err
}
