package attack

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// evenPicture gives the 8-bit 4:2:0 that every encoder takes.
const evenPicture = "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0,format=yuv420p"

func videoCodecs() []Step {
	encoder := func(name, about string, usual, most float64, args string) Step {
		return Step{Name: name, About: about, Default: usual, Least: 1, Most: most, build: func(c *builder, n float64) {
			c.encode(codec{".mp4", strings.Fields(args + " -crf " + decimal(math.Round(n))), evenPicture})
		}}
	}
	return []Step{
		{Name: "none", About: "the cut alone"},
		encoder("h264", "H.264 at CRF N (x264, veryfast)", 23, 51, "-c:v libx264 -preset veryfast"),
		encoder("h264-medium", "H.264 at CRF N (x264, medium)", 23, 51, "-c:v libx264 -preset medium"),
		encoder("hevc", "HEVC at CRF N (x265, veryfast)", 28, 51, "-c:v libx265 -preset veryfast -x265-params log-level=error:pools=none:frame-threads=1"),
		encoder("vp9", "VP9 at CRF N (libvpx, speed 5)", 36, 63, "-c:v libvpx-vp9 -b:v 0 -deadline good -cpu-used 5"),
		encoder("av1", "AV1 at CRF N (SVT-AV1, preset 10)", 38, 63, "-c:v libsvtav1 -preset 10 -svtav1-params lp=1"),
	}
}

func geometrySteps() []Step {
	return []Step{
		{Name: "resize", About: "scaled to N% of each side", Default: 50, Least: 5, Most: 400,
			build: filtered("scale=round(iw*{N}/200)*2:round(ih*{N}/200)*2,setsar=1")},
		{Name: "fit", About: "scaled down to a short side of at most N pixels", Default: 360, Least: 32, Most: 4320,
			build: filtered("scale='round(iw*min(1,{N}/min(iw,ih))/2)*2':'round(ih*min(1,{N}/min(iw,ih))/2)*2',setsar=1")},
		{Name: "crop", About: "N% of each side kept, at a random place", Default: 75, Least: 10, Most: 100, build: func(c *builder, n float64) {
			c.filter(fmt.Sprintf("crop=iw*%[1]g:ih*%[1]g:(iw-ow)*%.4[2]f:(ih-oh)*%.4[3]f", n/100, c.between(0, 1), c.between(0, 1)))
		}},
		{Name: "portrait", About: "the middle, cropped to 9:16", build: filtered("crop='min(iw,ih*9/16)':ih")},
		{Name: "letterbox", About: "black bars that make it square", build: filtered("pad='max(iw,ih)':'max(iw,ih)':-1:-1")},
		{Name: "mirror", About: "flipped left to right", build: filtered("hflip")},
		{Name: "rotate", About: "turned by N degrees in its frame", Default: 2, Least: -180, Most: 180, build: filtered("rotate={N}*PI/180")},
		{Name: "perspective", About: "each corner moved by up to N% of the picture", Default: 3, Most: 25, build: func(c *builder, n float64) {
			var corners []string
			for _, p := range c.moved(rectangle(0, 0, 1, 1), n/100) {
				corners = append(corners, fmt.Sprintf("W*%.4f:H*%.4f", p.x, p.y))
			}
			c.filter("perspective=" + strings.Join(corners, ":") + ":sense=destination")
		}},
	}
}

func timingSteps() []Step {
	return []Step{
		{Name: "fps", About: "frames dropped or repeated to give N a second", Default: 24, Least: 1, Most: 240, build: func(c *builder, n float64) {
			c.rate = n
			c.filter(c.atRate())
		}},
		{Name: "blend-fps", About: "frames blended to give N a second", Default: 24, Least: 1, Most: 240, build: blendTo},
		{Name: "speed", About: "played N times as fast, at the same frame rate", Default: 1.25, Least: 0.25, Most: 4, build: func(c *builder, n float64) {
			c.filter(fmt.Sprintf("settb=AVTB,setpts=PTS/%g,%s", n, c.atRate()))
		}},
		{Name: "drop", About: "N% of the frames lost at random, and the gaps closed", Default: 10, Most: 90, build: dropFrames},
	}
}

func blendTo(c *builder, rate float64) {
	c.rate = rate
	c.filter(fmt.Sprintf("framerate=fps=%g:interp_start=0:interp_end=255:scene=100:flags=0", rate))
}

