package experiment

import "testing"

// An experiment that is taken has studies, each under a name of its own.
func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, raw []byte) {
		e, err := Parse(raw)
		names := map[string]bool{}
		for _, s := range e.Studies {
			names[s.Name] = true
		}
		if err == nil && (len(names) == 0 || len(names) != len(e.Studies)) {
			t.Errorf("its %d studies are called %v", len(e.Studies), names)
		}
	})
}
