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
}

// newJudge checks what every search is given.
func (s *Scheme) newJudge(o Options) (*verdict.Judge, error) {
	scheme := (*verdict.Scheme)(s)
	if scheme == nil || scheme.Format() == nil {
		return nil, mark.ErrNoKey
	}
	if !(o.Share >= 0 && o.Share <= 1) {
		return nil, fmt.Errorf("the share of the false-alarm budget must be above 0 and at most 1, not %v", o.Share)
	}
	return scheme.NewJudge(cmp.Or(o.Share, 1)), nil
}
