package api

import "strconv"

// Paging is part of a request for a list.
type Paging struct {
	Limit  int    `query:"limit" minimum:"1" maximum:"1000" default:"100"`
	Cursor string `query:"cursor" pattern:"^[0-9]{1,9}$" patternDescription:"the next of an earlier page" doc:"The next of the page before."`
}

// at returns the number in the cursor, or zero.
func (p Paging) at() int {
	number, _ := strconv.Atoi(p.Cursor)
	return number
}

// Page is part of a list.
type Page[T any] struct {
	Items []T    `json:"items" nullable:"false"`
	Next  string `json:"next,omitempty" doc:"The cursor of the next page. The last has none."`
}

// newPage describes each record. next is zero for the last page.
func newPage[R, T any](records []R, next int, describe func(R) T) *answer[Page[T]] {
	page := Page[T]{Items: describeAll(records, describe)}
	if next > 0 {
		page.Next = strconv.Itoa(next)
	}
	return &answer[Page[T]]{page}
}

// pageOf is newPage for a list that is all at hand.
func pageOf[R, T any](all []R, p Paging, describe func(R) T) *answer[Page[T]] {
	start, end := min(p.at(), len(all)), p.at()+p.Limit
	if end >= len(all) {
		return newPage(all[start:], 0, describe)
	}
	return newPage(all[start:end], end, describe)
}

func describeAll[R, T any](records []R, describe func(R) T) []T {
	all := make([]T, len(records))
	for i, record := range records {
		all[i] = describe(record)
	}
	return all
}
