package verdict

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
)

// List is the reading of one leak against the candidates: the payloads that were
// handed out. Its tallies may be filled at the same time.
type List struct {
	scheme *format.Scheme
	code   *format.MDS
	words  []*format.Word // without duplicates
	index  []int32        // into words, for each payload that was given
	// threshold is the evidence, in nats, that names a candidate.
	threshold float64
	tallies   []*Tally
	answered  atomic.Bool
}

// NewList returns a list whose verdict may spend the given share, above 0 and at
// most 1, of a leak's false-alarm bound.
func (s *Scheme) NewList(payloads []mark.Payload, share float64) (*List, error) {
	code, ok := s.format.Code().(*format.MDS)
	if !ok {
		return nil, errors.New("candidates can be read only in the default code: the words of the others lie too close together")
	}
	if len(payloads) == 0 {
		return nil, errors.New("the list of candidates is empty")
	}
	l, seen := &List{scheme: s.format, code: code}, make(map[mark.Payload]int32, len(payloads))
	var distinct []mark.Payload
	for _, p := range payloads {
		at, known := seen[p]
		if !known {
			at, seen[p], distinct = int32(len(distinct)), int32(len(distinct)), append(distinct, p)
		}
		l.index = append(l.index, at)
	}
	l.words = make([]*format.Word, len(distinct))
	errs := make([]error, len(distinct))
	l.each(func(c int) { l.words[c], errs[c] = code.Encode(distinct[c]) })
	for c, err := range errs {
		if err != nil {
			return nil, fmt.Errorf("candidate %q: %w", distinct[c], err)
		}
	}
	l.threshold = math.Log(float64(len(l.words)) / share / format.FalseAlarmLimit)
	return l, nil
}

// each calls work for every candidate, on all cores.
func (l *List) each(work func(candidate int)) {
	parts := runtime.GOMAXPROCS(0)
	crash.Spread(parts, func(part int) {
		for c := part * len(l.words) / parts; c < (part+1)*len(l.words)/parts; c++ {
			work(c)
		}
	})
}
