package plan

import (
	"slices"

	"github.com/cyclemark/cyclemark/media/internal/boxes"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// From one MP4 or QuickTime file to another, ffmpeg writes only the pictures,
// the sound and the subtitles. Everything else is taken over box by box, since
// ffmpeg cannot write most of what cameras and phones add.

// isTrack tells the streams that an MP4 keeps as tracks from cover art, which is a tag.
func isTrack(s *probe.Stream) bool {
	return s.Type != probe.Cover || s.Disposition["timed_thumbnails"] == 1
}

func (p *Plan) trackNumber(s *probe.Stream) (number int) {
	for _, earlier := range p.Source.Streams[:s.Index] {
		if isTrack(earlier) {
			number++
		}
	}
	return number
}

// checkMovie drops the source's index unless it can be used for this copy.
func (p *Plan) checkMovie() {
	tracks := slices.DeleteFunc(slices.Clone(p.Source.Streams), func(s *probe.Stream) bool { return !isTrack(s) })
	if p.Movie != nil && (!p.container.isMP4() || p.Movie.Tracks() != len(tracks)) {
		p.Movie = nil
	}
}

// keepVerbatim reports whether a stream that is not changed is taken over without ffmpeg.
func (p *Plan) keepVerbatim(s *probe.Stream) bool {
	switch {
	case p.Movie == nil, s.Frames > 0 && (s.Decodable() || s.Type == probe.Subtitle && p.container.subtitles.has(s.Codec)):
		return false
	case !isTrack(s):
	case p.Movie.Portable(p.trackNumber(s)):
		p.verbatim = append(p.verbatim, p.trackNumber(s))
	default:
		return false
	}
	if s.Timed() && s.Frames > 0 {
		p.warn("%s is copied as it is: %s", s.Title(), "ffmpeg cannot decode it")
	}
	p.kept = append(p.kept, s)
	return true
}

// restores reports whether a stream's side data of this type is in a box that is taken over.
func (p *Plan) restores(s *probe.Stream, kind string) bool {
	_, inHeader := probe.Find(s.SideData, kind)
	return p.Movie != nil && inHeader && kind != probe.DolbyVision
}

// Complete puts into the file that ffmpeg wrote what it could not.
func (p *Plan) Complete(file boxes.ReaderWriterAt, size int64) error {
	if p.Movie != nil {
		return p.Movie.Restore(file, size, p.verbatim)
	}
	for track, matrix := range p.matrices {
		if err := boxes.SetMatrix(file, size, track, matrix); err != nil {
			return err
		}
	}
	return nil
}
