package ledger

import (
	"fmt"
	"sync"
	"testing"
)

// unencoded returns the ID of a title whose stream is only planned.
func (s *studio) unencoded(t testing.TB) string {
	id, err := s.UploadMaster(t.Context(), Upload{Path: s.path("speech.wav")}, "", IssueOptions{Stream: true})
	must(t, err)
	return id
}

// Servers drop all that they know of links when the revision changes, which hundreds of new links a second must not cause.
func TestOnlyALinkThatChangesIsARevision(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	title, zoe := s.unencoded(t), Person{Name: "Zoë", Email: "zoe@example.org"}
	for _, c := range []struct {
		what    string
		to      Entry
		policy  Policy
		revises bool
	}{
		{"a new person", Entry{Person: zoe, Session: "tv"}, Policy{Download: new(false)}, false},
		{"the same again", Entry{Person: zoe, Session: "tv"}, Policy{Download: new(false)}, false},
		{"a new session", Entry{Person: zoe, Session: "laptop"}, Policy{}, false},
		{"another policy", Entry{Person: zoe, Session: "tv"}, Policy{Download: new(true)}, true},
		{"another name", Entry{Person: Person{Name: "Zoe", Email: zoe.Email}, Session: "phone"}, Policy{}, true},
	} {
		before, err := s.store.Revision(t.Context())
		must(t, err)
		_, err = s.IssueLink(t.Context(), title, c.to, c.policy)
		must(t, err)
		if after, err := s.store.Revision(t.Context()); err != nil || (after != before) != c.revises {
			t.Errorf("%s: the revision went from %d to %d, %v", c.what, before, after, err)
		}
	}
}

func BenchmarkIssueLink(b *testing.B) {
	for _, callers := range []int{1, 32} {
		b.Run(fmt.Sprint(callers, " at once"), func(b *testing.B) {
			s := newStudio(b)
			title, calls := s.unencoded(b), make(chan int)
			var calling sync.WaitGroup
			for range callers {
				calling.Go(func() {
					for n := range calls {
						if _, err := s.IssueLink(b.Context(), title, Entry{Person: Person{Email: fmt.Sprintf("p%d@example.org", n)}}, Policy{}); err != nil {
							b.Error(err)
						}
					}
				})
			}
			for n := 0; b.Loop(); n++ {
				calls <- n
			}
			close(calls)
			calling.Wait()
		})
	}
}
