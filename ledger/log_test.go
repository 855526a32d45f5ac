package ledger

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The log keeps runs of copies. Its oracle is a list for each copy.
func TestEachCopysLogIsWhatWasDoneToIt(t *testing.T) {
	t.Parallel()
	s := newStudio(t)
	var list []Entry
	for n := range 6 {
		list = append(list, Entry{Person: Person{Name: fmt.Sprint("Person ", n)}})
	}
	copies, err := s.IssueMasters(t.Context(), []string{s.path("speech.wav"), s.path("music.mp3")}, list, IssueOptions{Files: true, Detach: true})
	must(t, err)
	var ids []string
	want, revoked := map[string][]string{}, map[string]bool{}
	for _, c := range copies {
		ids, want[c.ID] = append(ids, c.ID), []string{"a program issued"}
	}
	for round := range 30 {
		chosen, revoke, actor := rapid.SliceOfN(rapid.SampledFrom(ids), 1, 12).Example(round), rapid.Bool().Example(round), fmt.Sprint("user ", round)
		_, err := s.SetRevoked(WithActor(t.Context(), actor), revoke, chosen...)
		must(t, err)
		for _, id := range chosen {
			if revoked[id] != revoke {
				want[id], revoked[id] = append(want[id], actor+map[bool]string{true: " revoked", false: " restored"}[revoke]), revoke
			}
		}
	}
	for _, id := range ids {
		entries, err := s.Log(t.Context(), LogQuery{Copy: id, Limit: 100})
		must(t, err)
		var got []string
		for _, e := range slices.Backward(entries) {
			got = append(got, e.Actor+" "+e.Action)
		}
		if !slices.Equal(got, want[id]) || len(got) < 2 {
			t.Errorf("%s has %q, want %q", id, got, want[id])
		}
	}
}
