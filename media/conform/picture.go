package conform

import (
	"context"
	"errors"

	"github.com/cyclemark/cyclemark/media/internal/decode"
	"github.com/cyclemark/cyclemark/media/internal/pixel"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// Frames chooses the frames from First to before End of a steady clock, whose frame n
// shows the master at Zero + n/Rate seconds.
type Frames struct {
	Zero, Rate float64
	First, End int
}

// Size is an even size at which to decode, as it is shown.
type Size struct {
	Width, Height int
	// Use is given each frame in order, on a goroutine of this size's own, as the planes
	// Y, Cb and Cr in the limited range. It must neither keep nor change them.
	Use func(number int, planes []byte) error
}

// errLate means that a seek went past the frame that was wanted.
var errLate = errors.New("the seek went too far")

// Picture decodes a picture once, for any number of sizes. A frame is the same whichever
// part it is decoded in. Frames are dropped and repeated to keep the rate, and before and
// after the track its first and last are shown. damage is ffmpeg's complaint, if it had one.
func (m *Master) Picture(ctx context.Context, t Track, f Frames, sizes ...Size) (damage string, err error) {
	s, err := m.stream(t.Name, probe.Video)
	var colour string
	if err == nil {
		colour, err = m.colourFilter(ctx, s)
	}
	if err != nil {
		return "", m.failure(ctx, err)
	}
	// The margin is for the deinterlacer, and for frames that an open GOP predicts from before.
	start := min(f.Zero+float64(f.First)/f.Rate, t.End) - 1
	if m.file.Discontinuous() {
		start -= 10 // a seek there lands on any frame, and not on a key frame
	}
	if start > t.Start && t.Seekable {
		if damage, err = m.decodeFrames(ctx, s, colour, t, f, start, sizes); !errors.Is(err, errLate) {
			return damage, m.failure(ctx, err)
		}
	}
	damage, err = m.decodeFrames(ctx, s, colour, t, f, 0, sizes)
	return damage, m.failure(ctx, err)
}

func (m *Master) decodeFrames(ctx context.Context, s *probe.Stream, colour string, t Track, f Frames, start float64, sizes []Size) (damage string, err error) {
	job, pacers := &decode.Job{Start: start, FromKeyFrame: start > 0}, make([]*pacer, len(sizes))
	for i, size := range sizes {
		// Times in a container are rounded, so a frame that is a little late counts.
		p := &pacer{Frames: f, use: size.Use, sought: start > 0, slack: 0.45 / max(f.Rate, s.FrameRate().Float())}
		shaped := *s
		shaped.Width, shaped.Height, pacers[i] = size.Width, size.Height, p
		job.Streams = append(job.Streams, &decode.Stream{
			Source: &shaped, Format: pixel.Planar("yuv420p"), Filter: pictureFilter(s, colour, size.Width, size.Height),
			Handle: func(packet decode.Packet) error {
				job.Watchdog.Pause()
				defer job.Watchdog.Resume()
				return p.add(packet.Data, packet.Time-float64(m.file.Format.Start))
			},
		})
	}
	if damage, err = m.run(ctx, job); err != nil {
		return "", err
	}
	for i, p := range pacers {
		switch end := job.Streams[i].End - float64(m.file.Format.Start); {
		case p.held == nil && start > 0:
			return "", errLate
		case p.held == nil:
			return "", decode.Undecodable(s.Title(), damage)
		case p.First < p.End && damage != "" && end < min(t.End, p.Zero+float64(p.End)/p.Rate)-mostMissing:
			return "", cutShort(t, end, damage)
		}
		if err := p.repeat(func(int) bool { return true }); err != nil {
			return "", err
		}
	}
	return damage, nil
}

// pacer shows each tick of a clock the latest frame that is due. It goes by times alone,
// which a change of size leaves whole, as it does not the state of ffmpeg's filters.
type pacer struct {
	Frames // First is the next to give
	use    func(int, []byte) error
	slack  float64 // seconds
	sought bool
	held   []byte
}

func (p *pacer) add(frame []byte, time float64) error {
	early := func(number int) bool { return p.Zero+float64(number)/p.Rate+p.slack < time }
	if p.held == nil && p.sought && early(p.First) {
		return errLate
	}
	if p.held != nil {
		if err := p.repeat(early); err != nil {
			return err
		}
	}
	if p.held = append(p.held[:0], frame...); p.First == p.End {
		return decode.ErrEnough
	}
	return nil
}

func (p *pacer) repeat(while func(number int) bool) error {
	for ; p.First < p.End && while(p.First); p.First++ {
		if err := p.use(p.First, p.held); err != nil {
			return err
		}
	}
	return nil
}
