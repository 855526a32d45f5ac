package watch

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cyclemark/cyclemark/mark"
)

func TestAnAddressIsSharedSealedAndEnds(t *testing.T) {
	key, keyErr := mark.NewKey()
	other, err := mark.NewKey()
	if keyErr != nil || err != nil {
		t.Fatal(keyErr, err)
	}
	a := newAddresses(key)
	rapid.Check(t, func(r *rapid.T) {
		now := time.Unix(rapid.Int64Range(1e9, 4e9).Draw(r, "now"), 0)
		s := segment{place{1, 2, 3, until(now)}, rapid.StringMatching(`v[0-3]\.[0-9]{1,4}\.[0-3]\.[01]`).Draw(r, "variant")}
		name := a.of(s)
		if got, ok := a.open(name, now.Add(period)); !ok || got != s || name != newAddresses(key).of(s) {
			r.Fatalf("after a period, %s gives %+v, %v", name, got, ok)
		}
		if _, ok := a.open(name, now.Add(2*period)); ok {
			r.Fatal("it outlasts two periods")
		}
		if _, ok := newAddresses(other).open(name, now); ok {
			r.Fatal("another key opens it")
		}
		at := rapid.IntRange(0, len(name)-1).Draw(r, "at")
		for _, wrong := range []string{name[:at], name[:at] + "\n" + name[at:], name[:at] + rapid.StringMatching(`[\w-]`).Draw(r, "letter") + name[at+1:]} {
			if _, ok := a.open(wrong, now); ok && wrong != name {
				r.Fatalf("%q passes for %s", wrong, name)
			}
		}
		if s.variant += "1"; strings.HasPrefix(a.of(s), name[:8]) {
			r.Fatal("two variants look alike")
		}
	})
}
