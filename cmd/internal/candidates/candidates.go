// Package candidates reads the list of payloads that a leak is read against.
// docs/lists.md says what is accepted.
package candidates

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/mark"
)

// Limit is the most entries that a list may have, duplicates counted.
const Limit = 1_000_000

// List is the payloads that were handed out.
type List struct {
	// Payloads is in the file's order, without duplicates. It is never empty.
	Payloads []mark.Payload
	// Names holds those payloads that have a name.
	Names map[mark.Payload]string
	// Warnings do not name the file.
	Warnings []string
}

// Load reads a list. Its errors name the file, and the line if one is at fault.
func Load(path string) (List, error) {
	var list List
	t, err := table.Load(path, Limit)
	if err == nil {
		list, err = parse(t)
	}
	if err != nil {
		return List{}, fmt.Errorf("%s: %w", path, err)
	}
	return list, nil
}

func parse(t table.Table) (List, error) {
	r := reader{warnings: t.Warnings}
	var err error
	if header, ok := t.FindHeader(role); ok && hasIDs(header) {
		err = r.readColumns(header)
	} else {
		err = r.readLines(t.Rows)
	}
	switch {
	case err != nil:
		return List{}, err
	case len(r.entries) == 0:
		return List{}, errors.New("it lists no payloads")
	case len(r.entries) > Limit:
		return List{}, table.TooLong(Limit)
	}
	return r.list()
}

// list resolves the entries, and drops the duplicates.
func (r *reader) list() (List, error) {
	list := List{Names: map[mark.Payload]string{}, Warnings: r.warnings}
	lineOf := make(map[mark.Payload]int, len(r.entries))
	allHex := onlyHex(r.entries)
	for _, e := range r.entries {
		payload, err := e.payload(allHex)
		if err != nil {
			return List{}, fmt.Errorf("line %d: %w", e.line, err)
		}
		first, seen := lineOf[payload]
		if !seen {
			lineOf[payload] = e.line
			list.Payloads = append(list.Payloads, payload)
		}
		switch name := list.Names[payload]; {
		case e.name == "":
		case name == "":
			list.Names[payload], lineOf[payload] = e.name, e.line
		case !strings.EqualFold(name, e.name):
			return List{}, fmt.Errorf("line %d: %.80q belongs to %.80q here and to %.80q on line %d, so a leak could name either; keep one line, with the right name or both",
				e.line, e.id, e.name, name, first)
		}
	}
	if repeats := len(r.entries) - len(list.Payloads); repeats > 0 {
		list.Warnings = append(list.Warnings, fmt.Sprintf("%d of its %d entries repeat a payload, which counts once", repeats, len(r.entries)))
	}
	if e, ok := rounded(r.entries); ok && r.headed {
		list.Warnings = append(list.Warnings, fmt.Sprintf("line %d: a spreadsheet may have rounded %s to 15 digits; check it against your records", e.line, e.id))
	}
	return list, nil
}
