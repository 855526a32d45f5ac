package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
)

// variants is how often the picture of each rung is encoded, and the sound.
const variants = 8

// streams prints what streaming a title costs, beside plain encodes and beside one worker.
func (b *bench) streams() error {
	const encoder = "--stream --preset faster"
	picture, sound, film, small := b.path("ladder.mp4"), b.path("ladder.wav"), b.path("ladder-film.mp4"), b.path("small-film.mp4")
	top := b.sizes()[0]
	_, err := runAll(b.music(b.seconds, sound),
		b.footage(size{640, 360}, b.seconds, " -c:v libx264 -preset veryfast -crf 16", picture), b.dub(picture, sound, small),
		b.footage(top, b.seconds, " -c:v libx264 -preset veryfast -crf 16", picture), b.dub(picture, sound, film))
	if err != nil {
		return err
	}
	issue := func(master string) func() (cost, error) {
		return func() (cost, error) {
			if err := os.RemoveAll(b.path("streams")); err != nil {
				return cost{}, err
			}
			return b.issue("streams", master, 1000, encoder)
		}
	}
	// Each variant would cost the same, so one is encoded and counted for all.
	plain := func() (sum cost, err error) {
		jobs := []job{convert(film, "-vn -aac_pns 0 -b:a 192k", b.path("plain.mp4"))}
		for _, lines := range slices.Compact([]int{top.height, min(720, top.height), min(540, top.height), min(360, top.height)}) {
			jobs = append(jobs, convert(film, fmt.Sprintf("-an -vf scale=-2:%d -preset faster -crf 18", lines), b.path("plain.mp4")))
		}
		costs, err := runAll(jobs...)
		for _, c := range costs {
			sum.seconds, sum.processorSeconds = sum.seconds+variants*c.seconds, sum.processorSeconds+variants*c.processorSeconds
		}
		return sum, err
	}
	pairedHeader("Streams of %g s with sound, to 1,000 viewers; median of %d paired runs", b.seconds, b.runs)
	if err := paired(fmt.Sprintf("ladder from %s / plain encodes", top), b.runs, 1.15, issue(film), plain); err != nil {
		return err
	}
	transcode := convert(small, "-preset faster -crf 18", b.path("plain.mp4")).run
	if err := paired("360 lines / one transcode", b.runs, 10, issue(small), transcode); err != nil {
		return err
	}
	if err := download(b.path("streams"), b.path("rip.mp4")); err != nil {
		return err
	}
	return paired("trace its download / one transcode", b.runs, 1, b.cyclemark("streams", "trace", b.path("rip.mp4")).run, transcode)
}

// workers prints the time that two workers take for a title of two pieces, over that of one.
// A piece can use many cores, so taskset gives each worker half of them.
func (b *bench) workers() error {
	film, half := b.path("pieces.mp4"), runtime.NumCPU()/2
	if runtime.GOOS != "linux" || half == 0 {
		fmt.Println("\nThe part workers needs Linux and two cores")
		return nil
	}
	if _, err := b.footage(size{640 / b.shrink &^ 1, 360 / b.shrink &^ 1}, 120, " -c:v libx264 -preset ultrafast -crf 16", film).run(); err != nil {
		return err
	}
	pinned := func(n int, j job) []string {
		return append([]string{"taskset", "-c", fmt.Sprintf("%d-%d", n*half, (n+1)*half-1)}, j.args...)
	}
	// The first worker is issue itself. The processor time is its alone.
	with := func(second bool) func() (cost, error) {
		return func() (cost, error) {
			if err := errors.Join(os.RemoveAll(b.path("pieces")), os.WriteFile(b.path("one.txt"), []byte("p0\n"), 0o600)); err != nil {
				return cost{}, err
			}
			if _, err := b.cyclemark("pieces", "init").run(); err != nil {
				return cost{}, err
			}
			if args := pinned(1, b.cyclemark("pieces", "worker")); second {
				worker := exec.Command(args[0], args[1:]...)
				if err := worker.Start(); err != nil {
					return cost{}, err
				}
				defer func() { _, _ = worker.Process.Kill(), worker.Wait() }() // it says that it was killed
			}
			return job{args: pinned(0, b.cyclemark("pieces", "issue --quiet --stream --preset veryfast", film, "--to", b.path("one.txt")))}.run()
		}
	}
	pairedHeader("A stream of 120 s, on %d cores a worker; median of %d paired runs", half, b.runs)
	return paired("two workers / one", b.runs, 0.6, with(true), with(false))
}
