package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

const (
	// fastest is the most frames a second, by Apple's authoring rules.
	fastest = 60
	// The picture is encoded pictureSets × pictureVariants times.
	pictureSets, pictureVariants = 4, 2
	defaultCRF                   = 18
	// lowestLines is the least rung, and lowestRate the most bits a second that it takes with its sound.
	lowestLines, lowestRate = 360, 1e6
)

func (b *builder) planPicture(t conform.Track) error {
	source := b.stream(t).Picture
	v := &b.Video
	v.Track = t
	// A whole share of the master's rate drops frames evenly.
	v.Timescale, v.Step = fraction(max(1, source.FrameRate/math.Ceil(source.FrameRate/(fastest+0.01))))
	v.Frames = max(1, int(math.Round(b.Seconds*v.Rate())))
	b.Seconds = float64(v.Frames) / v.Rate()

	b.Picture = b.Settings.layout(media.Video, layout(v.Rate(), b.FramesPerSymbol()))
	run := float64(b.Picture.Run*b.FramesPerSymbol()) / v.Rate()
	b.Segment = run * max(1, math.Ceil(segmentSeconds/run-0.25))

	width, height := float64(source.Width)*cmp.Or(source.PixelAspect, 1), float64(source.Height)
	if source.Turns%2 == 1 {
		width, height = height, width
	}
	if min(width, height) < video.MinSide {
		return fmt.Errorf("a picture of %.0f×%.0f is too small to stream: each side needs %d pixels", width, height, video.MinSide)
	}
	v.Rungs = ladder(width, height)
	b.rate()
	// A player starts once it has a segment. These let it start soon, and then keep up, on
	// a line that is half as fast again as the lowest rung.
	for _, share := range []float64{0, 0.25, 0.5, 1, 1.5} {
		if begins := run * math.Round(share*b.Segment/run); len(v.Rungs) > 1 && b.Seconds >= 3*b.Segment && begins < 1.75*b.Segment && !slices.Contains(b.Opening, begins) {
			b.Opening = append(b.Opening, begins)
		}
	}
	return nil
}

// layout returns the shortest run of about a second that divides the code's period. Shorter
// ones would name a viewer sooner from a poor copy, and spend more on key frames.
func layout(rate float64, framesPerSymbol int) scheme.Layout {
	// Past this many frames, a reference predicts the frames between too poorly.
	const longestSpan = 8
	l := scheme.Layout{Sets: pictureSets, Variants: pictureVariants, Span: min(4, longestSpan/framesPerSymbol)}
	if l.Span < 2 {
		l.Variants, l.Span = 1, 1
	}
	for _, l.Run = range []int{1, 2, 4, 8, 12, 16, 24, 32, 43} {
		if l.Run >= 2*l.Span-1 && float64(l.Run*framesPerSymbol) >= 0.95*rate {
			break
		}
	}
	return l
}

// fraction returns a frame rate as the ticks in a second and in a frame.
func fraction(rate float64) (timescale, step int) {
	if whole := math.Round(rate); math.Abs(rate-whole) < 1e-3 {
		return int(whole) * 1000, 1000
	}
	if whole := math.Round(rate * 1.001); math.Abs(rate*1.001-whole) < 1e-3 {
		return int(whole) * 1000, 1001
	}
	return int(math.Round(rate * 1000)), 1000
}

// ladder returns the master's own size, and the usual ones below it. A rung of so many
// lines fits a frame of 16:9, upright or not.
func ladder(width, height float64) []Rung {
	// A rung that is nearer than this to the master's size saves too little.
	const nearest = 0.85
	short, long := min(width, height), max(width, height)
	rung := func(scale float64) Rung {
		even := func(pixels float64) int { return max(video.MinSide, 2*int(math.Round(scale*pixels/2))) }
		r := Rung{Width: even(width), Height: even(height)}
		r.Name = fmt.Sprintf("video-%dx%d", r.Width, r.Height)
		return r
	}
	rungs := []Rung{rung(1)}
	for _, lines := range []float64{1080, 720, 540, lowestLines} {
		scale := min(lines/short, lines*16/9/long)
		if next := rung(scale); short > lowestLines && next != rungs[len(rungs)-1] && (scale <= nearest || lines == lowestLines) {
			rungs = append(rungs, next)
		}
	}
	return rungs
}

// rate sets each rung's quality and bit rates. The top one aims at 10 Mbit/s for 1080p at 30
// frames a second, which suits a home connection, and a rate goes with pixels to the power ¾.
func (b *builder) rate() {
	// The lower rungs are for a poor line, and give up this much.
	const lowerCRF, lowerRate = 2, 0.75
	// Only the lowest rung has a promise to keep. The others may pass their aim by this factor.
	const slack = 1.6
	rungs := b.Video.Rungs
	for i := range rungs {
		r := &rungs[i]
		r.CRF, r.Aim = defaultCRF, math.Round(10e6*math.Pow(float64(r.Width*r.Height)*b.Video.Rate()/(1920*1080*30), 0.75))
		if b.Settings.CRF != nil {
			r.CRF = *b.Settings.CRF
		}
		if i > 0 {
			r.CRF, r.Aim = r.CRF+lowerCRF, lowerRate*r.Aim
		} else if b.Settings.CRF != nil {
			r.Aim = 0
		}
		if r.Limit = slack * r.Aim; i > 0 && i == len(rungs)-1 {
			r.Limit = lowestRate - b.soundPeak()
			r.Aim = 0.9 * r.Limit
		}
	}
}

// soundPeak returns the bits a second to allow for stereo. The encoder's rate wanders, and
// a segment has room for its longest variants.
func (b *builder) soundPeak() float64 {
	if len(b.Sounds) == 0 {
		return 0
	}
	return 1.25 * stereoRate
}
