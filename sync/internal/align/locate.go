package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync/internal/features"
)

// Correlations at matchLevel. Unrelated pictures reach about 0.3.
const (
	matching = 0.55
	certain  = 0.8
)

// queryCount is how many frames of a leak are sought in the original.
const queryCount = 4

// Anchor ties one frame of the leak to a moment of the original.
type Anchor struct {
	Frame       int     // in the leak's frames
	Time        float64 // seconds in the original
	H           Homography
	Correlation float64
}

// query is a frame of the leak, and the best that has been found for it.
type query struct {
	Anchor
	time       float64 // in the leak
	leak       *pyramid
	thumbnails thumbnails
	bestGuess  float32
	windows    *windowSearch // nil for all but the first and the middle query
	// The leak's detail under the anchor's homography.
	picture, mask dsp.Matrix
}

// Locator seeks a few frames of the leak in one pass over the original, in
// constant memory. It must be closed.
type Locator struct {
	*Aligner
	queries []*query
	hints   []Homography
	matcher *features.Matcher

	now                   details
	key                   dsp.Matrix // the thumbnail of the last frame searched
	keyTime, featuresTime float64
}

// NewLocator starts a search for the frames. hints are homographies to try
// besides its own guesses.
func (a *Aligner) NewLocator(frames []Frame, hints ...Homography) *Locator {
	l := &Locator{
		Aligner: a, hints: hints, matcher: features.NewMatcher(),
		key: a.original.levels[thumbLevel].Like(), keyTime: math.Inf(-1), featuresTime: math.Inf(-1),
	}
	all, count := guesses(a.originalGrid, a.leakGrid), min(queryCount, len(frames))
	// The guesses find an original that has more than largest of the leak's area. But a leak
	// that was cut upright from a wide film shows too little of it for their thumbnails.
	const muchNarrower = 0.6
	aspect, largest := float64(a.leakGrid.Cols)/float64(a.leakGrid.Rows), 0.35
	if aspect < muchNarrower*float64(a.originalGrid.Cols)/float64(a.originalGrid.Rows) {
		largest = math.Inf(1)
	}
	for i := range count {
		p := &query{leak: newPyramid(a.leakGrid)}
		p.Frame = a.mostDetailed(frames, i*len(frames)/count, (i+1)*len(frames)/count)
		p.time = frames[p.Frame].Time
		p.leak.unpack(frames[p.Frame], fineLevel)
		p.thumbnails = newThumbnails(a.fitter, p.leak, all)
		if i%2 == 0 {
			p.windows = newWindowSearch(newMipmap(p.leak.levels[fineLevel]), aspect, a.original.levels[matchLevel], largest)
		}
		l.matcher.Learn(p.leak.levels[fineLevel])
		l.queries = append(l.queries, p)
	}
	return l
}

// Close releases what OpenCV holds.
func (l *Locator) Close() { l.matcher.Close() }

// mostDetailed picks a frame with much detail from frames[first:end].
func (a *Aligner) mostDetailed(frames []Frame, first, end int) (best int) {
	const samples = 3
	most := float32(-1)
	for i := range samples {
		frame := first + (2*i+1)*(end-first)/(2*samples)
		a.leak.unpack(frames[frame], fineLevel)
		detail := a.fitter.look(roughLevel, a.leak, Identity()).picture.Data
		if power := dsp.Dot(detail, detail); power > most {
			best, most = frame, power
		}
	}
	return best
}

// Add takes the original's next frame, and reports whether the rest can be left.
func (l *Locator) Add(f media.Frame) (done bool) {
	l.original.show(f)
	l.fitter.describe(&l.now, l.original, matchLevel)
	for _, p := range l.queries {
		if p.Correlation > 0 {
			if like := correlation(p.picture, p.mask, l.now[matchLevel], l.fitter.levels[matchLevel].scratch); like > p.Correlation {
				p.Time, p.Correlation = f.Time, like
			}
		}
		// While the match is improving, the homography must keep up with it.
		const climb = 0.1 // seconds
		if p.Correlation > matching && f.Time < p.Time+climb {
			l.try(p, p.H, matchLevel, f.Time)
		}
	}
	// A full search is made whenever the picture has changed, and once a second.
	const unchanged = 0.85
	thumb, c := l.now[thumbLevel], l.fitter.levels[thumbLevel]
	blank := dsp.Dot(thumb.Data, thumb.Data) < 1
	if !blank && (f.Time >= l.keyTime+1 || correlation(thumb, c.inner, l.key, c.scratch) < unchanged) {
		l.keyTime = f.Time
		copy(l.key.Data, thumb.Data)
		l.searchFeatures(f.Time)
		l.searchWindows(f.Time)
		l.searchGuesses(f.Time)
	}
	return l.settled(f.Time)
}

