package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// Activity is what was fetched through a copy's link. Servers record it within 15 seconds.
type Activity struct {
	// Parts are those of the cut that was fetched last, in order.
	Parts []Part
	// Duration is that cut's, in seconds.
	Duration float64
	// Devices counts verified browsers, or else pairs of a network address and a browser.
	Devices     int
	First, Last time.Time
}

// Part is a stretch of a title, in seconds.
type Part struct{ Start, End float64 }

// Activities returns, by their IDs, that of each of some copies which has any.
func (l *Ledger) Activities(ctx context.Context, copies ...string) (map[string]Activity, error) {
	viewings, err := l.store.Viewings(ctx, copies...)
	if err != nil {
		return nil, err
	}
	byCopy, cuts, all := map[string][]store.Viewing{}, map[int64]store.Cut{}, map[string]Activity{}
	for _, v := range viewings {
		if byCopy[v.Copy] = append(byCopy[v.Copy], v); cuts[v.Cut].ID == 0 {
			if cuts[v.Cut], err = l.store.Cut(ctx, v.Cut); err != nil {
				return nil, err
			}
		}
	}
	for id, viewings := range byCopy {
		last := slices.MaxFunc(viewings, func(a, b store.Viewing) int { return a.Ended.Compare(b.Ended) })
		a, devices := Activity{Duration: cuts[last.Cut].Duration, First: viewings[0].Began, Last: last.Ended}, map[string]bool{}
		var seconds store.Seconds
		for _, v := range viewings {
			if devices[v.Device] = true; v.Cut == last.Cut {
				seconds.Merge(v.Seconds)
			}
		}
		for second := range 8 * len(seconds) {
			if seconds.Has(second) && (second == 0 || !seconds.Has(second-1)) {
				a.Parts = append(a.Parts, Part{Start: float64(second)})
			}
			if seconds.Has(second) {
				a.Parts[len(a.Parts)-1].End = min(float64(second+1), max(a.Duration, float64(second)))
			}
		}
		a.Devices = len(devices)
		all[id] = a
	}
	return all, nil
}
