package extract

import (
	"context"
	"fmt"
	"strings"

	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/sync"
)

// searchAgainst reads the file blind, and then against the original.
func (p *part) searchAgainst(ctx context.Context) error {
	original, err := media.Open(ctx, p.Reference)
	if err != nil {
		return err
	}
	defer original.Close() //nolint:errcheck // it was only read
	if err := p.searchBlind(ctx); err != nil {
		return err
	}

	reference := p.reference(original)
	p.sourceSeconds = original.Duration
	var withoutOpenCV bool
	for _, stream := range p.streams {
		reference.Options = p.searchOptions(stream, 1-blindShare)
		reference.Scheme, reference.Residuals = p.schemeOf(stream), p.observeFrames(stream, original)
		c, err := reference.Read(ctx, p.file, stream)
		p.add(marksOf(c.Finds, stream.Name, 0), func(m *Mark) { m.Referenced = true })
		switch {
		case err != nil && (len(p.Marks) == 0 || p.All || ctx.Err() != nil):
			return err
		case err != nil:
			p.warn(strings.TrimPrefix(err.Error(), p.file.Name+": ")) // one answer is all that was asked for
		case c.Skipped:
		case !c.Matched:
			p.warn(fmt.Sprintf("%s does not match the original %s, so it was read blind only", stream.Name, original.Name))
		case c.OriginalMarked:
			p.warn(fmt.Sprintf("%s: the original %s seems to be a marked copy, and its payload was left out; give the unmarked source", stream.Name, original.Name))
		}
		withoutOpenCV = withoutOpenCV || c.WithoutOpenCV && (p.list == nil || !c.Matched)
	}
	if withoutOpenCV && len(p.Marks) == 0 {
		p.warn("this build has no OpenCV, which finds filmed screens that are small, tilted or seen from the side; `make opencv` builds one that has")
	}
	return nil
}

func (p *part) reference(original *media.File) sync.Reference {
	reference := sync.Reference{Original: original, Scheme: p.scheme, Near: p.Near, Residuals: p.observeStill()}
	if p.Progress != nil {
		reference.Progress = func(seconds float64) { p.Progress(seconds, original.Duration) }
	}
	return reference
}

func (p *part) warn(message string) { p.Warnings = append(p.Warnings, message) }