func (l *Locator) searchFeatures(time float64) {
	const interval = 0.7 // seconds; features cost as much as decoding 30 frames
	if time < l.featuresTime+interval || !slices.ContainsFunc(l.queries, func(p *query) bool { return p.Correlation < certain }) {
		return
	}
	l.featuresTime = time
	for _, found := range l.matcher.Match(l.original.levels[fineLevel]) {
		l.try(l.queries[found.Picture], found.H, roughLevel, time)
	}
}

// searchWindows seeks the frame as a small part of the leak, until a sure match is in hand.
func (l *Locator) searchWindows(time float64) {
	const guesses, leastCorrelation = 2, 0.3
	for _, p := range l.queries {
		if p.windows == nil || slices.MaxFunc(l.queries, byCorrelation).Correlation > certain {
			continue
		}
		for _, w := range p.windows.best(l.original.levels[matchLevel], guesses) {
			if w.correlation > leastCorrelation {
				l.try(p, w.homography(), roughLevel, time)
			}
		}
	}
}

func (l *Locator) searchGuesses(time float64) {
	const worthwhile = 0.75 // of the best score so far
	for _, p := range l.queries {
		for rank, guess := range p.thumbnails.best(l.now[thumbLevel]) {
			p.bestGuess = max(p.bestGuess, guess.score)
			if guess.score > worthwhile*p.bestGuess && (rank == 0 || p.Correlation < certain) {
				l.try(p, guess.h, thumbLevel, time)
			}
		}
		for _, h := range l.hints {
			l.try(p, h, roughLevel, time)
		}
		// The frames of one leak are likely to be framed alike.
		if leader := slices.MaxFunc(l.queries, byCorrelation); leader.Correlation > matching {
			l.try(p, leader.H, thumbLevel, time)
		}
	}
}

func byCorrelation(a, b *query) int { return cmp.Compare(a.Correlation, b.Correlation) }

// try refines a homography against the current frame, and keeps it if it is best.
func (l *Locator) try(p *query, h Homography, level int, time float64) {
	if !h.plausible() {
		return
	}
	h, like := l.fitter.refine(p.leak, h, &l.now, level)
	c := l.fitter.levels[matchLevel]
	const leastOverlap = 0.1
	if like <= p.Correlation || dsp.Dot(c.mask.Data, c.inner.Data) < leastOverlap*float32(len(c.mask.Data)) {
		return
	}
	p.Time, p.H, p.Correlation = time, h, like
	p.picture, p.mask = c.picture.Like(), c.mask.Like()
	copy(p.picture.Data, c.picture.Data)
	copy(p.mask.Data, c.mask.Data)
}

// agreeing counts the matching queries that lie in the original as far from p as
// they do in the leak, p among them. The leak may play backwards.
func (l *Locator) agreeing(p *query) (most int) {
	const slack = 0.25 // seconds
	for _, direction := range []float64{1, -1} {
		count := 0
		for _, other := range l.queries {
			if other.Correlation > matching && math.Abs(other.Time-p.Time-direction*(other.time-p.time)) < slack {
				count++
			}
		}
		most = max(most, count)
	}
	return most
}

// settled reports whether every query is surely found, some time ago. Probes
// close together in time would agree on any similar shot.
func (l *Locator) settled(time float64) bool {
	const wait, leastSpan = 2, 2 // seconds
	last := l.queries[len(l.queries)-1]
	return time > max(last.Time, l.queries[0].Time)+wait && last.time > l.queries[0].time+leastSpan &&
		l.agreeing(last) == len(l.queries) && slices.MinFunc(l.queries, byCorrelation).Correlation > certain
}

// Anchors returns the matches, the most trustworthy first.
func (l *Locator) Anchors() []Anchor {
	var anchors []Anchor
	for _, p := range slices.SortedFunc(slices.Values(l.queries), func(a, b *query) int {
		return cmp.Or(l.agreeing(b)-l.agreeing(a), byCorrelation(b, a))
	}) {
		if p.Correlation > matching {
			anchors = append(anchors, p.Anchor)
		}
	}
	return anchors
}
