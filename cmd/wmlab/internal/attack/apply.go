package attack

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media"
)

// Clip is the piece of a marked file that is attacked.
type Clip struct {
	Path string
	// Others are copies of the same source for other recipients, at least
	// [Attack.Others] of them.
	Others []string
	// Start and Length are in seconds. Video is cut at the nearest frames.
	Start, Length float64
	// Stream describes the file's first stream of the attack's kind.
	Stream media.Stream
	// Level is the root mean square of the sound, which sets that of added noise.
	Level float64
	// Seed decides whatever is random in the attack.
	Seed uint64
}

// Run is one run of ffmpeg.
type Run struct {
	Args   []string
	Output string
}

// Runs returns what [Attack.Apply] would run. The last output is stem with the
// ending that suits its codec, and the others lie beside it.
func (a Attack) Runs(clip Clip, stem string) ([]Run, error) {
	if len(clip.Others) < a.Others {
		return nil, fmt.Errorf("%s attack %q needs %d marked copies", a.Kind, a.Name, a.Others+1)
	}
	c := newBuilder(a, clip)
	for _, s := range a.steps {
		s.build(c, s.n)
	}
	if len(c.graph) > 0 {
		c.encode(lossless(a.Kind))
	}

	// A user's filter that never ends must not fill the disk.
	const slowest = 10
	limit := decimal(math.Ceil(slowest * (1 + clip.Length)))
	inputs, runs := c.inputs, make([]Run, len(c.passes))
	for i, p := range c.passes {
		path := stem + p.codec.ending
		if i < len(c.passes)-1 {
			path = fmt.Sprintf("%s-%d%s", stem, i, p.codec.ending)
		}
		runs[i] = Run{slices.Concat(inputs, []string{"-filter_complex", p.graph, "-map", "[out]", "-map_metadata", "-1", "-t", limit},
			p.codec.args, []string{"-threads", "1", "-fflags", "+bitexact", ffmpeg.URL(path)}), path}
		inputs = Input(path, 0)
	}
	return runs, nil
}

// Apply cuts the clip, attacks it, and returns the path of the result. It
// overwrites files whose names begin with stem.
func (a Attack) Apply(ctx context.Context, clip Clip, stem string) (string, error) {
	runs, err := a.Runs(clip, stem)
	if err != nil {
		return "", err
	}
	for i, run := range runs {
		_, err := ffmpeg.Run(ctx, nil, Serial(run.Args...))
		if i > 0 {
			_ = os.Remove(runs[i-1].Output)
		}
		if err != nil {
			_ = os.Remove(run.Output)
			return "", fmt.Errorf("%s attack %q: %w", a.Kind, a.Name, err)
		}
	}
	return runs[len(runs)-1].Output, nil
}

// codec is how a pass is stored.
type codec struct {
	ending string
	args   []string
	needs  string // a filter that gives the encoder a format that it takes
}

func lossless(kind media.Kind) codec {
	if kind == media.Video {
		return codec{".y4m", nil, evenPicture}
	}
	return codec{".wav", []string{"-c:a", "pcm_s16le"}, "anull"}
}

// pass is one run of ffmpeg.
type pass struct {
	graph string
	codec codec
}

// builder turns steps into passes.
type builder struct {
	Clip
	kind   media.Kind
	rate   float64 // frames a second, after the steps so far
	random *rand.Rand
	inputs []string
	passes []pass

	graph  []string // of the pass being built
	last   string   // the link that the next filter reads
	copies []string // the links of the cut copies
	links  int
}

func newBuilder(a Attack, clip Clip) *builder {
	c := &builder{Clip: clip, kind: a.Kind, rate: clip.Stream.Picture.FrameRate, random: rand.New(rand.NewPCG(clip.Seed, 0))}
	seek, trim := clip.Start, fmt.Sprintf("atrim=duration=%.6f,asetpts=PTS-STARTPTS", clip.Length)
	if a.Kind == media.Video {
		// A quarter of a frame early, so that rounding cannot lose the first one.
		rate := clip.Stream.Picture.FrameRate
		seek = max(0, (math.Round(clip.Start*rate)-0.25)/rate)
		trim = fmt.Sprintf("trim=end_frame=%d,setpts=PTS-STARTPTS,%s", c.frames(), c.atRate())
	}
	for i, path := range append([]string{clip.Path}, clip.Others[:a.Others]...) {
		c.inputs = slices.Concat(c.inputs, Input(path, seek))
		c.copies = append(c.copies, c.branch(c.stream(i)+trim))
	}
	c.last = c.copies[0]
	return c
}

func (c *builder) frames() int { return max(1, int(math.Round(c.Length*c.Stream.Picture.FrameRate))) }

// atRate is a filter that gives the current frame rate. It must follow setpts,
// which clears the rate from ffmpeg 7 on.
func (c *builder) atRate() string { return fmt.Sprintf("fps=%.6f", c.rate) }

// stream is the link of an input's stream.
func (c *builder) stream(input int) string {
	return fmt.Sprintf("[%d:%s]", input, FirstStream(c.kind))
}

// branch adds filters that name their own inputs, and returns their output's link.
func (c *builder) branch(filters string) string {
	c.links++
	link := fmt.Sprintf("[step%d]", c.links)
	c.graph = append(c.graph, filters+link)
	return link
}

// filter passes the clip through filters, which may begin with further inputs.
func (c *builder) filter(filters string) { c.last = c.branch(c.last + filters) }

// encode ends the pass.
func (c *builder) encode(with codec) {
	graph := strings.Join(append(c.graph, c.last+with.needs+"[out]"), ";")
	c.passes = append(c.passes, pass{graph, with})
	c.graph, c.last = nil, c.stream(0)
}

// between draws a number from low to high.
func (c *builder) between(low, high float64) float64 { return low + (high-low)*c.random.Float64() }

// seed draws a seed for a filter.
func (c *builder) seed() int { return c.random.IntN(1 << 30) }