// dropFrames always keeps the first frame, so that a clip is left.
func dropFrames(c *builder, percent float64) {
	draw := fmt.Sprintf("mod(abs(sin(n*12.9898+%.4f))*43758.5453,1)", c.between(0, 2*math.Pi))
	c.filter(fmt.Sprintf("select='eq(n,0)+gte(%s,%g)',setpts=N/%.6f/TB,%s", draw, percent/100, c.rate, c.atRate()))
}

func pictureSteps() []Step {
	return []Step{
		{Name: "noise", About: "new noise in each frame, of ffmpeg's strength N", Default: 10, Most: 100, build: addGrain},
		{Name: "blur", About: "Gaussian blur with a sigma of N pixels", Default: 1.5, Most: 50, build: filtered("gblur=sigma={N}")},
		{Name: "sharpen", About: "unsharp mask of amount N", Default: 1, Most: 1.5, build: filtered("unsharp=5:5:{N}")},
		{Name: "denoise", About: "hqdn3d in space and time, of strength N", Default: 4, Least: 0.1, Most: 50, build: filtered("hqdn3d={N}")},
		{Name: "colour", About: "more contrast, brightness, gamma and saturation, and another hue",
			build: filtered("eq=contrast=1.2:brightness=0.05:gamma=1.2:saturation=1.4,hue=h=20")},
		{Name: "grey", About: "colour removed", build: filtered("hue=s=0")},
		{Name: "caption", About: "the lowest N% covered", Default: 20, Least: 1, Most: 90,
			build: filtered("drawbox=0:ih*(1-{N}/100):iw:ih:white:fill")},
		{Name: "screen", About: "a simulated camera filming a screen whose corners are moved by up to N%", Default: 10, Most: 15, simulated: true, build: filmScreen},
	}
}

func addGrain(c *builder, strength float64) {
	c.filter(fmt.Sprintf("noise=alls=%.0f:allf=t:all_seed=%d", strength, c.seed()))
}

func videoCopySteps() []Step {
	return []Step{
		{Name: "splice", About: "each clip's second half taken from another recipient's copy", copies: two, needsCut: true, build: func(c *builder, _ float64) {
			half := strconv.Itoa((c.frames() + 1) / 2)
			c.filter("trim=end_frame=" + half)
			c.filter(c.branch(c.copies[1]+"trim=start_frame="+half+",setpts=PTS-STARTPTS") +
				"concat," + c.atRate())
		}},
		{Name: "median", About: "each pixel's median over N recipients' copies", Default: 3, Least: 3, Most: 8, copies: whole, build: func(c *builder, _ float64) {
			c.filter(fmt.Sprintf("%sxmedian=inputs=%d", strings.Join(c.copies[1:], ""), len(c.copies)))
		}},
		{Name: "turns", About: "N recipients' copies taking turns by frame", Default: 2, Least: 2, Most: 8, copies: whole, build: func(c *builder, _ float64) {
			turn := func(i int) string { return fmt.Sprintf(`select=eq(mod(n\,%d)\,%d)`, len(c.copies), i) }
			c.filter(turn(0))
			var others string
			for i, other := range c.copies[1:] {
				others += c.branch(other + turn(i+1))
			}
			c.filter(fmt.Sprintf("%sinterleave=%d,%s:eof_action=pass", others, len(c.copies), c.atRate()))
		}},
		{Name: "average", About: "the mean of N recipients' copies", Default: 2, Least: 2, Most: 8, copies: whole, build: func(c *builder, _ float64) {
			c.filter(fmt.Sprintf("%smix=inputs=%d", strings.Join(c.copies[1:], ""), len(c.copies)))
		}},
	}
}

func two(float64) int     { return 2 }
func whole(n float64) int { return int(n) }

func videoChains() []Step {
	return []Step{
		short("upload", "a video site", "h264:20+fit:720+h264:28"),
		short("messenger", "a chat app", "fit:480+fps:30+h264:30"),
		short("repost", "a vertical repost of an upload", "fit:720+h264:26+portrait+colour+caption:15+fps:30+h264:26"),
		short("camera", "a simulated camera filming a screen", "screen:10+h264:23"),
	}
}

// short returns a step that stands for a chain.
func short(name, about, chain string) Step {
	return Step{Name: name, About: about + ": " + chain, means: chain}
}
