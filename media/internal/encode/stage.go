package encode

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/plan"
)

// stage is a running [plan.Stage]: raw frames go in, and its packets go on to
// the muxer with their source's user data.
type stage struct {
	plan.Stage
	process *ffmpeg.Process
	in, out *os.File
	raw     *nut.Writer
	relayed chan error
	started bool

	mu      sync.Mutex
	waiting map[int64][]bitstream.UserData // by the ticks of frames that the encoder still holds
}

func startStage(ctx context.Context, s plan.Stage) (*stage, error) {
	process, in, out, err := ffmpeg.Filter(ctx, s.Args)
	if err != nil {
		return nil, err
	}
	return &stage{Stage: s, process: process, in: in, out: out, waiting: map[int64][]bitstream.UserData{}}, nil
}

// begin announces the raw frames, and starts to pass the coded ones on as a stream of the muxer's.
func (s *stage) begin(header nut.Stream, to *outlet, index int) (err error) {
	s.relayed = make(chan error, 1)
	go func() {
		s.relayed <- s.relay(header, to, index)
		_ = s.out.Close() // ends an encoder that nobody listens to
	}()
	s.raw, err = nut.NewWriter(s.in, []nut.Stream{header})
	return err
}

// write sends a frame, and sets aside the messages that are due by its time on
// the source's clock. So one whose own frame was too damaged to decode is not lost.
func (s *stage) write(ticks int64, time float64, frame []byte) error {
	var due []bitstream.UserData
	for ; len(s.UserData) > 0 && s.UserData[0].Time <= time+s.Reach; s.UserData = s.UserData[1:] {
		if s.started || s.UserData[0].Time >= time-s.Reach { // earlier ones belong to frames that are never shown
			due = append(due, s.UserData[0].UserData)
		}
	}
	s.started = true
	s.mu.Lock()
	s.waiting[ticks] = due
	s.mu.Unlock()
	return s.raw.Write(0, ticks, frame)
}

// take returns the messages of the frame that is nearest to a time, since NUT may have used another clock.
func (s *stage) take(near float64) (ticks int64, due []bitstream.UserData) {
	s.mu.Lock()
	defer s.mu.Unlock()
	distance := func(ticks int64) float64 { return max(float64(ticks)-near, near-float64(ticks)) }
	ticks = -1
	for held := range s.waiting {
		if ticks < 0 || distance(held) < distance(ticks) {
			ticks = held
		}
	}
	due = s.waiting[ticks]
	delete(s.waiting, ticks)
	return ticks, due
}

func (s *stage) relay(header nut.Stream, to *outlet, index int) error {
	in, err := nut.NewReader(s.out)
	if err != nil {
		return err
	}
	coded := in.Streams[0]
	header.Tag, header.Extradata, header.DecodeDelay = coded.Tag, coded.Extradata, coded.DecodeDelay
	var data []byte
	for {
		packet, err := in.Next()
		if err == nil {
			data = slices.Grow(data[:0], packet.Size)[:packet.Size]
			err = in.Data(data)
		}
		if err != nil {
			return err
		}
		ticks, due := s.take((coded.Seconds(packet.PTS) - header.Seconds(0)) / header.TimeBase.Float())
		if err := to.writeCoded(index, header, ticks, packet.Key, s.Codec.Insert(data, due)); err != nil {
			return ErrGone
		}
	}
}

// finish waits for the last packets. It returns ErrGone if the fault is the muxer's.
func (s *stage) finish() error {
	_ = s.in.Close()
	relayErr := io.EOF
	if s.relayed != nil {
		relayErr = <-s.relayed
	}
	_ = s.out.Close()
	switch err := s.process.Wait(); {
	case errors.Is(relayErr, ErrGone):
		return ErrGone
	case err != nil:
		return err
	case !errors.Is(relayErr, io.EOF):
		return relayErr
	}
	return nil
}
