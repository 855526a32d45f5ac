package runner

import (
	"cmp"
	"context"
	"slices"

	"github.com/cyclemark/cyclemark/internal/verdict"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// clipsPerDecode bounds the memory of the searches that share one decoding.
const clipsPerDecode = 48

// clip is a window of a leak, and the key to read it with.
type clip struct {
	window
	key mark.Key
}

// reading is what a reader made of a clip.
type reading struct {
	named []mark.Payload
	symbolCount
}

// blind reads clips as wmextract would read each as a file of its own.
type blind struct {
	leak leak
	spec string
	// truth is what was sent. It is used only to count symbol errors.
	truth truth
}

func (b blind) read(ctx context.Context, clips []clip) (map[clip]reading, error) {
	readings := map[clip]reading{}
	for group := range slices.Chunk(clips, clipsPerDecode) {
		searches := make([]*search, len(group))
		for i, c := range group {
			scheme, err := verdict.NewScheme(c.key, b.spec)
			if err != nil {
				return nil, err
			}
			s := &search{clip: c, counter: errorCounter{truth: b.truth}}
			s.scheme = (*sync.Scheme)(scheme.Observed(s.counter.see))
			searches[i] = s
		}
		feed := b.feedSamples
		if b.leak.stream.Kind == media.Video {
			feed = b.feedFrames
		}
		if err := feed(ctx, searches); err != nil {
			return nil, err
		}
		for _, s := range searches {
			readings[s.clip] = reading{s.named, s.counter.best}
		}
	}
	return readings, nil
}

// search is the reading of one clip.
type search struct {
	clip
	scheme  *sync.Scheme
	counter errorCounter
	video   *sync.Video // while its frames last
	began   float64
	named   []mark.Payload
	done    bool
}

func (s *search) finish(finds []sync.Find) {
	for _, f := range finds {
		s.named = append(s.named, f.Payload)
	}
	s.video, s.done = nil, true
}

func (b blind) feedSamples(ctx context.Context, searches []*search) error {
	sound := b.leak.sound
	for _, s := range searches {
		if err := ctx.Err(); err != nil {
			return err
		}
		listener, err := sync.NewAudio(s.scheme, sound.Sound, sync.Options{})
		if err != nil {
			return err
		}
		const block = 4096
		for samples := range slices.Chunk(sound.Samples[s.first*sound.Channels:][:s.count*sound.Channels], block*sound.Channels) {
			if done, err := listener.Add(samples); err != nil {
				return err
			} else if done {
				break
			}
		}
		s.finish(listener.Finish())
	}
	return nil
}

// feedFrames decodes the leak once, and gives each search the frames of its window.
func (b blind) feedFrames(ctx context.Context, searches []*search) error {
	first := b.leak.units
	for _, s := range searches {
		first = min(first, s.first)
	}
	var refusal error
	err := b.leak.frames(ctx, first, b.leak.units, func(n int, f media.Frame) bool {
		allDone := true
		for _, s := range searches {
			if n >= s.first && !s.done && ctx.Err() == nil {
				refusal = cmp.Or(refusal, s.addFrame(b.leak.stream.Picture, n, f))
			}
			allDone = allDone && s.done
		}
		return allDone || refusal != nil
	})
	if err := cmp.Or(refusal, err); err != nil {
		return err
	}
	for _, s := range searches {
		if s.video != nil { // the leak was a little shorter than it said
			s.finish(s.video.Finish())
		}
	}
	return nil
}

func (s *search) addFrame(p media.Picture, n int, f media.Frame) (err error) {
	if s.video == nil {
		if s.video, err = sync.NewVideo(s.scheme, p, sync.Options{}); err != nil {
			return err
		}
		s.began = f.Time
	}
	f.Time -= s.began
	done, err := s.video.Add(f)
	if done || n == s.first+s.count-1 {
		s.finish(s.video.Finish())
	}
	return err
}
