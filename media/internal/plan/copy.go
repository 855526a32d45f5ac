package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
)

const textSubtitles words = "subrip mov_text webvtt ass text"

// copy carries over a stream that is not changed, or says what becomes of it.
func (p *Plan) copy(s *probe.Stream) error {
	switch s.Type {
	case probe.Cover:
		return nil // placed last, where ffmpeg lists covers
	case probe.Subtitle:
		return p.copySubtitles(s)
	case probe.Attachment:
		if p.container.muxer != "matroska" {
			return p.noRoom(s)
		}
		p.add(s, 1, s.Index).set("c", "copy")
	case probe.Data:
		p.copyData(s)
	default:
		return p.copyMedia(s)
	}
	return nil
}

func (p *Plan) copyMedia(s *probe.Stream) error {
	if !s.Decodable() {
		p.warn("%s is left out: %s", s.Title(), "ffmpeg finds nothing in it that it can read")
		return nil
	}
	native := p.SameContainer() && Extension(p.Name) == Extension(p.Source.Path)
	if !native && !p.container.codecs(s.Type).has(s.Codec) {
		return p.noRoom(s)
	}
	p.Copies = true
	p.add(s, 1, s.Index).set("c", "copy")
	return nil
}

// sparseInput returns the input for streams with long pauses. ffmpeg reads
// ahead for their next packet, which would drag copied sound or pictures from
// the same input out of step with the rest.
func (p *Plan) sparseInput() int {
	p.Copies = true
	dense := slices.ContainsFunc(p.Source.Streams, func(s *probe.Stream) bool {
		return s.Decodable() && !slices.Contains(p.Changed, s)
	})
	if dense && p.sparse == 1 {
		p.sparse = p.addInput(p.sourceInput()...)
	}
	return p.sparse
}

func (p *Plan) copySubtitles(s *probe.Stream) error {
	usual := p.container.subtitles.first()
	switch {
	case p.container.subtitles.has(s.Codec):
		p.add(s, p.sparseInput(), s.Index).set("c", "copy")
	case textSubtitles.has(s.Codec) && textSubtitles.has(usual):
		p.warn("%s is written as %s, which may lose its styling", s.Title()+" cannot go into "+p.target()+", so it", usual)
		p.add(s, p.sparseInput(), s.Index).set("c", usual)
	case p.SameContainer() && Extension(p.Name) == Extension(p.Source.Path):
		p.warn("%s is left out: ffmpeg cannot write it into %s", s.Title(), p.target())
	default:
		return p.noRoom(s)
	}
	return nil
}

func (p *Plan) copyData(s *probe.Stream) {
	switch {
	case p.Movie != nil:
		p.warn("%s is left out: %s", s.Title(), "it is damaged, or only points into the old samples")
	case s.CodecTag == "tmcd", s.CodecTag == "text" && len(p.Source.Chapters) > 0, s.Codec == "dvd_nav_packet":
		// The muxer makes timecode and chapter tracks afresh, and DVD navigation only indexes the old bytes.
	case s.CodecTag == "gpmd" && p.container.isMP4():
		p.add(s, p.sparseInput(), s.Index).set("c", "copy", "tag", "gpmd")
	case p.container.muxer == "mpegts" && p.SameContainer() && words("klv timed_id3 bin_data").has(s.Codec):
		p.add(s, p.sparseInput(), s.Index).set("c", "copy")
	default:
		p.warn("%s is left out: ffmpeg cannot write this data into %s", s.Title(), p.target())
	}
}

func dispositions(s *probe.Stream) string {
	var set []string
	for _, name := range slices.Sorted(maps.Keys(s.Disposition)) {
		if s.Disposition[name] == 1 {
			set = append(set, name)
		}
	}
	if len(set) == 0 {
		return "0"
	}
	return strings.Join(set, "+")
}

func sortedNames(tags probe.Tags) []string { return slices.Sorted(maps.Keys(tags)) }

// isStatistic reports whether a tag describes the old bytes, and would be false of new ones.
func isStatistic(name string) bool {
	const statistics words = "BPS BPS-* DURATION DURATION-* NUMBER_OF_* _STATISTICS_* ITUNSMPB"
	return statistics.has(strings.ToUpper(name))
}
