package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// serving prints the rate at which `cyclemark serve` gives out segments, over that of
// http.FileServer for the same bytes. Each server is a process of its own.
func (b *bench) serving() error {
	const mostViewers, requests = 100_000, 3000
	links, err := b.audience(mostViewers)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	folder := b.path("segments")
	ours := []string{"bin/cyclemark", "--ledger", b.path("served"), "serve", "--no-worker", "--listen", "127.0.0.1:0"}
	plain := []string{self, "-file-server", folder}
	var sizes map[string]int
	if _, err := against(ours, func(site string) (err error) {
		sizes, err = saveSegments(site+links[0], folder)
		return err
	}); err != nil {
		return err
	}
	total := 0
	for _, size := range sizes {
		total += size
	}
	fmt.Printf("\n%d connections ask %d times for %d segments of a ladder from %s and its sound, of %d kB on average; median of %d paired runs\n",
		connections, requests, len(sizes), b.sizes()[0], total/len(sizes)/1000, b.runs)
	fmt.Printf("%-40s %9s %10s %6s %6s %9s\n", "", "ours, a s", "FileServer", "ratio", "target", "CPU ratio")
	for i, name := range []string{"a viewer for each connection", "a new viewer for each request"} {
		var rate, plainRate, ratio, processor []float64
		for range b.runs {
			c, err := against(ours, load(links[:[]int{connections, requests}[i]], sizes, requests))
			p, plainErr := against(plain, load([]string{""}, sizes, requests))
			if err := errors.Join(err, plainErr); err != nil {
				return err
			}
			rate, plainRate = append(rate, requests/c.seconds), append(plainRate, requests/p.seconds)
			ratio, processor = append(ratio, p.seconds/c.seconds), append(processor, c.processorSeconds/p.processorSeconds)
		}
		fmt.Printf("%-40s %9.0f %10.0f %6.2f %6.1f %9.2f\n", name, median(rate), median(plainRate), median(ratio), 0.4, median(processor))
	}

	// The least of the segments keeps this short.
	least := slices.MinFunc(slices.Collect(maps.Keys(sizes)), func(a, b string) int { return sizes[a] - sizes[b] })
	for _, viewers := range []int{connections, mostViewers / 5, mostViewers} {
		c, err := against(ours, load(links[:viewers], map[string]int{least: sizes[least]}, max(viewers, requests)))
		if err != nil {
			return err
		}
		fmt.Printf("%-40s %9.0f\n", fmt.Sprintf("peak MB, after %d viewers", viewers), c.peakMB)
	}
	return nil
}

// audience streams a short film to so many viewers, and returns their links.
func (b *bench) audience(viewers int) (links []string, err error) {
	seconds := b.seconds * 0.4
	picture, sound, film, people := b.path("served.mp4"), b.path("served.wav"), b.path("served-film.mp4"), b.path("audience.txt")
	var list []byte
	for n := range viewers {
		list = fmt.Appendf(list, "v%d@example.org\n", n)
	}
	_, err = runAll(b.footage(b.sizes()[0], seconds, " -c:v libx264 -preset ultrafast -crf 18", picture), b.music(seconds, sound), b.dub(picture, sound, film))
	if err := errors.Join(err, os.WriteFile(people, list, 0o600)); err != nil {
		return nil, err
	}
	issue := exec.Command("bin/cyclemark", "--ledger", b.path("served"), "issue", film, "--to", people, "--stream", "--preset", "veryfast", "--json")
	var complaints strings.Builder
	issue.Stderr = &complaints
	lines, err := issue.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", issue, err, &complaints)
	}
	for line := range strings.Lines(string(lines)) {
		var viewer struct{ Link string }
		if err := json.Unmarshal([]byte(line), &viewer); err != nil {
			return nil, err
		}
		links = append(links, viewer.Link)
	}
	return links, nil
}

// serveFiles is the plain server.
func serveFiles(folder string) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Printf("http://%s/\n", listener.Addr())
	return http.Serve(listener, http.FileServer(http.Dir(folder)))
}
