package conform

import (
	"context"
	"fmt"

	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// SampleRate is that of all sound, in hertz.
const SampleRate = 48_000

// Mix is one layout in which to decode a track.
type Mix struct {
	Track Track
	// Surround asks for 5.1, and not stereo.
	Surround bool
	// Use is given interleaved samples in order, on a goroutine of this mix's own, until it
	// is done. It must not keep them.
	Use func(samples []float32) (done bool, err error)
}

// Sound decodes tracks from their first samples on, with any holes filled. It never
// seeks, since few containers tell a sample's place exactly.
func (m *Master) Sound(ctx context.Context, mixes ...Mix) (damage string, err error) {
	job, finished := &decode.Job{}, make([]bool, len(mixes))
	for i, mix := range mixes {
		s, err := m.stream(mix.Track.Name, probe.Audio)
		if err != nil {
			return "", m.failure(ctx, err)
		}
		shaped, layout := *s, "aformat=channel_layouts=stereo"
		shaped.SampleRate, shaped.Channels = SampleRate, 2
		switch {
		case mix.Surround:
			shaped.Channels, layout = 6, "aformat=channel_layouts=5.1"
		case s.Channels == 1:
			layout = "aformat=channel_layouts=mono,pan=stereo|c0=c0|c1=c0" // an upmix would lose 3 dB
		case s.Channels > 8 && s.NamedLayout() == "":
			layout = "pan=stereo|c0=c0|c1=c1" // nothing says what the others are
		}
		sound := &decode.Sound{Rate: SampleRate, Channels: shaped.Channels}
		use := func(samples []float32, _ float64, _ bool) (err error) {
			job.Watchdog.Pause()
			defer job.Watchdog.Resume()
			if finished[i], err = mix.Use(samples); finished[i] && err == nil {
				return decode.ErrEnough
			}
			return err
		}
		job.Streams = append(job.Streams, &decode.Stream{
			// A downmix of floats is not scaled to fit unless that is asked for.
			Source: &shaped, Filter: fmt.Sprintf("aresample=%d:async=1:rematrix_maxval=1,%s", SampleRate, layout),
			Handle: func(p decode.Packet) error { return sound.Each(p, use) },
		})
	}
	if damage, err = m.run(ctx, job); err != nil {
		return "", m.failure(ctx, err)
	}
	for i, s := range job.Streams {
		switch end := s.End - float64(m.file.Format.Start); {
		case s.Packets == 0:
			return "", m.failure(ctx, decode.Undecodable(s.Source.Title(), damage))
		case !finished[i] && damage != "" && end < mixes[i].Track.End-mostMissing:
			return "", m.failure(ctx, cutShort(mixes[i].Track, end, damage))
		}
	}
	return damage, nil
}
