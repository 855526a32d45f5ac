package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/dsp"
	"github.com/cyclemark/cyclemark/media"
)

// stillLevels is the number of sizes at which a still is fitted: a quarter of the
// grid's, a half, and the grid's own.
const stillLevels = 3

const (
	// keptFrames bounds the look-alike frames that are held for the last, exact fit.
	keptFrames = 16
	// recentFrames are looked at again when a new box is found, since the search that
	// finds it may come just after the right frame.
	recentFrames = 30
	// unrelated is a misfit that other footage stays above.
	unrelated = 0.88
)

// Still seeks one picture in the original, in one pass and in constant memory. The
// picture may be scaled, cropped, mirrored, partly covered, or a window in a larger
// one. It is not safe for concurrent use.
type Still struct {
	original, shown media.Picture
	grid            video.Grid
	shrinker        *video.Shrinker
	picture         mipmap       // upright
	chroma          []dsp.Matrix // upright
	search          *windowSearch
	fitter          boxFitter

	frame   [stillLevels]dsp.Matrix // the one being fitted, upright, coarse to fine
	halvers [stillLevels - 1]*dsp.Resizer
	stored  dsp.Matrix
	count   int
	recent  []candidate // the latest frames, the oldest first

	tracks []box // the best boxes of the last search, followed since
	guess  []box // the best of that search as it came, if any
	kept   []candidate
}

// candidate is a frame of the original that looks like the picture.
type candidate struct {
	index   int
	time    float64
	box     box
	misfits [stillLevels]float64
	frame   dsp.Matrix // upright
}

func (c candidate) misfit() float64 { return c.misfits[stillLevels-1] }

func byMisfit(a, b candidate) int { return cmp.Compare(a.misfit(), b.misfit()) }

// NewStill starts a search for a picture's luma and any chroma, which it copies. Of shown, only the
// pixels' shape and the orientation matter.
func NewStill(original, shown media.Picture, luma media.Plane, chroma ...media.Plane) *Still {
	s := &Still{original: original, shown: shown, grid: video.NewGrid(original)}
	s.shrinker, s.stored = video.NewShrinker(s.grid), s.grid.NewMatrix()
	s.frame[stillLevels-1] = upright(s.grid.NewMatrix(), original)
	for level := stillLevels - 2; level >= 0; level-- {
		finer := s.frame[level+1]
		s.frame[level] = dsp.NewMatrix(finer.Rows/2, finer.Cols/2)
		s.halvers[level] = dsp.NewResizer(s.frame[level], finer)
	}
	// A picture larger than 5K is shrunk first, which bounds the memory.
	const mostPixels = 16 << 20
	s.picture = newMipmap(upright(shrunk(luma, mostPixels), shown))
	for _, plane := range chroma {
		s.chroma = append(s.chroma, upright(shrunk(plane, mostPixels/4), shown))
	}
	aspect := float64(luma.Width) * cmp.Or(shown.PixelAspect, 1) / float64(luma.Height)
	if shown.Turns&1 == 1 {
		aspect = 1 / aspect
	}
	s.search = newWindowSearch(s.picture, aspect, s.frame[1], math.Inf(1))
	return s
}

// shrunk copies a plane, made smaller by a whole factor if it has more than so many pixels.
func shrunk(p media.Plane, mostPixels float64) dsp.Matrix {
	factor := int(math.Ceil(math.Sqrt(float64(p.Width) * float64(p.Height) / mostPixels)))
	size := video.Grid{Rows: max(1, p.Height/factor), Cols: max(1, p.Width/factor)}
	m := size.NewMatrix()
	video.NewShrinker(size).Shrink(m, p)
	return m
}

// Add takes the original's next frame. The frames may skip from one part of the
// original to another, and may be of any size.
func (s *Still) Add(f media.Frame) {
	s.shrinker.Shrink(s.stored, f.Planes[0])
	now := s.remember(upright(s.stored, s.original), f.Time)
	s.load(now)
	starts := append([]box{wholeBox()}, s.tracks...)
	if s.changed(f.Time) {
		const guesses = 4
		windows := s.search.best(s.frame[1], guesses)
		starts, s.guess = append(starts, wholeBox().mirrored()), nil
		for _, w := range windows {
			starts, s.guess = append(starts, w.box), []box{windows[0].box}
		}
	}
	var before []box
	if len(s.kept) > 0 {
		before = []box{s.kept[0].box}
	}
	s.tracks = s.try(now, slices.Concat(before, starts, s.guess))
	if len(s.kept) > 0 && s.kept[0].index == now.index && (before == nil || before[0].distance(s.kept[0].box, s.frame[0]) > 1) {
		for _, earlier := range slices.Backward(s.recent[:len(s.recent)-1]) {
			s.load(earlier)
			s.try(earlier, []box{s.kept[0].box})
		}
	}
}

