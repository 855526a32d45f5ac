package watch

import (
	"bytes"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
)

const (
	// crowdBlock is the size in which segments are read. crowdBlocks of them are 256 MB.
	crowdBlock, crowdBlocks = 64 << 10, 4096
	// crowdLife is short, so that damage to a file is still found and mended.
	crowdLife = 2 * time.Second
)

// crowd spares reading and checking the same bytes again for viewers who watch in step, as
// at a premiere. It keeps a block only when that is asked for twice within crowdLife.
type crowd struct{ blocks *lru.Cache[blockKey, recent] }

type blockKey struct {
	sha256 string
	offset int64
}

// recent has no data if the block was read only once.
type recent struct {
	data []byte
	read time.Time
}

func newCrowd() crowd {
	blocks, _ := lru.New[blockKey, recent](crowdBlocks) // it fails only for no room at all
	return crowd{blocks}
}

// readAt fills p from a blob, and uses read from the first block that it does not have.
func (c crowd) readAt(sha256 string, p []byte, offset int64, now time.Time, read func(p []byte, offset int64) error) error {
	if offset%crowdBlock != 0 {
		return read(p, offset)
	}
	fresh := func(offset int64) (recent, bool) {
		r, found := c.blocks.Get(blockKey{sha256, offset})
		return r, found && now.Sub(r.read) < crowdLife
	}
	for len(p) > 0 {
		r, found := fresh(offset)
		if !found || len(r.data) < min(len(p), crowdBlock) {
			break
		}
		n := copy(p, r.data)
		p, offset = p[n:], offset+int64(n)
	}
	if len(p) == 0 {
		return nil
	}
	if err := read(p, offset); err != nil {
		return err
	}
	for ; len(p) > 0; p, offset = p[min(len(p), crowdBlock):], offset+crowdBlock {
		next := recent{read: now}
		if r, found := fresh(offset); len(r.data) >= min(len(p), crowdBlock) && found {
			continue
		} else if found {
			next.data = bytes.Clone(p[:min(len(p), crowdBlock)])
		}
		c.blocks.Add(blockKey{sha256, offset}, next)
	}
	return nil
}
