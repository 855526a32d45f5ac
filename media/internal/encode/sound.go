package encode

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/decode"
)

// Filter changes sound, and may lag.
type Filter interface {
	Process(in []float32) []float32
	Flush() []float32
}

// block is a stretch of sound that went into the filter and has not yet come out.
type block struct {
	time   float64
	frames int
	filler bool // silence in a hole, which the copy leaves open too
}

// sound gives the samples that leave a filter the times that they came in with.
type sound struct {
	encoder  *Encoder
	index    int
	filter   Filter
	channels int
	rate     float64
	times    timeline
	priming  int     // frames still to leave out
	end      float64 // the source's time after which there is only a codec's padding
	reached  float64 // the time after the last sample sent
	peak     float32 // of the source, if the copy would clip it
	waiting  []block
	bytes    []byte
}

// Sound returns the handler that filters an audio stream's samples and sends them on.
func (e *Encoder) Sound(index int, filter Filter) func(decode.Packet) error {
	source := e.plan.Changed[index]
	s := &sound{
		encoder: e, index: index, filter: filter, channels: source.Channels, rate: float64(source.SampleRate),
		times: e.timeline(index), priming: e.plan.Timings[index].Priming, end: math.Inf(1),
	}
	if e.plan.Source.Format.Name == "mov" && source.Duration > 0 {
		s.end = float64(source.Start + source.Duration)
	}
	e.sounds = append(e.sounds, s)
	in := &decode.Sound{Rate: int(source.SampleRate), Channels: source.Channels}
	var bursts bitstream.Bursts
	var stated float64 // the packet's own time, which keeps a recorder's drift
	process := func(samples []float32, _ float64, filler bool) error {
		if kind := bursts.Find(samples); kind != "" {
			return bitstream.PackedError(source.Title(), kind)
		}
		if e.plan.Timings[index].Clips && len(samples) > 0 {
			s.peak = max(s.peak, slices.Max(samples), -slices.Min(samples))
		}
		s.waiting = append(s.waiting, block{stated, len(samples) / s.channels, filler})
		e.dog.Pause()
		changed := filter.Process(samples)
		e.dog.Resume()
		return s.send(changed)
	}
	return func(p decode.Packet) error {
		stated = p.Time
		return in.Each(p, process)
	}
}

func (s *sound) send(samples []float32) error {
	for len(samples) > 0 {
		if len(s.waiting) == 0 || len(samples) < s.channels {
			return errors.New("more samples came out than went in")
		}
		b := &s.waiting[0]
		frames := min(b.frames, len(samples)/s.channels)
		if !b.filler {
			if err := s.write(samples[:frames*s.channels], b.time); err != nil {
				return err
			}
		}
		samples = samples[frames*s.channels:]
		b.time += float64(frames) / s.rate
		if b.frames -= frames; b.frames == 0 {
			s.waiting = slices.Delete(s.waiting, 0, 1)
		}
	}
	return nil
}

func (s *sound) write(samples []float32, time float64) error {
	frames := len(samples) / s.channels
	// ffmpeg 5 decodes an MP4's last packet whole, past the track's stated end.
	const longestPadding = 2048
	if over := math.Round((time-s.end)*s.rate) + float64(frames); over > 0 && over < longestPadding {
		frames = max(0, frames-int(over))
	}
	if s.priming < 0 {
		lead := -s.priming
		s.priming = 0
		if err := s.write(make([]float32, lead*s.channels), time-float64(lead)/s.rate); err != nil {
			return err
		}
	}
	skip := min(s.priming, frames)
	s.priming -= skip
	if samples = samples[skip*s.channels : frames*s.channels]; len(samples) == 0 {
		return nil
	}
	s.reached = time + float64(frames)/s.rate
	s.bytes = slices.Grow(s.bytes[:0], 4*len(samples))[:4*len(samples)]
	for i, sample := range samples {
		binary.LittleEndian.PutUint32(s.bytes[4*i:], math.Float32bits(sample))
	}
	return s.encoder.check(s.encoder.out.write(s.index, s.times.ticks(time+float64(skip)/s.rate), s.bytes))
}

func (s *sound) flush() error {
	if err := s.send(s.filter.Flush()); err != nil {
		return err
	}
	if slices.ContainsFunc(s.waiting, func(b block) bool { return b.frames > 0 }) {
		return errors.New("fewer samples came out than went in")
	}
	s.end = math.Inf(1)
	return s.write(make([]float32, s.encoder.plan.Timings[s.index].Padding*s.channels), s.reached)
}
