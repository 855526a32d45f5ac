package media

import (
	"context"
	"errors"
	"io"
	"math"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
)

func (f *File) readWave(ctx context.Context, o ReadOptions, n *notices) error {
	if short, _ := f.waveShortfall(); short != "" {
		n.warn(short)
	}
	rate := float64(f.wave.SampleRate)
	first, end := int64(math.Round(o.Start*rate)), f.wave.Frames
	if o.Length > 0 {
		end = first + int64(math.Round(o.Length*rate))
	}
	use := o.Audio[f.Streams[0].Name]
	in := f.wave.NewReader(first, end)
	for at := first; ctx.Err() == nil; {
		samples, err := in.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || use(samples, float64(at)/rate) {
			return err
		}
		at += int64(len(samples) / f.wave.Channels)
		n.progress(float64(at) / rate)
	}
	return ctx.Err()
}

// rewriteWave filters samples on one goroutine and stores them on another.
func (f *File) rewriteWave(ctx context.Context, out *os.File, filter Filter, n *notices) error {
	const buffers = 4
	free, full := make(chan []float32, buffers), make(chan []float32, buffers)
	for range buffers {
		free <- nil
	}
	group, ctx := errgroup.WithContext(ctx)
	send := func(samples []float32) (cancelled bool) {
		select {
		case buffer := <-free:
			full <- append(buffer[:0], samples...)
			return false
		case <-ctx.Done():
			return true
		}
	}
	group.Go(func() error {
		var bursts bitstream.Bursts
		var packed string
		read := ReadOptions{Audio: map[string]func([]float32, float64) bool{
			f.Streams[0].Name: func(samples []float32, _ float64) bool {
				packed = bursts.Find(samples)
				return packed != "" || send(filter.Process(samples))
			},
		}}
		if err := f.readWave(ctx, read, n); err != nil {
			return err
		} else if packed != "" {
			return bitstream.PackedError(f.Streams[0].Name, packed)
		}
		send(filter.Flush())
		close(full)
		return nil
	})
	group.Go(func() error { return toOutput(f.storeWave(ctx, out, free, full)) })
	return group.Wait()
}

func (f *File) storeWave(ctx context.Context, out *os.File, free chan<- []float32, full <-chan []float32) error {
	w, err := f.wave.NewWriter(out)
	for err == nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case samples, more := <-full:
			if !more {
				return w.Close()
			}
			err = w.Write(samples)
			free <- samples
		}
	}
	return err
}
