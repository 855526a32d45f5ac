package main

import (
	"fmt"
	"os"
	"strings"
)

func (b *bench) cyclemark(ledger, options string, files ...string) job {
	args := append([]string{"bin/cyclemark", "--ledger", b.path(ledger)}, strings.Fields(options)...)
	return job{args: append(args, files...)}
}

// issue gives a master to so many people. Without --stream, their folder is named after the ledger.
func (b *bench) issue(ledger, master string, people int, options string) (cost, error) {
	var list []byte
	for n := range people {
		list = fmt.Appendf(list, "p%d\n", n)
	}
	path := b.path(fmt.Sprint(people, ".txt"))
	j := b.cyclemark(ledger, "issue --quiet "+options, master, "--to", path)
	if !strings.Contains(options, "--stream") {
		j.args = append(j.args, "--out", b.path(ledger+"-copies"))
	}
	if err := os.WriteFile(path, list, 0o600); err != nil {
		return cost{}, err
	}
	return j.run()
}

// paired prints the median ratio of two things that are measured in turn.
func paired(name string, runs int, target float64, ours, other func() (cost, error)) error {
	var oursSeconds, otherSeconds, wall, processor []float64
	for range runs {
		a, err := ours()
		if err != nil {
			return err
		}
		b, err := other()
		if err != nil {
			return err
		}
		oursSeconds, otherSeconds = append(oursSeconds, a.seconds), append(otherSeconds, b.seconds)
		wall, processor = append(wall, a.seconds/b.seconds), append(processor, a.processorSeconds/b.processorSeconds)
	}
	fmt.Printf("%-40s %8.2f %8.2f %6.3g %6.3g %9.3g\n", name, median(oursSeconds), median(otherSeconds), median(wall), target, median(processor))
	return nil
}

func pairedHeader(format string, args ...any) {
	fmt.Printf("\n"+format+"\n", args...)
	fmt.Printf("%-40s %8s %8s %6s %6s %9s\n", "", "first, s", "second", "ratio", "target", "CPU ratio")
}

// copies prints the time of one issue over that of a wmembed for each copy.
func (b *bench) copies() error {
	const count, encoder = 20, "--crf 18 --preset faster"
	picture, sound, film, seconds := b.path("picture.mp4"), b.path("sound.wav"), b.path("master.mp4"), b.seconds/4
	if _, err := runAll(b.footage(b.sizes()[0], seconds, " -c:v libx264 -preset faster -crf 20", picture), b.music(seconds, sound), b.dub(picture, sound, film)); err != nil {
		return err
	}
	pairedHeader("%d copies of %g s of %s, with sound; one run", count, seconds, b.sizes()[0])
	return paired("issue / wmembed for each", 1, 1.1,
		func() (cost, error) { return b.issue("twenty", film, count, encoder) },
		func() (sum cost, err error) {
			for i := 0; i < count && err == nil; i++ {
				var c cost
				c, err = b.embed(encoder, film, b.path("copy.mp4")).run()
				sum.seconds, sum.processorSeconds = sum.seconds+c.seconds, sum.processorSeconds+c.processorSeconds
			}
			return sum, err
		})
}

// titles prints the time of a trace among many titles, over that with only the leak's.
// One copy is encoded, and the rest are only recorded.
func (b *bench) titles() error {
	const titles, copiesEach, encoder = 100, 1000, "--crf 18 --preset veryfast"
	film, leak := b.path("one.mp4"), b.path("leak.mp4")
	if _, err := b.footage(size{640, 360}, b.seconds, " -c:v libx264 -preset veryfast -crf 20", film).run(); err != nil {
		return err
	}
	for _, ledger := range []string{"alone", "crowded"} {
		if _, err := b.issue(ledger, film, 1, encoder); err != nil {
			return err
		}
		if _, err := b.issue(ledger, film, copiesEach, encoder+" --detach"); err != nil {
			return err
		}
	}
	for n := 1; n < titles; n++ { // an index costs the same for a picture of any size
		other := b.path(fmt.Sprint("other", n, ".mp4"))
		source := fmt.Sprintf("life=s=32x18:r=5:seed=%d:ratio=0.4:mold=20,scale=128:72", n)
		if _, err := plainFFmpeg(fmt.Sprintf("-f lavfi -i %s -t %g -pix_fmt yuv420p -preset ultrafast", source, b.seconds), other).run(); err != nil {
			return err
		}
		if _, err := b.issue("crowded", other, copiesEach, "--detach"); err != nil {
			return err
		}
	}
	trace := func(ledger string) func() (cost, error) {
		return func() (cost, error) {
			if _, err := convert(b.path(ledger+"-copies/one-p0.mp4"), fmt.Sprintf("-ss %g -t 3 -crf 23", b.seconds/2), leak).run(); err != nil {
				return cost{}, err
			}
			return b.cyclemark(ledger, "trace", leak).run()
		}
	}
	if _, err := trace("crowded")(); err != nil { // it builds the indexes that a worker would have
		return err
	}
	pairedHeader("A leak of 3 s; titles of %g s, with %d copies each; median of %d paired runs", b.seconds, copiesEach, b.runs)
	return paired(fmt.Sprintf("trace among %d titles / with one", titles), b.runs, 3, trace("crowded"), trace("alone"))
}
