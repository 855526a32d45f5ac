// Package plan decides how a changed copy of a file is written: its container,
// the encoder of each changed stream, and what becomes of everything else. The
// result is one ffmpeg command, which takes the changed streams as NUT on its
// standard input and the rest from the source.
package plan

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Request says what is to be written.
type Request struct {
	Source  *probe.File
	Movie   *boxes.Movie    // the source's index, if it is an MP4
	Changed []*probe.Stream // in the file's order
	Path    string          // where to write
	Name    string          // its extension chooses the container

	CRF       *float64
	Preset    string
	Lossless  bool
	FastStart bool   // put an MP4's index first
	BlockSize int    // bytes in a block of a compressed WAV
	Packed    string // the coded sound that a WAV's samples really are, if any
	Head      string // the source's first bytes, for what ffprobe does not tell apart
}

// Timing says how a changed stream is to be fed to the encoder.
type Timing struct {
	TimeBase probe.Ratio
	Priming  int     // samples to leave out at the start, or of silence to add there if negative
	Padding  int     // samples of silence to add at the end
	Clips    bool    // floating-point samples become integers
	Delay    float64 // seconds to add to its times
}

// Plan is a decided copy.
type Plan struct {
	Args     []string
	Timings  []Timing      // one for each changed stream
	Stages   map[int]Stage // by the number of the changed stream
	Origin   float64       // the source's time that becomes zero, in seconds
	Copies   bool          // some timed stream comes straight from the source
	Warnings []string

	Request
	container container
	encoders  ffmpeg.Names
	survey    *survey
	expected  map[*probe.Stream]*expectation
	kept      []*probe.Stream  // what the output should hold
	matrices  map[int][9]int32 // display matrices to set in the finished MP4, by track
	verbatim  []int            // the source's MP4 tracks that are added afterwards
	pipeArgs  []string         // options of the NUT input
	inputs    []string         // the inputs after the first two
	outputs   []string
	scratch   string // a temporary folder, once one is needed
	mapped    int    // output streams so far
	extra     int    // inputs after the first two
	sparse    int    // the input that subtitles and data come from
}

// New plans a copy, or says why none can be made.
func New(ctx context.Context, r Request) (*Plan, error) {
	if err := r.checkQuality(); err != nil {
		return nil, err
	}
	p := &Plan{Request: r, Stages: map[int]Stage{}, expected: map[*probe.Stream]*expectation{}, matrices: map[int][9]int32{}, sparse: 1}
	if err := p.decide(ctx); err != nil {
		p.Close()
		return nil, err
	}
	if len(p.Stages) > 0 {
		// Coded pictures trail the sound by what their encoder holds.
		p.pipeArgs = append(p.pipeArgs, "-probesize", "64M", "-analyzeduration", "10M")
	}
	p.Args = slices.Concat([]string{"-y"}, pipeInput(), p.pipeArgs, []string{"-i", "pipe:0"}, p.sourceInput(), p.inputs,
		p.outputs, r.Source.Version.KeepFrames(), p.muxerOptions(), []string{ffmpeg.URL(r.Path)})
	return p, nil
}

func (p *Plan) decide(ctx context.Context) (err error) {
	if p.encoders, err = ffmpeg.Encoders(ctx); err != nil {
		return err
	}
	if p.container, err = p.chooseContainer(); err != nil {
		return err
	}
	if err := p.checkRoom(); err != nil {
		return err
	}
	p.checkMovie()
	p.Origin = p.origin()
	if p.survey, err = newSurvey(ctx, p.Source, p.Changed, !p.Lossless); err != nil {
		return err
	}
	for _, s := range p.Source.Streams {
		p.expected[s] = &expectation{}
		if err := p.place(s); err != nil {
			return err
		}
	}
	return p.placeCovers(ctx)
}

// pipeInput returns the options of an input that comes as NUT on a pipe.
func pipeInput() []string {
	return []string{"-copyts", "-protocol_whitelist", "pipe", "-noautorotate", "-f", "nut", "-itsoffset", strconv.Itoa(-nut.TimeOffset)}
}

