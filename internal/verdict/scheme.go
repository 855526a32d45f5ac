package verdict

import (
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// Scheme is what judges look for. It is safe for concurrent use.
type Scheme struct {
	format    *format.Scheme
	see       func(Reading)              // may be nil
	recognise func([]format.Row) []Match // likewise
}

// NewScheme takes what [format.NewScheme] does.
func NewScheme(key mark.Key, spec string) (*Scheme, error) {
	f, err := format.NewScheme(key, spec)
	if err != nil {
		return nil, err
	}
	return &Scheme{format: f}, nil
}

// Format returns the key and the code. It is nil in the zero Scheme.
func (s *Scheme) Format() *format.Scheme { return s.format }

// Observed returns a copy of the scheme whose judges show each reading to see
// before they decode it, for experiments. see must not keep the rows.
func (s *Scheme) Observed(see func(Reading)) *Scheme {
	observed := *s
	observed.see = see
	return &observed
}

// Recognising returns a copy of the scheme whose judges first ask recognise about rows
// that are not plain noise, and decode them only if it claims none.
func (s *Scheme) Recognising(recognise func([]format.Row) []Match) *Scheme {
	recognising := *s
	recognising.recognise = recognise
	return &recognising
}
