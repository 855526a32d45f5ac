package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// refuse makes an error that the container is to blame for, and names others if they would do.
func (p *Plan) refuse(format string, args ...any) error {
	var endings []string
	for _, extension := range []string{Extension(p.Source.Path), "mkv", "mp4", "mov", "flac"} {
		c, found := findContainer(func(c container) bool { return c.extensions.has(extension) })
		if found && c.muxer != p.container.muxer && !slices.Contains(endings, "."+extension) && len(endings) < 2 && p.wouldTake(c) {
			endings = append(endings, "."+extension)
		}
	}
	if len(endings) == 0 {
		return fmt.Errorf(format, args...)
	}
	return fmt.Errorf("%s; name the output %s", fmt.Sprintf(format, args...), strings.Join(endings, " or "))
}

// wouldTake reports whether a container has a place for every stream.
func (p *Plan) wouldTake(c container) bool {
	sounds, native := 0, c.demuxer == p.Source.Format.Name && c.extensions.has(Extension(p.Source.Path))
	for _, s := range p.Source.Streams {
		if s.Type == probe.Audio {
			sounds++
		}
		takes := true
		switch codecs := c.codecs(s.Type); {
		case slices.Contains(p.Changed, s):
			// Matroska has lossless codecs of ffmpeg's own for any picture and sound.
			takes = c.muxer == "matroska" || codecs.has(s.Codec) && p.encodable(s) && p.CRF == nil && p.Preset == "" && !p.Lossless
		case s.Decodable():
			takes = codecs.has(s.Codec) || native
		case s.Type == probe.Subtitle:
			takes = codecs.has(s.Codec) || native || textSubtitles.has(s.Codec) && textSubtitles.has(codecs.first())
		case s.Type == probe.Attachment:
			takes = c.muxer == "matroska"
		}
		if !takes || c.oneSound && sounds > 1 {
			return false
		}
	}
	return true
}

func (p *Plan) noRoom(s *probe.Stream) error {
	return p.refuse("%s cannot go into %s", s.Title(), p.target())
}

func (p *Plan) checkRoom() error {
	sounds := 0
	for _, s := range p.Source.Streams {
		if !s.Decodable() {
			continue
		}
		if s.Type == probe.Audio {
			sounds++
		}
		if p.container.codecs(s.Type) == "" || s.Type == probe.Audio && sounds > 1 && p.container.oneSound {
			return p.noRoom(s)
		}
		if p.Packed != "" && p.container.muxer == "wav" {
			return p.refuse("its samples are %s packed to pass for PCM, which ffmpeg cannot write again", p.Packed)
		}
	}
	if p.container.muxer == "mxf" && !p.hasVideo() {
		if sounds > 1 || p.Changed[0].Channels > 1 {
			return p.refuse("ffmpeg cannot write MXF with no picture and more than one channel")
		}
		p.container.muxer = "mxf_opatom" // Avid's kind, with one track to a file
	}
	return nil
}
