package store

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"time"
)

// Seconds has a bit for each second of a cut, the first in the lowest.
type Seconds []byte

// Add sets the seconds whose middles lie from start to end.
func (s *Seconds) Add(start, end float64) {
	for second := int(math.Round(max(start, 0))); float64(second)+0.5 <= end; second++ {
		*s = append(*s, make([]byte, max(second/8+1-len(*s), 0))...)
		(*s)[second/8] |= 1 << (second % 8)
	}
}

// Merge sets those that another has.
func (s *Seconds) Merge(other Seconds) {
	*s = append(*s, make([]byte, max(len(other)-len(*s), 0))...)
	for i, b := range other {
		(*s)[i] |= b
	}
}

// Has reports whether one is set.
func (s Seconds) Has(second int) bool { return second/8 < len(s) && s[second/8]>>(second%8)&1 == 1 }

// Common counts the seconds that both have.
func (s Seconds) Common(other Seconds) (count int) {
	for i := range min(len(s), len(other)) {
		count += bits.OnesCount8(s[i] & other[i])
	}
	return count
}

// Share returns the part of a cut of that length that is set.
func (s Seconds) Share(duration float64) float64 {
	return min(float64(s.Common(s))/max(math.Round(duration), 1), 1)
}

// Viewing is what one device fetched of a cut on one day.
type Viewing struct {
	Copy         string
	Cut          int64
	Device       string
	Began, Ended time.Time
	Seconds      Seconds
}

// Viewings returns those of some copies. Each one's earliest is first.
func (q Queries) Viewings(ctx context.Context, copies ...string) ([]Viewing, error) {
	return among(copies, func(list string, args []any) ([]Viewing, error) {
		return selectAll(ctx, q, func(v *Viewing) []any {
			return []any{&v.Copy, &v.Cut, &v.Device, instant{&v.Began}, instant{&v.Ended}, (*[]byte)(&v.Seconds)}
		}, `SELECT copy, cut, device, began, ended, seconds FROM cm_viewings WHERE copy IN `+list+` ORDER BY began`, args...)
	})
}

// AddViewing merges v with the same device's of the same day, unless its person was
// erased. duration is the cut's. Call it within [Store.Record].
func (q Queries) AddViewing(ctx context.Context, v Viewing, duration float64) error {
	c, _, err := q.Copy(ctx, v.Copy)
	earlier, earlierErr := q.Viewings(ctx, v.Copy)
	if err := cmp.Or(err, earlierErr); err != nil || !c.Person.Erased.IsZero() {
		return err
	}
	day := v.Began.UTC().Format(time.DateOnly)
	var all Seconds
	for _, e := range earlier {
		if e.Cut == v.Cut {
			all.Merge(e.Seconds)
			if e.Device == v.Device && e.Began.Format(time.DateOnly) == day {
				v.Seconds.Merge(e.Seconds)
			}
		}
	}
	all.Merge(v.Seconds)
	return cmp.Or(
		q.do(ctx, `INSERT INTO cm_viewings VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (copy, cut, device, day)
			DO UPDATE SET ended = excluded.ended, seconds = excluded.seconds`, v.Copy, v.Cut, v.Device, day, stamp(v.Began), stamp(v.Ended), []byte(v.Seconds)),
		q.do(ctx, `UPDATE cm_copies SET watched = $1 WHERE id = $2 AND watched < $1`, all.Share(duration), v.Copy))
}
