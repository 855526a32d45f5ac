package ledger

import (
	"cmp"
	"context"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/issue"
	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Person is known by e-mail address, or by name where there is none.
type Person struct{ Name, Email string }

// String returns the person as the header of a message would.
func (p Person) String() string { return people.Person(p).String() }

// Check fails for a person who could not be issued to.
func (p Person) Check() error {
	_, err := people.Person(p).Clean()
	return err
}

// Entry is a person as a list has them.
type Entry struct {
	Person
	// Columns are the list's others, such as an outlet.
	Columns []Column
	// Session is another site's name for one viewing. A person gets a copy for each.
	Session string
}

// Column is a cell of a list, under its heading.
type Column struct{ Name, Value string }

// ReadList reads up to 100,000 people from text, CSV, vCards or a workbook, as people save
// them. Its errors name the file, and its warnings do not.
func ReadList(path string) (list []Entry, warnings []string, err error) {
	found, warnings, err := people.LoadEntries(path)
	for _, e := range found {
		entry := Entry{Person: Person(e.Person)}
		for _, c := range e.Columns {
			entry.Columns = append(entry.Columns, Column(c))
		}
		list = append(list, entry)
	}
	return list, warnings, err
}

// ReadPeople is [ReadList] without the other columns.
func ReadPeople(path string) (list []Person, warnings []string, err error) {
	found, warnings, err := ReadList(path)
	for _, e := range found {
		list = append(list, e.Person)
	}
	return list, warnings, err
}

const maxSessionLength = 200

// recipients checks a list, and tells its people apart.
func recipients(list []Entry) (all []issue.Recipient, warnings []string, err error) {
	plain := make([]people.Person, len(list))
	for i, e := range list {
		if plain[i] = people.Person(e.Person); len(e.Session) > maxSessionLength || e.Session != people.Tidy(e.Session) {
			return nil, nil, fmt.Errorf("the session %.40q must be at most %d bytes of plain text", e.Session, maxSessionLength)
		}
	}
	found, warnings, err := people.Recipients(plain)
	for _, r := range found {
		recipient := issue.Recipient{Recipient: r, Session: list[r.At].Session}
		for _, c := range list[r.At].Columns {
			recipient.Details = append(recipient.Details, store.Detail(c))
		}
		all = append(all, recipient)
	}
	return all, warnings, err
}

// RevokedAmong returns those of a list who have had a link revoked, of any title. An owner
// may want to be asked before they get another.
func (l *Ledger) RevokedAmong(ctx context.Context, list []Entry) (revoked []Person, err error) {
	all, _, err := recipients(list)
	known, knownErr := l.store.RevokedPeople(ctx)
	for _, r := range all {
		if known[r.Key] {
			revoked = append(revoked, Person(r.Person))
		}
	}
	return revoked, cmp.Or(err, knownErr)
}

// Correct changes a person's name or address, wherever they appear. who is their address,
// or the ID or the link of any of their copies. An empty field of to stays as it is. After a
// new address, they count as not mailed, and verify their devices again.
func (l *Ledger) Correct(ctx context.Context, who string, to Person) (before, after Person, err error) {
	err = l.update(ctx, func(q store.Queries) error {
		p, err := l.person(ctx, q, who)
		if err != nil {
			return err
		}
		// Only what is given is checked: a released ledger may hold what would now be refused.
		given, err := people.Person(to).Clean()
		if err != nil {
			return err
		}
		before, after = personOf(p), Person{cmp.Or(given.Name, p.Name), cmp.Or(given.Email, p.Email)}
		if key := people.Person(after).Key(); key != people.Person(before).Key() {
			if others, err := q.PeopleKnownBy(ctx, key); err != nil {
				return err
			} else if len(others) > 0 {
				return fmt.Errorf("%s is already another person in this ledger", others[0])
			} else if p.KnownBy = key; after.Email != "" {
				if err := cmp.Or(q.Unsend(ctx, p.ID), q.ForgetDevices(ctx, p.ID)); err != nil {
					return err
				}
			}
		}
		p.Name, p.Email = after.Name, after.Email
		return q.ChangePerson(ctx, p)
	})
	return before, after, err
}

// ForgetDevices makes a person verify every browser again, which frees the places under a cap.
func (l *Ledger) ForgetDevices(ctx context.Context, who string) error {
	return l.update(ctx, func(q store.Queries) error {
		p, err := l.person(ctx, q, who)
		return cmp.Or(err, q.ForgetDevices(ctx, p.ID))
	})
}

// person finds one who was not erased.
func (l *Ledger) person(ctx context.Context, q store.Queries, who string) (store.Person, error) {
	copies, err := l.copiesOf(ctx, q, who)
	if err != nil {
		return store.Person{}, err
	} else if !copies[0].Person.Erased.IsZero() {
		return store.Person{}, fmt.Errorf("%q: its person was erased", who)
	}
	return copies[0].Person, nil
}

func personOf(p store.Person) Person {
	if !p.Erased.IsZero() {
		return Person{Name: store.ErasedName}
	}
	return Person{p.Name, p.Email}
}
