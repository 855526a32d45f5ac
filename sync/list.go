package sync

import (
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync/internal/timeline"
)

// List reads one leak against the payloads that were handed out. Give each of the
// leak's streams a [Tally], search them, and then ask for the Verdict. The searches
// may run at the same time, but not beside the List's own methods.
type List struct{ list *verdict.List }

// NewList starts the reading of a leak. share is the list's part of the leak's
// false-alarm budget, as in [Options]. Only the default code can be read this way.
func NewList(s *Scheme, candidates []mark.Payload, share float64) (*List, error) {
	share, err := s.check(share)
	if err != nil {
		return nil, err
	}
	list, err := (*verdict.Scheme)(s).NewList(candidates, share)
	if err != nil {
		return nil, err
	}
	return &List{list}, nil
}

// NewTally returns a tally for one more stream of the leak.
func (l *List) NewTally() *Tally {
	pieces := l.list.NewTally()
	return &Tally{
		blind:      timeline.Listed{Tally: pieces, Timeline: timeline.New(format.Period)},
		referenced: timeline.Listed{Tally: pieces, Timeline: timeline.New(format.Period)},
	}
}

// Verdict adds up all tallies, once their searches are finished. It returns each
// candidate's evidence and the threshold that names one, both in nats. The tallies
// then have the finds of all that are named or, unless all is set, of the likeliest.
func (l *List) Verdict(all bool) (evidence []float64, threshold float64) {
	v := l.list.Verdict(all)
	return v.Evidence, v.Threshold
}

// Tally gathers the evidence of one stream for a [List].
type Tally struct{ blind, referenced timeline.Listed }

// Observation is the scores of consecutive symbols. Its fields
// mean what those of extract.Observation do.
type Observation struct {
	Rows       [][format.Alphabet]float32
	Symbol     int
	Start, End float64
	Referenced bool
}

// Observe has the searches that fill the tally call see with each observation. see
// must neither keep nor change the rows.
func (t *Tally) Observe(see func(Observation)) {
	if t == nil || t.blind.Tally == nil || see == nil {
		return
	}
	t.blind.Tally.Observe = func(p verdict.Piece) {
		referenced := p.Kind == verdict.SubtractedPicture || p.Kind == verdict.SubtractedSound
		for _, o := range p.Observations {
			for _, place := range o.Known {
				see(Observation{o.Rows, format.Modulo(place, format.Period), p.Start, p.End, referenced})
			}
			if len(o.Known) == 0 && !referenced {
				see(Observation{o.Rows, -1, p.Start, p.End, referenced})
			}
		}
	}
}

// Finds returns, after the list's verdict, the stretches that were read without
// the original and those that were read with it.
func (t *Tally) Finds() (blind, referenced []Find) {
	if t == nil || t.blind.Timeline == nil {
		return nil, nil
	}
	return publish(t.blind.Finds()), publish(t.referenced.Finds())
}

// tally returns the zero Tally if there is no list.
func (o Options) tally() Tally {
	if o.Tally == nil {
		return Tally{}
	}
	return *o.Tally
}