// remember copies a frame to the end of the recent ones.
func (s *Still) remember(frame dsp.Matrix, time float64) candidate {
	c := candidate{index: s.count, time: time, misfits: [stillLevels]float64{1, 1, 1}}
	if len(s.recent) < recentFrames {
		c.frame = frame.Like()
	} else {
		c.frame = s.recent[0].frame
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	copy(c.frame.Data, frame.Data)
	s.recent, s.count = append(s.recent, c), s.count+1
	return c
}

// load makes a frame the one that is fitted.
func (s *Still) load(c candidate) {
	s.frame[stillLevels-1] = c.frame
	for level := stillLevels - 2; level >= 0; level-- {
		s.halvers[level].Apply(s.frame[level], s.frame[level+1])
	}
}

// try fits the loaded frame from each start, and returns the boxes that are worth following.
func (s *Still) try(best candidate, starts []box) (tracks []box) {
	for _, rough := range s.roughFits(starts) {
		tracks = append(tracks, rough.box)
		if c, ok := s.descend(rough); ok && c.misfit() < best.misfit() {
			best.box, best.misfits = c.box, c.misfits
		}
	}
	s.keep(best)
	return tracks
}

// changed reports whether the frame needs a search of its own: once a second, and
// until a good match is in hand, whenever it is no longer like the last that had one.
func (s *Still) changed(time float64) bool {
	const good = 0.45 // a misfit
	return s.search.due(s.frame[1], time, len(s.kept) == 0 || s.kept[0].misfit() > good)
}

// roughFits refines the boxes at the coarsest level, and returns the best distinct ones.
func (s *Still) roughFits(starts []box) (distinct []fit) {
	const steps, settled, apart, most = 5, 0.1, 0.5, 2
	frame := s.frame[0]
	var fits []fit
	for _, b := range starts {
		if !slices.ContainsFunc(fits, func(f fit) bool { return f.distance(b, frame) < apart }) {
			fits = append(fits, s.fitter.refine(s.picture.enough(b, frame.Rows), frame, b, steps, settled))
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(a.misfit, b.misfit) })
	for _, f := range fits {
		if len(distinct) < most && f.misfit < unrelated && f.homography().plausible() &&
			!slices.ContainsFunc(distinct, func(d fit) bool { return d.distance(f.box, frame) < apart }) {
			distinct = append(distinct, f)
		}
	}
	return distinct
}

// descend refines a rough fit level by level, as long as it keeps up with the best so far.
func (s *Still) descend(f fit) (c candidate, ok bool) {
	const behind, steps, settled = 0.1, 4, 0.08
	for level, frame := range s.frame {
		if level > 0 {
			picture := s.picture[0]
			if level < stillLevels-1 {
				picture = s.picture.enough(f.box, frame.Rows)
			}
			f = s.fitter.refine(picture, frame, f.box, steps, settled)
		}
		if f.misfit > unrelated || len(s.kept) > 0 && f.misfit > max(s.kept[0].misfits[level], s.kept[0].misfit())+behind {
			return c, false
		}
		c.box, c.misfits[level] = f.box, f.misfit
	}
	return c, true
}

// keep puts the loaded frame among the kept ones, if it is good enough.
func (s *Still) keep(c candidate) {
	rival := slices.IndexFunc(s.kept, func(k candidate) bool { return k.index == c.index })
	if rival < 0 && len(s.kept) == keptFrames {
		rival = keptFrames - 1
	}
	if c.misfit() > unrelated || rival >= 0 && c.misfit() >= s.kept[rival].misfit() {
		return
	}
	if rival < 0 {
		rival, s.kept = len(s.kept), append(s.kept, candidate{frame: c.frame.Like()})
	}
	copy(s.kept[rival].frame.Data, c.frame.Data)
	c.frame = s.kept[rival].frame
	s.kept[rival] = c
	slices.SortStableFunc(s.kept, byMisfit)
}
