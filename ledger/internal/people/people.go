// Package people reads lists of recipients, and names their files. docs/lists.md
// says what is accepted.
package people

import (
	"fmt"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/cyclemark/cyclemark/internal/table"
)

// Limit is the most people that a list may have.
const Limit = 100_000

// Person has a name, an address or both.
type Person struct {
	Name, Email string
}

// String returns the person as the header of a message would.
func (p Person) String() string {
	if p.Name == "" || p.Email == "" {
		return p.Name + p.Email
	}
	return p.Name + " <" + p.Email + ">"
}

// Key tells people apart: by address, or else by name. Ledgers store it.
func (p Person) Key() string {
	if email := Tidy(p.Email); email != "" {
		return strings.ToLower(email)
	}
	return "name:" + norm.NFC.String(cases.Fold().String(Tidy(p.Name)))
}

// Column is a cell of a list, under its heading.
type Column struct{ Name, Value string }

// Entry is a person as a list has them.
type Entry struct {
	Person
	// Columns are the list's other columns, such as an outlet, in the list's
	// order. Empty cells are left out.
	Columns []Column
}

// Recipient is a person who gets one copy.
type Recipient struct {
	Person
	// Key is the same in every list that has this person.
	Key string
	// At is the index of the person's first entry in the list.
	At int
}

// Recipients checks a list, and tells its people apart: by address, or else by
// name. One address is one person. One name twice without an address may be two,
// and a shared copy could accuse the wrong one, so these are numbered.
func Recipients(list []Person) (recipients []Recipient, warnings []string, err error) {
	if len(list) > Limit {
		return nil, nil, fmt.Errorf("the list of people: %w", table.TooLong(Limit))
	}
	times, at := map[string]int{}, map[string]int{}
	for i, p := range list {
		if p, err = p.Clean(); err != nil {
			return nil, nil, fmt.Errorf("person %d: %w", i+1, err)
		}
		key := p.Key()
		switch times[key]++; {
		case times[key] == 1:
			at[key] = len(recipients)
		case p.Email != "":
			first := &recipients[at[key]]
			if first.Name == "" {
				first.Name = p.Name
			}
			warnings = append(warnings, fmt.Sprintf("%s is listed again, and gets one copy, as %s", p, first.Person))
			continue
		default:
			warnings = append(warnings, fmt.Sprintf("%s is listed again without an address, and gets another copy; only the files' names tell the two apart", p))
			key = fmt.Sprintf("%s\n%d", key, times[key])
		}
		recipients = append(recipients, Recipient{p, key, i})
	}
	return recipients, warnings, nil
}
