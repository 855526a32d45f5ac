package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path"

	"github.com/cyclemark/cyclemark/ledger"
)

// viewers prints the time to issue and trace a streamed title for many viewers, over
// that for a tenth of them. The variants are encoded beforehand.
func (b *bench) viewers() error {
	const many, seconds, options = 100_000, 45, "--stream --preset veryfast"
	film, leak := b.path("streamed.mp4"), b.path("download.mp4")
	if _, err := b.footage(size{320, 180}, 8, " -c:v libx264 -preset veryfast -crf 18", b.path("brief.mp4")).run(); err != nil {
		return err
	}
	slowed := fmt.Sprintf("-vf setpts=%d/8*PTS,framerate=24:scene=100 -preset veryfast -crf 18", seconds) // a loop would have look-alike frames
	if _, err := convert(b.path("brief.mp4"), slowed, film).run(); err != nil {
		return err
	}
	if _, err := b.issue("first", film, 1, options); err != nil {
		return err
	}
	if err := download(b.path("first"), leak); err != nil {
		return err
	}
	issue := func(viewers int) func() (cost, error) {
		return func() (cost, error) {
			folder := b.path(fmt.Sprint(viewers))
			if err := errors.Join(os.RemoveAll(folder), os.CopyFS(folder, os.DirFS(b.path("first")))); err != nil {
				return cost{}, err
			}
			return b.issue(fmt.Sprint(viewers), film, viewers, options)
		}
	}
	pairedHeader("%d viewers of a title of %d s, and %d; median of %d paired runs", many, seconds, many/10, b.runs)
	if err := paired("issue", b.runs, 10, issue(many), issue(many/10)); err != nil {
		return err
	}
	return paired("trace the whole download", b.runs, 10,
		b.cyclemark(fmt.Sprint(many), "trace", leak).run, b.cyclemark(fmt.Sprint(many/10), "trace", leak).run)
}

// download saves what the first viewer's link gives.
func download(folder, out string) error {
	l, err := ledger.Open(context.Background(), folder)
	if err != nil {
		return err
	}
	defer l.Close() //nolint:errcheck // all was committed
	copies, err := l.Copies(context.Background(), "")
	if err != nil {
		return err
	}
	reply := httptest.NewRecorder()
	if err := l.ServeLink(reply, httptest.NewRequest(http.MethodGet, "/", nil), path.Base(copies[0].Link), "film.mp4"); err != nil {
		return err
	}
	return os.WriteFile(out, reply.Body.Bytes(), 0o600)
}
