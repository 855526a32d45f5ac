package timeline

import (
	"fmt"
	"math"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/media"
)

// Edit says what was done to a clip. A zero field means no such change.
type Edit struct {
	// Mirrored is a left-right flip, applied after Turn.
	Mirrored bool `json:"mirrored,omitempty"`
	// Turn is the clockwise rotation in degrees, in (−180, 180], to the nearest half.
	Turn float64 `json:"turn,omitempty"`
	// View is the clip's extent along the source's short side, as a share of
	// that side: 0.7 is a crop to 70%, and above 1 there is a border.
	View float64 `json:"view,omitempty"`
	// Right and Down are how far the source's centre lies from the clip's, as shares of
	// the clip's width and height. They are given only for a picture that was shrunk.
	Right float64 `json:"right,omitempty"`
	Down  float64 `json:"down,omitempty"`
	// Stretch is the factor on the source's width, relative to its height.
	Stretch float64 `json:"stretch,omitempty"`
	// Reversed means that the source's time runs backwards. Speed and Tempo stay positive.
	Reversed bool `json:"reversed,omitempty"`
	// Speed is the playback speed; in sound, the pitch moved with it.
	Speed float64 `json:"speed,omitempty"`
	// Tempo is the playback speed of sound whose pitch was kept.
	Tempo float64 `json:"tempo,omitempty"`
	// Inverted means that the polarity of one of two channels of sound was inverted.
	Inverted bool `json:"inverted,omitempty"`
	// FrameRate is the clip's frames a second, where frames were repeated or
	// dropped to reach it.
	FrameRate float64 `json:"frame_rate,omitempty"`
	// LostFrames counts frames that are missing at irregular places.
	LostFrames int `json:"lost_frames,omitempty"`
	// Skipped is the seconds of the source that are missing between the stretch before
	// and this one, as where a player skips a pause.
	Skipped float64 `json:"skipped,omitempty"`
}

// String describes the edit in words, such as "mirrored, cropped to 70%". It is
// empty for an untouched clip.
func (e Edit) String() string {
	var parts []string
	say := func(when bool, format string, value float64) {
		if when {
			parts = append(parts, fmt.Sprintf(format, value))
		}
	}
	say(e.Turn > 0, "turned %.4g° clockwise", e.Turn)
	say(e.Turn < 0, "turned %.4g° anticlockwise", -e.Turn)
	if e.Mirrored {
		parts = append(parts, "mirrored")
	}
	say(e.View != 0 && e.View < 1, "cropped to %.0f%%", 100*e.View)
	say(e.View > 1, "shrunk to %.0f%% inside a border", 100/e.View)
	say(e.Right > 0, "%.0f%% right of centre", 100*e.Right)
	say(e.Right < 0, "%.0f%% left of centre", -100*e.Right)
	say(e.Down > 0, "%.0f%% below centre", 100*e.Down)
	say(e.Down < 0, "%.0f%% above centre", -100*e.Down)
	say(e.Stretch != 0 && e.Stretch < 1, "squeezed to %.0f%% of its width", 100*e.Stretch)
	say(e.Stretch > 1, "stretched to %.0f%% of its width", 100*e.Stretch)
	if e.Reversed {
		parts = append(parts, "played backwards")
	}
	if e.Speed != 0 && e.Tempo != 0 {
		semitones, pace := 12*math.Log2(e.Speed), e.Speed*e.Tempo
		say(semitones > 0, "pitch raised by %.1f semitones", semitones)
		say(semitones < 0, "pitch lowered by %.1f semitones", -semitones)
		say(changeOf(pace) != 0, "played at %.3g times", pace)
	} else {
		say(e.Speed != 0, "played at %.4g times", e.Speed)
		say(e.Tempo != 0, "played at %.4g times with the pitch kept", e.Tempo)
	}
	if e.Inverted {
		parts = append(parts, "one channel inverted")
	}
	say(e.FrameRate != 0, "converted to %.4g frames a second", e.FrameRate)
	say(e.LostFrames == 1, "%.0f frame lost", 1)
	say(e.LostFrames > 1, "%.0f frames lost", float64(e.LostFrames))
	say(e.Skipped > 0, "%.1f s skipped before it", e.Skipped)
	return strings.Join(parts, ", ")
}

// pace is how many seconds of the source pass in one second of the clip. It is
// negative for a clip that plays backwards.
func (e Edit) pace() float64 {
	pace := 1.0
	if e.Reversed {
		pace = -1
	}
	for _, factor := range []float64{e.Speed, e.Tempo} {
		if factor != 0 {
			pace *= factor
		}
	}
	return pace
}

// SoundEdit describes sound in which pace seconds of the source pass in one, and
// every frequency is multiplied by pitch.
func SoundEdit(pace, pitch float64, reversed, inverted bool) Edit {
	return Edit{Speed: changeOf(pitch), Tempo: changeOf(pace / pitch), Reversed: reversed, Inverted: inverted}
}

// changeOf rounds a factor to what can be measured, and gives zero for no change.
func changeOf(factor float64) float64 {
	if math.Abs(factor-1) < 0.0005 { // two clocks may differ by that
		return 0
	}
	return Round(factor, 1e-4)
}

// ViewEdit says how a picture, as it is shown, differs from the source. view is
// that of the picture's grid.
func ViewEdit(p media.Picture, view video.View) Edit {
	var e Edit
	g := video.NewGrid(p)
	shown := video.NativeView(p, g).After(view.Inverse())
	right, down := shown.X, shown.Y
	if e.Mirrored = shown.Det() < 0; e.Mirrored {
		shown.XX, shown.XY = -shown.XX, -shown.XY
	}
	turn := math.Atan2(shown.YX-shown.XY, shown.XX+shown.YY) * 180 / math.Pi
	if quarter := Round(turn, 90); math.Abs(turn-quarter) < 0.3 {
		turn = quarter
	}
	if e.Turn = Round(turn, 0.5); e.Turn == -180 {
		e.Turn = 180
	}
	changed := func(ratio float64) float64 {
		if math.Abs(ratio-1) < 0.015 {
			return 0
		}
		return Round(ratio, 0.01)
	}
	e.Stretch = changed(math.Hypot(shown.XX, shown.YX) / math.Hypot(shown.XY, shown.YY))
	width, height := float64(g.Cols)*math.Hypot(view.XX, view.YX), float64(g.Rows)*math.Hypot(view.XY, view.YY)
	e.View = changed(min(width, height) / video.TileCells)
	if e.View > 1 {
		cellsX, cellsY := video.NativeView(p, g).At(float64(g.Cols), float64(g.Rows))
		e.Right, e.Down = offCentre(right/math.Abs(cellsX)), offCentre(down/math.Abs(cellsY))
	}
	return e
}

// offCentre rounds a share of the picture, and drops one that nobody would notice.
func offCentre(share float64) float64 {
	if math.Abs(share) < 0.025 {
		return 0
	}
	return Round(share, 0.01)
}

// Round returns the multiple of unit that is nearest to v.
func Round(v, unit float64) float64 {
	if unit >= 1 {
		return math.Round(v/unit) * unit
	}
	// Dividing by a whole number gives the float that prints shortest.
	return math.Round(v/unit) / math.Round(1/unit)
}
