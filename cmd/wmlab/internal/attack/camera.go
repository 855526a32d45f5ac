package attack

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// The simulated camera. Lengths are in its pixels.
const (
	cameraLong, cameraShort = 960, 540
	screenShare             = 0.78 // of the frame, before the corners move
	shakePixels             = 3    // of the slowest sway
	shakeRadians            = 0.003
	moireDepth              = 0.06 // of the brightness
	moireDrift              = 8
	lensSigma               = 0.9
	sensorNoise             = 6 // ffmpeg's strength; about 3 grey levels rms
)

// filmScreen imitates a hand-held camera pointed at a screen whose corners are
// moved by up to percent of its width and height.
func filmScreen(c *builder, percent float64) {
	p := c.Stream.Picture
	aspect := float64(p.Width) / float64(p.Height)
	if p.PixelAspect > 0 {
		aspect *= p.PixelAspect
	}
	if p.Turns%2 == 1 {
		aspect = 1 / aspect
	}
	frameW, frameH := float64(cameraLong), float64(cameraShort)
	if aspect < 1 {
		frameW, frameH = frameH, frameW
	}
	even := func(x float64) float64 { return max(2, 2*math.Round(x/2)) }
	height := even(screenShare * min(frameH, frameW/aspect))
	width := even(height * aspect)
	left, top := even((frameW-width)/2), even((frameH-height)/2)

	c.filter(fmt.Sprintf("scale=%g:%g:flags=bilinear:out_range=tv,setsar=1,format=yuv420p", width, height))
	blendTo(c, cameraRate(p.FrameRate))
	c.addMoire(width, height)
	c.filter(fmt.Sprintf("pad=%g:%g:%g:%g", frameW, frameH, left, top))
	c.addRoom(frameW, frameH, left, top, width, height)

	screen := rectangle(left, top, width, height)
	seen := project(c.moved(screen, percent/100), screen, rectangle(0, 0, frameW, frameH))
	c.filter("perspective=" + c.shaken(seen, point{frameW / 2, frameH / 2}) + ":eval=frame")
	c.filter(fmt.Sprintf("gblur=sigma=%g:planes=1,eq=gamma=%.3f:contrast=%.3f:brightness=%.3f:saturation=0.85",
		lensSigma, math.Exp(c.between(-0.25, 0.25)), c.between(0.8, 1), c.between(-0.04, 0.04)))
	addGrain(c, sensorNoise)
}

// cameraRate is a common rate that is not in step with the source's.
func cameraRate(source float64) float64 {
	if math.Abs(math.Remainder(source, 30)) < 1 {
		return 25
	}
	return 30
}

// addMoire darkens the screen with curved fringes, which drift as the hand moves.
func (c *builder) addMoire(width, height float64) {
	sin, cos := math.Sincos(c.between(0, math.Pi))
	radians := 2 * math.Pi / c.between(7, 16) // a pixel
	phase := fmt.Sprintf("%.4f*X+%.4f*Y+%.6f*(X-W/2)*(Y-H/2)", radians*cos, radians*sin, c.between(-1, 1)*radians/width)
	fringes := c.branch(fmt.Sprintf("color=black:%gx%g:r=1:d=1,format=yuva420p,geq=lum=16:cb=128:cr=128:a='%g*(1+sin(%s))'",
		width+2*moireDrift, height+2*moireDrift, 255*moireDepth/2, phase))
	drift := func() string {
		return fmt.Sprintf("%d*(sin(%.3f*t+%.3f)-1)", moireDrift, c.between(2, 5), c.between(0, 2*math.Pi))
	}
	c.filter(fringes + "overlay=" + drift() + ":" + drift())
}

// addRoom surrounds the screen with a bezel, a wall and things on it.
func (c *builder) addRoom(frameW, frameH, left, top, width, height float64) {
	const things, bezel = 60, 10
	room := []string{fmt.Sprintf("color=0x8a8070:%gx%g:r=1:d=1,format=yuv420p", frameW, frameH)}
	for range things {
		room = append(room, fmt.Sprintf("drawbox=%.0f:%.0f:%.0f:%.0f:0x%06x@0.6:fill",
			c.between(-40, frameW), c.between(-40, frameH), c.between(10, 160), c.between(10, 160), c.random.IntN(1<<24)&0xbfbfbf))
	}
	room = append(room, "vignette",
		fmt.Sprintf("drawbox=%g:%g:%g:%g:0x181818:fill", left-bezel, top-bezel, width+2*bezel, height+2*bezel),
		"format=yuva420p",
		fmt.Sprintf("drawbox=%g:%g:%g:%g:white@0.03:fill:replace=1", left, top, width, height)) // a faint glare
	c.filter(c.branch(strings.Join(room, ",")) + "overlay")
}

// shaken returns the corners as expressions that sway and roll from frame to frame.
func (c *builder) shaken(corners quad, centre point) string {
	tremor := func(size float64) string {
		var waves []string
		for i, hertz := range []float64{0.4, 1.5, 5} {
			waves = append(waves, fmt.Sprintf("%.6f*sin(%.4f*in+%.3f)", size/math.Pow(2.5, float64(i)),
				2*math.Pi*hertz*c.between(0.7, 1.3)/cameraRate(c.Stream.Picture.FrameRate), c.between(0, 2*math.Pi)))
		}
		return "(" + strings.Join(waves, "+") + ")"
	}
	x, y, roll := tremor(shakePixels), tremor(shakePixels), tremor(shakeRadians)
	var parts []string
	for _, p := range corners {
		parts = append(parts, fmt.Sprintf("%.2f+%s+%s*(%.1f):%.2f+%s+%s*(%.1f)", p.x, x, roll, centre.y-p.y, p.y, y, roll, p.x-centre.x))
	}
	return strings.Join(parts, ":")
}

type point struct{ x, y float64 }

// quad holds corners in ffmpeg's order: top left, top right, bottom left, bottom right.
type quad [4]point

func rectangle(left, top, width, height float64) quad {
	return quad{{left, top}, {left + width, top}, {left, top + height}, {left + width, top + height}}
}

// moved shifts each corner of a rectangle by up to share of its width and height.
func (c *builder) moved(q quad, share float64) quad {
	width, height := q[3].x-q[0].x, q[3].y-q[0].y
	for i := range q {
		q[i].x += width * c.between(-share, share)
		q[i].y += height * c.between(-share, share)
	}
	return q
}

// project maps points by the homography that takes from to to.
func project(from, to, points quad) quad {
	system, targets := mat.NewDense(8, 8, nil), mat.NewVecDense(8, nil)
	for i, p := range from {
		t := to[i]
		system.SetRow(2*i, []float64{p.x, p.y, 1, 0, 0, 0, -p.x * t.x, -p.y * t.x})
		system.SetRow(2*i+1, []float64{0, 0, 0, p.x, p.y, 1, -p.x * t.y, -p.y * t.y})
		targets.SetVec(2*i, t.x)
		targets.SetVec(2*i+1, t.y)
	}
	var solution mat.VecDense
	_ = solution.SolveVec(system, targets) // corners that move less than a quarter never line up
	h := solution.RawVector().Data
	for i, p := range points {
		w := h[6]*p.x + h[7]*p.y + 1
		points[i] = point{(h[0]*p.x + h[1]*p.y + h[2]) / w, (h[3]*p.x + h[4]*p.y + h[5]) / w}
	}
	return points
}
