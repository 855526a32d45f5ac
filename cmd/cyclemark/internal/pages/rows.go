package pages

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

const rowsInPage = 100

// row is a copy in a table.
type row struct {
	ledger.Copy
	// URL is its whole link.
	URL      string
	Activity ledger.Activity
}

// stretch is a part of the bar of what was seen, in thousandths of its length.
type stretch struct{ Start, Length int }

// Seen joins the parts that lie too close to be told apart.
func (r row) Seen() (all []stretch) {
	const length, least = 1000, 5
	for _, part := range r.Activity.Parts {
		scale := length / max(r.Activity.Duration, part.End, 1)
		start := min(int(part.Start*scale), length-least)
		end := max(int(part.End*scale), start+least)
		if last := len(all) - 1; last >= 0 && start <= all[last].Start+all[last].Length {
			all[last].Length = end - all[last].Start
		} else {
			all = append(all, stretch{start, end - start})
		}
	}
	return all
}

func (s *Site) rowsOf(r *http.Request, copies []ledger.Copy) ([]row, error) {
	activities, err := s.ledger.Activities(r.Context(), idsOf(copies)...)
	rows, site := make([]row, len(copies)), s.address(r.Host)
	for i, c := range copies {
		rows[i] = row{c, site + c.Link, activities[c.ID]}
	}
	return rows, err
}

// changing reports whether a copy's row will change by itself.
func changing(c ledger.Copy) bool { return c.Status == ledger.Status(ledger.Pending) || c.Mailing }

// local reports whether the links lead nowhere from another machine.
func (s *Site) local(r *http.Request) bool {
	name := (&url.URL{Host: cmp.Or(s.URL.Host, r.Host)}).Hostname()
	address, _ := netip.ParseAddr(name)
	return address.IsLoopback() || strings.EqualFold(name, "localhost")
}
