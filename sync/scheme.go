package sync

import (
	"cmp"
	"fmt"

	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
)

// Scheme is what a search looks for: a key and a code. It is opaque, and any
// number of searches may share one at the same time.
type Scheme verdict.Scheme

// NewScheme takes the code that the mark was made with, such as "bch:31,21".
// Empty is the default code.
func NewScheme(key mark.Key, code string) (*Scheme, error) {
	scheme, err := verdict.NewScheme(key, code)
	return (*Scheme)(scheme), err
}

// Options steers a search.
type Options struct {
	// All reads to the end and lists every marked stretch. Without it the
	// search is done at the first answer.
	All bool
	// Share is this stream's part of the file's false-alarm budget, in (0, 1].
	// Zero means the whole budget.
	Share float64
	// Tally, if set, gathers the stream's evidence for a [List]. Without All, the
	// search is also done when the list has an answer.
	Tally *Tally
}

// check checks what every search is given, and returns the share that is meant.
func (s *Scheme) check(share float64) (float64, error) {
	if s == nil || (*verdict.Scheme)(s).Format() == nil {
		return 0, mark.ErrNoKey
	}
	if !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf("the share of the false-alarm budget must be above 0 and at most 1, not %v", share)
	}
	return cmp.Or(share, 1), nil
}

func (s *Scheme) newJudge(o Options) (*verdict.Judge, error) {
	share, err := s.check(o.Share)
	if err != nil {
		return nil, err
	}
	return (*verdict.Scheme)(s).NewJudge(share), nil
}
