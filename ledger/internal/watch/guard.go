package watch

import (
	"context"
	"errors"
	"io"
	"time"
)

// guarded ends a download that is under way when its link ends, and notes what was read.
type guarded struct {
	content
	ctx     context.Context
	links   *Links
	link    *Link
	visitor Visitor
	checked time.Time
	err     error
	// size is the content's, and the bytes from first to before next were read in one run.
	size, first, next int64
}

func (ls *Links) guard(ctx context.Context, link *Link, v Visitor, c content) *guarded {
	g := &guarded{content: c, ctx: ctx, links: ls, link: link, visitor: v, checked: time.Now()}
	g.size, _ = c.Seek(0, io.SeekEnd) // these fail only before the start
	_, _ = c.Seek(0, io.SeekStart)
	return g
}

func (g *guarded) Seek(offset int64, whence int) (at int64, err error) {
	g.note()
	at, err = g.content.Seek(offset, whence)
	g.first, g.next = at, at
	return at, err
}

func (g *guarded) Read(p []byte) (n int, err error) {
	if time.Since(g.checked) > staleAfter {
		link, err := g.links.LookUp(g.ctx, g.link.Copy.ID)
		if err == nil {
			err = g.links.Usable(link, g.visitor.Secrets)
		}
		if err == nil && g.whole && !link.Rules.Download && link.Streamed() {
			err = ErrNoDownload
		}
		if g.checked, g.err = time.Now(), err; err != nil {
			return 0, err
		}
	}
	n, err = g.content.Read(p)
	if g.next += int64(n); err != nil && !errors.Is(err, io.EOF) {
		g.err = err
	}
	return n, err
}

// leastRun, in bytes, is more than a browser takes of a file to learn its length.
const leastRun = 1 << 20

// note takes the bytes of a run to be spread evenly over the content's seconds.
func (g *guarded) note() {
	if run := g.next - g.first; g.end > g.start && run > 0 && run >= min(leastRun, g.size/2) {
		at := func(offset int64) float64 { return g.start + (g.end-g.start)*float64(offset)/float64(g.size) }
		device := g.links.device(g.link, g.visitor.Secrets)
		if device == "" {
			device = g.links.mac("visitor", g.link.Copy.ID+" "+g.visitor.Address+" "+g.visitor.Agent)
		}
		g.links.notes.fetched(g.link, device[:12], at(g.first), at(g.next))
	}
	g.first = g.next
}
