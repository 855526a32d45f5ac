package extract

import (
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// Recognition claims the rows from First to before End, of which the first is the source's
// symbol SourceSymbol. It becomes a [Mark] of the Payload, with its times and its edit. That
// is the caller's own claim: it proves nothing, and its LogFalseAlarm is 0.
type Recognition struct {
	Payload                  mark.Payload
	First, End, SourceSymbol int
	// Errors counts those of the rows that do not bear it out.
	Errors int
}

// schemeOf returns the scheme for one stream.
func (p *part) schemeOf(stream media.Stream) *sync.Scheme {
	if p.Recognise == nil {
		return p.scheme
	}
	return (*sync.Scheme)((*verdict.Scheme)(p.scheme).Recognising(func(rows []format.Row) (matches []verdict.Match) {
		end := 0
		for _, r := range p.Recognise(stream.Kind, rows) {
			if r.First >= end && r.End > r.First && r.End <= len(rows) { // the readers need them in order
				end = r.End
				matches = append(matches, verdict.Match{
					Payload: r.Payload, First: r.First, End: r.End, Errors: r.Errors,
					Symbol: format.Modulo(r.SourceSymbol, format.Period), Recognised: true,
				})
			}
		}
		return matches
	}))
}
