package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const connections = 200

// against starts a server, which prints its address, and returns what it costs to
// answer a client. The time is the client's alone.
func against(args []string, client func(site string) error) (c cost, err error) {
	server := exec.Command(args[0], args[1:]...)
	printed, err := server.StdoutPipe()
	if err != nil {
		return c, err
	}
	if err := server.Start(); err != nil {
		return c, err
	}
	err = fmt.Errorf("%v printed no address", server)
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if address, bad := url.Parse(lines.Text()); bad == nil && address.Host != "" {
			start := time.Now()
			err = client("http://" + address.Host)
			c.seconds, c.peakMB = time.Since(start).Seconds(), peakMB(server.Process.Pid)
			break
		}
	}
	_ = server.Process.Kill()
	_ = server.Wait() // it says that it was killed
	c.processorSeconds = (server.ProcessState.UserTime() + server.ProcessState.SystemTime()).Seconds()
	return c, err
}

// fetch fails on any answer but the whole of what was asked for.
func fetch(client *http.Client, address string, to io.Writer, buffer []byte) (size int, err error) {
	reply, err := client.Get(address)
	if err != nil {
		return 0, err
	}
	defer reply.Body.Close() //nolint:errcheck // it was only read
	if reply.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("%s: %s", address, reply.Status)
	}
	n, err := io.CopyBuffer(struct{ io.Writer }{to}, reply.Body, buffer) // io.Discard's own buffer would be the limit
	return int(n), err
}

// saveSegments writes a link's segments to a folder, and returns their sizes by name.
func saveSegments(link, folder string) (map[string]int, error) {
	var index, playlists bytes.Buffer
	if _, err := fetch(http.DefaultClient, link+"/index.m3u8", &index, nil); err != nil {
		return nil, err
	}
	for _, name := range regexp.MustCompile(`[\w-]+\.m3u8`).FindAllString(index.String(), -1) {
		if _, err := fetch(http.DefaultClient, link+"/"+name, &playlists, nil); err != nil {
			return nil, err
		}
	}
	sizes, err := map[string]int{}, os.Mkdir(folder, 0o700)
	for name := range strings.FieldsSeq(playlists.String()) {
		var segment bytes.Buffer
		if err == nil && name[0] != '#' {
			if sizes[name], err = fetch(http.DefaultClient, link+"/"+name, &segment, nil); err == nil {
				err = os.WriteFile(filepath.Join(folder, name), segment.Bytes(), 0o600)
			}
		}
	}
	return sizes, err
}

// load returns a client that takes the links in turn, and stops at the first error.
func load(links []string, sizes map[string]int, requests int) func(site string) error {
	names := slices.Sorted(maps.Keys(sizes))
	return func(site string) error {
		var all errgroup.Group
		var asked atomic.Int64
		for range connections {
			all.Go(func() error {
				client, buffer := &http.Client{Transport: &http.Transport{}}, make([]byte, 256<<10)
				defer client.CloseIdleConnections()
				for n := int(asked.Add(1)); n <= requests; n = int(asked.Add(1)) {
					name := names[n%len(names)]
					if size, err := fetch(client, site+links[n%len(links)]+"/"+name, io.Discard, buffer); err != nil {
						return err
					} else if size != sizes[name] {
						return fmt.Errorf("%s has %d bytes, and had %d", name, size, sizes[name])
					}
				}
				return nil
			})
		}
		return all.Wait()
	}
}
