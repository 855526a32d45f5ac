package store

import (
	"context"
	"fmt"
	"slices"
)

// Search chooses a page of copies. Its cost grows with the page and with the people
// who match its rarest term, and not with the title's audience.
type Search struct {
	// Title is zero for all titles.
	Title int64
	// Collection, if it is not zero, keeps to the people who have one of its titles.
	Collection int64
	// Each of Terms begins a term of the person.
	Terms       []string
	Skip, Limit int
}

// mostMatches bounds the people that a search looks at. A term that more have is too short to be of use.
const mostMatches = 1000

// FindCopies returns a page in the order of issue, and how many match. If not all of those
// were looked at, exact is false.
func (q Queries) FindCopies(ctx context.Context, s Search) (page []Copy, total int, exact bool, err error) {
	if len(s.Terms) == 0 && s.Title != 0 {
		if total, err = q.Audience(ctx, s.Title); err == nil {
			page, err = q.copies(ctx, `title = $1 AND number > $2 ORDER BY number LIMIT $3`, s.Title, s.Skip, s.Limit)
		}
		return page, total, true, err
	}
	people, exact, err := q.findPeople(ctx, s)
	if err != nil {
		return nil, 0, false, err
	}
	all, err := q.CopiesOf(ctx, people[min(s.Skip, len(people)):min(s.Skip+s.Limit, len(people))]...)
	return slices.DeleteFunc(all, func(c Copy) bool { return s.Title != 0 && c.Title != s.Title }), len(people), exact, err
}

// collected returns the condition that a person is within the search's Collection.
func (s Search) collected(person string) string {
	if s.Collection == 0 {
		return `true`
	}
	return fmt.Sprintf(`EXISTS (SELECT 1 FROM cm_copies c WHERE c.person = %s AND c.title IN (SELECT id FROM cm_titles WHERE collection = %d))`, person, s.Collection)
}

// findPeople walks the index of the term that the fewest have, and checks the others for each.
func (q Queries) findPeople(ctx context.Context, s Search) (people []int64, exact bool, err error) {
	if len(s.Terms) == 0 {
		people, err = selectAll(ctx, q, itself[int64], `SELECT id FROM cm_people p WHERE `+s.collected("p.id")+` ORDER BY id LIMIT $1`, s.Skip+s.Limit+1)
		return people, len(people) <= s.Skip+s.Limit, err
	}
	bounds := func(term string) []any { return []any{[]byte(term), append([]byte(term), 0xff)} }
	rarest, fewest := 0, mostMatches
	for i := 0; len(s.Terms) > 1 && i < len(s.Terms); i++ {
		count, err := selectValue[int](ctx, q, `SELECT count(*) FROM (SELECT 1 FROM cm_terms WHERE term >= $1 AND term < $2 LIMIT $3) matches`,
			append(bounds(s.Terms[i]), fewest)...)
		if err != nil {
			return nil, false, err
		} else if count < fewest {
			rarest, fewest = i, count
		}
	}
	where, args := `term >= $1 AND term < $2 AND `+s.collected("t.person"), bounds(s.Terms[rarest])
	for i, term := range s.Terms {
		if i != rarest {
			where += fmt.Sprintf(` AND EXISTS (SELECT 1 FROM cm_terms o WHERE o.person = t.person AND o.term >= $%d AND o.term < $%d)`, len(args)+1, len(args)+2)
			args = append(args, bounds(term)...)
		}
	}
	if s.Title != 0 {
		args = append(args, s.Title)
		where += fmt.Sprintf(` AND EXISTS (SELECT 1 FROM cm_copies c WHERE c.person = t.person AND c.title = $%d)`, len(args))
	}
	people, err = selectAll(ctx, q, itself[int64], fmt.Sprintf(`SELECT person FROM cm_terms t WHERE %s LIMIT %d`, where, mostMatches), args...)
	exact = len(people) < mostMatches
	slices.Sort(people)
	return slices.Compact(people), exact, err
}
