package main

import (
	"cmp"
	"fmt"
	"strings"
)

// looped is the job that repeats source for so many seconds, and writes it to out.
func looped(source string, seconds float64, options, out string) job {
	j := plainFFmpeg("-stream_loop -1 -i", source)
	j.args = append(append(j.args, strings.Fields(fmt.Sprintf("-t %g %s", seconds, options))...), out)
	return j
}

// footage writes the film at a size. rest continues its filters and options.
func (b *bench) footage(s size, seconds float64, rest, out string) job {
	filters := fmt.Sprintf("fps=%d,scale=%s,setsar=1,format=yuv420p", frameRate, s)
	if b.film == "" {
		filters += ",noise=c0s=3:c0f=t" // in place of the detail that a real film of that size has
	}
	return looped(cmp.Or(b.film, "samples/landscape.mp4"), seconds, "-an -vf "+filters+rest, out)
}

func (b *bench) music(seconds float64, out string) job {
	return looped(b.sound, seconds, "-vn -ac 2 -ar 44100", out)
}

// dub joins a picture and a sound.
func (b *bench) dub(picture, sound, out string) job {
	return plainFFmpeg("-i", picture, "-i", sound, "-t", fmt.Sprint(b.seconds), "-c:v", "copy", "-c:a", "aac", "-b:a", "192k", out)
}
