package report

import (
	"cmp"
	"context"
	"encoding/base64"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// comparison is one moment of the leak, and the same of the master. A picture that
// cannot be had is empty.
type comparison struct {
	Leak, Master         template.URL
	LeakTime, MasterTime float64
	Sound, Still         bool
}

// soundSeconds is the most that a spectrogram shows.
const soundSeconds = 5

func isPicture(m extract.Mark) bool { return strings.HasPrefix(m.Stream, "video") }

// sourceAt returns the master's time at a time of the leak.
func sourceAt(m extract.Mark, seconds float64) float64 {
	pace := cmp.Or(m.Edit.Speed, m.Edit.Tempo, 1)
	if m.Edit.Reversed {
		pace = -pace
	}
	return max(m.SourceStart+(seconds-m.Start)*pace, 0)
}

func sourceEnd(m extract.Mark) float64 { return sourceAt(m, m.End) }

// compare shows the longest marked stretch whose place is known, of the picture if there is one.
func compare(ctx context.Context, leak, master string, marks []extract.Mark) *comparison {
	marks = slices.DeleteFunc(slices.Clone(marks), func(m extract.Mark) bool { return !Placed(m) })
	if slices.ContainsFunc(marks, isPicture) {
		marks = slices.DeleteFunc(marks, func(m extract.Mark) bool { return !isPicture(m) })
	}
	if len(marks) == 0 {
		return nil
	}
	m := slices.MaxFunc(marks, func(a, b extract.Mark) int { return cmp.Compare(a.End-a.Start, b.End-b.Start) })
	c, length := &comparison{LeakTime: m.Start, Sound: !isPicture(m)}, math.Min(m.End-m.Start, soundSeconds)
	if !c.Sound {
		c.LeakTime += min((m.End-m.Start)/2, 10) // further in, an error in the speed would show
	}
	c.MasterTime = sourceAt(m, c.LeakTime)
	number := strings.TrimPrefix(strings.TrimPrefix(m.Stream, "video"), "audio")
	picture := func(path, number string, at float64) template.URL {
		if c.Sound {
			return spectrogram(ctx, path, number, at, length)
		}
		return frame(ctx, path, number, at)
	}
	if c.Still = m.End <= m.Start; c.Still {
		c.Leak = screenshot(ctx, cmp.Or(m.File, leak))
	} else {
		c.Leak = picture(cmp.Or(m.File, leak), number, c.LeakTime)
	}
	if master != "" {
		c.Master = picture(master, ":0", c.MasterTime)
	}
	return c
}

func frame(ctx context.Context, path, number string, at float64) template.URL {
	// Seeking gives the first frame from a time on, and ours are rounded.
	at = max(at-0.005, 0)
	if picture := render(ctx, path, at, "[0:V"+number+"]scale=iw*sar:ih,scale='min(960,iw)':-1"); picture != "" {
		return picture
	}
	return greyFrame(ctx, path, "video"+number, at)
}

func spectrogram(ctx context.Context, path, number string, at, length float64) template.URL {
	return render(ctx, path, at, "[0:a"+number+"]atrim=duration="+ffmpeg.Seconds(length)+
		",aformat=sample_rates=16000:channel_layouts=mono,showspectrumpic=s=640x256:legend=0")
}

func render(ctx context.Context, path string, at float64, filters string) template.URL {
	args := append([]string{"-nostdin"}, ffmpeg.PixelLimit()...)
	if at > 0 {
		args = append(args, "-ss", ffmpeg.Seconds(at))
	}
	jpeg, _, err := ffmpeg.Output(ctx, "ffmpeg", slices.Concat(args, ffmpeg.Input(path),
		[]string{"-filter_complex", filters + ",format=yuvj420p"}, strings.Fields("-an -frames:v 1 -q:v 3 -f mjpeg pipe:1"))...)
	if err != nil || len(jpeg) == 0 {
		return ""
	}
	return dataURL("image/jpeg", jpeg)
}

func dataURL(mediaType string, data []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data))
}
