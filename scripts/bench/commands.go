package main

import (
	"fmt"
	"slices"
)

// pair is one of our jobs, and the plain one that it is measured against.
type pair struct {
	name        string
	ours, plain job
	target      float64
}

// ratios prints each job's time over that of plain ffmpeg on the same file.
func (b *bench) ratios() error {
	pairs, err := b.pairs()
	if err != nil {
		return err
	}
	fmt.Printf("\n%g s of %s at 30 fps, %g s of stereo; median of %d paired runs\n", b.seconds, b.sizes()[0], 15*b.seconds, b.runs)
	fmt.Printf("%-40s %8s %8s %6s %6s %9s\n", "", "ours, s", "ffmpeg", "ratio", "target", "CPU ratio")
	for _, p := range pairs {
		var ours, plain, wall, processor []float64
		for range b.runs {
			costs, err := runAll(p.ours, p.plain)
			if err != nil {
				return err
			}
			ours, plain = append(ours, costs[0].seconds), append(plain, costs[1].seconds)
			wall = append(wall, costs[0].seconds/costs[1].seconds)
			processor = append(processor, costs[0].processorSeconds/costs[1].processorSeconds)
		}
		fmt.Printf("%-40s %8.2f %8.2f %6.2f %6.1f %9.2f\n", p.name, median(ours), median(plain), median(wall), p.target, median(processor))
	}
	return nil
}

// pairs makes the files that the ratios are measured on.
func (b *bench) pairs() ([]pair, error) {
	const encoder = "--crf 18 --preset faster"
	film, marked := b.path("film.mp4"), b.path("marked.mp4")
	sound, markedSound := b.path("sound.wav"), b.path("marked.wav")
	both, pictureOnly, soundOnly := b.path("both.mp4"), b.path("picture-only.mp4"), b.path("sound-only.mp4")
	_, err := runAll(
		b.footage(b.sizes()[0], b.seconds, " -c:v libx264 -preset faster -crf 20", film), b.music(15*b.seconds, sound),
		b.embed(encoder, film, marked), b.embed("", sound, markedSound),
		b.dub(marked, markedSound, both), b.dub(marked, sound, pictureOnly), b.dub(film, markedSound, soundOnly))

	transcode := convert(film, "-c:v libx264 -preset faster -crf 18", b.path("plain.mp4"))
	decode := func(file string) job { return convert(file, "-f null", "-") }
	first := func(name, file string) pair { return pair{name, b.ours("wmextract", "", file), decode(file), 0.4} }
	toMP3 := convert(sound, "-b:a 128k", b.path("plain.mp3"))
	giveUp := b.ours("wmextract", "", film)
	giveUp.status = 1
	return []pair{
		{"embed video / transcode", b.embed(encoder, film, marked), transcode, 1.3},
		{"scan all video / decode", b.ours("wmextract", "--all", marked), decode(marked), 2},
		first("first answer / decode", marked),
		first("  with marked sound", both),
		first("  with unmarked sound", pictureOnly),
		first("  from the sound, the picture unmarked", soundOnly),
		{"give up on unmarked video / transcode", giveUp, transcode, 0.5},
		{"embed audio / MP3 encode", b.embed("", sound, markedSound), toMP3, 0.4},
		{"scan all audio / MP3 encode", b.ours("wmextract", "--all", markedSound), toMP3, 0.4},
	}, err
}

// scaling prints time and memory for a file, and for one ten times as long.
func (b *bench) scaling() error {
	fmt.Printf("\nTen times the length; peak memory is our process's own, and is known on Linux only\n")
	fmt.Printf("%-40s %8s %8s %6s %9s %8s\n", "", "short, s", "long, s", "ratio", "short, MB", "long, MB")
	for _, s := range b.sizes() {
		seconds := b.seconds / 4
		source := b.footage(s, seconds, " -c:v libx264 -preset ultrafast -crf 24", b.path("short.mp4"))
		if err := b.scale(fmt.Sprintf("%s, %g s", s, seconds), ".mp4", source, "--crf 18 --preset ultrafast"); err != nil {
			return err
		}
	}
	seconds := 9 * b.seconds
	return b.scale(fmt.Sprintf("stereo, %g s", seconds), ".wav", b.music(seconds, b.path("short.wav")), "")
}

// scale takes the job that writes the short file.
func (b *bench) scale(name, ending string, source job, encoder string) error {
	short, long, marked := b.path("short"+ending), b.path("long"+ending), b.path("scaled"+ending)
	if _, err := runAll(source, plainFFmpeg("-stream_loop 9 -i", short, "-c", "copy", long)); err != nil {
		return err
	}
	scan := b.ours("wmextract", "--all", marked)
	costs, err := runAll(b.embed(encoder, short, marked), scan, b.embed(encoder, long, marked), scan)
	if err != nil {
		return err
	}
	for i, command := range []string{"wmembed", "wmextract --all"} {
		before, after := costs[i], costs[i+2]
		fmt.Printf("%-40s %8.2f %8.2f %6.1f %9.0f %8.0f\n", command+", "+name,
			before.seconds, after.seconds, after.seconds/before.seconds, before.peakMB, after.peakMB)
	}
	return nil
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