// Close removes the temporary files that the command needs.
func (p *Plan) Close() {
	if p.scratch != "" {
		_ = os.RemoveAll(p.scratch)
	}
}

func (p *Plan) sourceInput() []string {
	const longestLeadIn, tick = 0.1, 1e-6
	offset := -p.Origin
	if !p.Copies && math.Abs(offset) < longestLeadIn && !p.hasVideo() {
		offset = 0 // chapters count from the end of a codec's lead-in already
	} else if p.Source.Discontinuous() {
		offset += tick // ffmpeg 5 replaces an offset that is just the file's start with one of its own
	}
	return append([]string{"-itsoffset", ffmpeg.Seconds(offset)}, p.Source.Input()...)
}

func (p *Plan) addInput(args ...string) int {
	p.inputs = append(p.inputs, args...)
	p.extra++
	return 1 + p.extra
}

func (p *Plan) warn(format string, title, detail string) {
	p.Warnings = append(p.Warnings, ffmpeg.Printable(fmt.Sprintf(format, title, detail)))
}

// target names the kind of output for a message.
func (p *Plan) target() string {
	if extension := Extension(p.Name); extension != "" {
		return "." + extension
	}
	return "." + p.container.extensions.first()
}

// origin keeps the times of a film whose container can state them. Otherwise
// the copy starts at zero, or so little after it that the first frame falls
// on a whole frame's time, as codecs with a fixed rate need.
func (p *Plan) origin() float64 {
	start := float64(p.Source.Format.Start)
	i := slices.IndexFunc(p.Changed, func(s *probe.Stream) bool { return s.Type == probe.Video })
	if i < 0 {
		return start
	}
	s := p.Changed[i]
	const exact words = "mov matroska"
	if exact.has(p.Source.Format.Name) && exact.has(p.container.demuxer) && !p.fixedRate(s.Codec) {
		return 0
	}
	rate := grid(s).Float()
	return float64(s.Start) - math.Ceil((float64(s.Start)-start)*rate-1e-3)/rate
}

// output collects the options of one output stream.
type output struct {
	options *[]string
	index   string
}

// set adds pairs of an option's name and its value.
func (o output) set(pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		*o.options = append(*o.options, "-"+pairs[i]+":"+o.index, pairs[i+1])
	}
}

// add maps an input stream to the next output stream, with the tags and dispositions of s.
func (p *Plan) add(s *probe.Stream, input, stream int) output {
	o := output{&p.outputs, strconv.Itoa(p.mapped)}
	p.mapped++
	p.kept = append(p.kept, s)
	p.outputs = append(p.outputs, "-map", fmt.Sprintf("%d:%d", input, stream))
	o.set("map_metadata:s", fmt.Sprintf("1:s:%d", s.Index), "disposition", dispositions(s))
	if id, err := strconv.ParseInt(s.ID, 0, 32); err == nil && p.container.muxer == "mpegts" && p.SameContainer() {
		p.outputs = append(p.outputs, "-streamid", fmt.Sprintf("%s:%d", o.index, id))
	} else if p.Movie != nil {
		p.outputs = append(p.outputs, "-streamid", fmt.Sprintf("%s:%d", o.index, 1+p.trackNumber(s)))
	}
	return o
}

// SameContainer reports whether the copy is of the source's family of containers.
func (p *Plan) SameContainer() bool { return p.container.demuxer == p.Source.Format.Name }

func (p *Plan) place(s *probe.Stream) error {
	piped := slices.Index(p.Changed, s)
	switch {
	case piped < 0 && p.keepVerbatim(s):
		return nil
	case piped < 0:
		return p.copy(s)
	case s.Type == probe.Video:
		return p.encodeVideo(s, p.addChanged(s, piped))
	}
	return p.encodeAudio(s, p.addChanged(s, piped))
}

func (p *Plan) addChanged(s *probe.Stream, piped int) output {
	o := p.add(s, 0, piped)
	for _, name := range sortedNames(s.Tags) {
		if isStatistic(name) {
			o.set("metadata:s", name+"=")
		}
	}
	return o
}
