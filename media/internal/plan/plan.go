// Package plan decides how a changed copy of a file is written: its container,
// the encoder of each changed stream, and what becomes of everything else. The
// result is one ffmpeg command, which takes the changed streams as NUT on its
// standard input and the rest from the source.
package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// PipeOffset is added to every time on a pipe, in seconds, since NUT has no negative times.
const PipeOffset = 1001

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
	FastStart bool // put an MP4's index first
	BlockSize int  // bytes in a block of a compressed WAV
}

// Timing says how a changed stream is to be fed to the encoder.
type Timing struct {
	TimeBase probe.Ratio
	Priming  int     // samples to leave out at the start, or of silence to add there if negative
	Padding  int     // samples of silence to add at the end
	Delay    float64 // seconds to add to its times
}

// Plan is a decided copy.
type Plan struct {
	Args     []string
	Timings  []Timing // one for each changed stream
	Origin   float64  // the source's time that becomes zero, in seconds
	Copies   bool     // some timed stream comes straight from the source
	Warnings []string

	Request
	container container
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
	c, err := r.chooseContainer()
	if err != nil {
		return nil, err
	}
	p := &Plan{Request: r, container: c, matrices: map[int][9]int32{}, sparse: 1}
	if err := p.checkRoom(); err != nil {
		return nil, err
	}
	p.checkMovie()
	p.Origin = p.origin()
	for _, s := range r.Source.Streams {
		if err := p.place(ctx, s); err != nil {
			return nil, err
		}
	}
	if err := p.placeCovers(ctx); err != nil {
		p.Close()
		return nil, err
	}
	p.Args = slices.Concat(
		[]string{"-y", "-copyts", "-protocol_whitelist", "pipe", "-noautorotate", "-f", "nut", "-itsoffset", strconv.Itoa(-PipeOffset)},
		p.pipeArgs, []string{"-i", "pipe:0"}, p.sourceInput(), p.inputs,
		p.outputs, r.Source.Version.KeepFrames(), p.muxerOptions(), []string{ffmpeg.URL(r.Path)})
	return p, nil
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

func (p *Plan) noRoom(s *probe.Stream) error {
	return fmt.Errorf("%s cannot go into %s; name the output like the source, or .mkv", s.Title(), p.target())
}

func (p *Plan) checkRoom() error {
	sounds := 0
	for _, s := range p.Source.Streams {
		if !s.Decodable() {
			continue
		}
		if s.Type == probe.Audio {
			sounds++
		}
		if p.container.codecs(s.Type) == "" || s.Type == probe.Audio && sounds > 1 && p.container.oneSound {
			return p.noRoom(s)
		}
	}
	if p.container.muxer == "mxf" && !p.hasVideo() {
		if sounds > 1 || p.Changed[0].Channels > 1 {
			return errors.New("ffmpeg cannot write MXF with no picture and more than one channel; name the output .wav or .mka")
		}
		p.container.muxer = "mxf_opatom" // Avid's kind, with one track to a file
	}
	return nil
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
	plan  *Plan
	index string
}

// set adds pairs of an option's name and its value.
func (o output) set(pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		o.plan.outputs = append(o.plan.outputs, "-"+pairs[i]+":"+o.index, pairs[i+1])
	}
}

// add maps an input stream to the next output stream, with the tags and dispositions of s.
func (p *Plan) add(s *probe.Stream, input, stream int) output {
	o := output{p, strconv.Itoa(p.mapped)}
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

func (p *Plan) place(ctx context.Context, s *probe.Stream) error {
	piped := slices.Index(p.Changed, s)
	switch {
	case piped < 0 && p.keepVerbatim(s):
		return nil
	case piped < 0:
		return p.copy(s)
	case s.Type == probe.Video:
		return p.encodeVideo(ctx, s, p.addChanged(s, piped))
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

// substitute picks the codec of a changed stream: its own if that can be
// written here, otherwise the container's first that can.
func (p *Plan) substitute(s *probe.Stream, usable func(codec string) bool, why string) (string, error) {
	codecs := p.container.codecs(s.Type)
	if codecs.has(s.Codec) && usable(s.Codec) {
		return s.Codec, nil
	}
	if !codecs.has(s.Codec) {
		why = "cannot go into " + p.target()
	}
	for codec := range strings.FieldsSeq(string(codecs)) {
		if usable(codec) {
			p.warn("%s is written as %s", s.Title()+" "+why+", so it", codec)
			return codec, nil
		}
	}
	return "", fmt.Errorf("%s %s, and %s takes no codec that will do; name the output .mkv", s.Title(), why, p.target())
}
