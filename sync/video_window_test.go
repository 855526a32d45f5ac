package sync

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// everyWay reads a leak from a list, without the original and with it, and blind unless it
// needs the list. Each must give one stretch.
func (s filmFixture) everyWay(t *testing.T, leak, hex string, needsList bool, check func(*testing.T, Find)) {
	listed, _, blind := s.listed(t, leak, false, hex)
	_, referenced, _ := s.listed(t, leak, true, hex)
	ways := map[string][]Find{"listed": listed, "referenced": referenced}
	if !needsList || len(blind) > 0 {
		ways["blind"] = blind
	}
	for name, finds := range ways {
		t.Run(name, func(t *testing.T) {
			expectCount(t, finds, 1)
			check(t, finds[0])
		})
	}
}

func TestVideoInARandomWindowIsReadAndPlaced(t *testing.T) {
	s, r := newFilmFixture(t), rand.New(rand.NewPCG(17, 17))
	marked := s.copyFor(t, "b2", 1)
	for _, host := range []struct {
		name, source  string
		width, height float64
		least, most   float64 // the window's share of the height
	}{
		{"a desktop", "smptebars=960x540:30", 960, 540, 0.33, 0.36},
		{"a dark screen", "color=black:960x540:30", 960, 540, 0.33, 0.7},
		{"moving footage", "movie=" + sampleFilm + ",scale=960:540,hflip", 960, 540, 0.33, 0.5},
		{"a test card", "testsrc2=960x540:30", 960, 540, 0.33, 0.7},
		{"a phone's feed", "color=white:400x860:30,drawgrid=w=400:h=290", 400, 860, 0.24, 0.26},
	} {
		between := func(low, high float64) float64 { return 2 * math.Round((low+(high-low)*r.Float64())/2) }
		height := between(host.least*host.height, host.most*host.height)
		width := 2 * math.Round(height*8/9)
		x, y := between(0, host.width-width), between(0, host.height-height)
		t.Run(fmt.Sprintf("%vx%v at %v,%v on %s", width, height, x, y, host.name), func(t *testing.T) {
			t.Parallel()
			leak := edited(t, fmt.Sprintf("%s,scale=%v:%v[film];%s[host];[host][film]overlay=%v:%v:shortest=1", frames(50, 90), width, height, host.source, x, y), marked)
			s.everyWay(t, leak, "b2", height < 220, func(t *testing.T, f Find) {
				expectStretch(t, f, "b2", 0, 3, 50.0/30, 1.5/30)
				e, want := f.Edit, Edit{View: f.Edit.View, Right: f.Edit.Right, Down: f.Edit.Down}
				shown := min(host.width, host.height) / height // the clip's short side, in the film's
				if e != want || math.Abs(e.View/shown-1) > 0.02 ||
					math.Hypot(e.Right+0.5-(x+width/2)/host.width, e.Down+0.5-(y+height/2)/host.height) > 0.035 {
					t.Errorf("described as %q", e)
				}
			})
		})
	}
}

func TestVideoPlayedBackwardsIsReadAndSaidSo(t *testing.T) {
	s := newFilmFixture(t)
	copies := map[int]string{1: s.copyFor(t, "a1", 1), 4: s.copyFor(t, "a1", 4)}
	for _, c := range []struct {
		hold, frames int
		edit, want   string
	}{
		{1, 60, "null", "played backwards"},
		{4, 190, "null", "played backwards"},
		{1, 90, "crop=iw*.8:ih*.8,hflip", "mirrored, cropped to 80%, played backwards"},
	} {
		t.Run(fmt.Sprintf("hold %d, %s", c.hold, c.edit), func(t *testing.T) {
			t.Parallel()
			const first = 37
			s.everyWay(t, edited(t, frames(first, c.frames)+",reverse,"+c.edit, copies[c.hold]), "a1", false, func(t *testing.T, f Find) {
				expectStretch(t, f, "a1", 0, float64(c.frames)/30, float64(first+c.frames-1)/30, 0.04)
				if got := f.Edit.String(); got != c.want {
					t.Errorf("described as %q, want %q", got, c.want)
				}
			})
		})
	}
}
