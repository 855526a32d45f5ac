package plan

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

func (p *Plan) covers() (covers []*probe.Stream) {
	for _, s := range p.Source.Streams {
		if s.Type == probe.Cover {
			covers = append(covers, s)
		}
	}
	return covers
}

// placeCovers keeps cover art. ffmpeg reads it from Matroska and Ogg as a
// stream but does not write it so: there it has to be an attachment or a tag.
func (p *Plan) placeCovers(ctx context.Context) error {
	for i, s := range p.covers() {
		var err error
		switch {
		case slices.Contains(p.kept, s):
		case !p.container.covers || s.Width == 0 || p.Movie != nil:
			p.warn("%s is left out: ffmpeg cannot write this picture into %s", s.Title(), p.target())
		case p.container.muxer == "matroska":
			err = p.attachCover(ctx, s)
		case p.container.muxer == "ogg" && i > 0:
			p.warn("%s is left out: ffmpeg writes only one picture into %s", s.Title(), p.target())
		case p.container.muxer == "ogg":
			err = p.tagCover(ctx, s)
		default:
			p.add(s, 1, s.Index).set("c", "copy")
		}
		if err != nil {
			return fmt.Errorf("keeping %s: %w", s.Title(), err)
		}
	}
	return nil
}

func (p *Plan) readCover(ctx context.Context, s *probe.Stream) ([]byte, error) {
	args := append(p.Source.Input(), "-nostdin", "-map", "0:"+strconv.Itoa(s.Index), "-c", "copy", "-frames", "1", "-f", "image2pipe", "pipe:1")
	picture, _, err := ffmpeg.Output(ctx, "ffmpeg", args...)
	return picture, err
}

func (p *Plan) writeScratch(s *probe.Stream, content []byte) (string, error) {
	if p.scratch == "" {
		folder, err := os.MkdirTemp("", "cyclemark-*")
		if err != nil {
			return "", err
		}
		p.scratch = folder
	}
	path := filepath.Join(p.scratch, "stream"+strconv.Itoa(s.Index))
	return path, os.WriteFile(path, content, 0o600)
}

func imageType(s *probe.Stream) string { return strings.Replace(s.Codec, "mjpeg", "jpeg", 1) }

func (p *Plan) attachCover(ctx context.Context, s *probe.Stream) error {
	picture, err := p.readCover(ctx, s)
	if err != nil {
		return err
	}
	path, err := p.writeScratch(s, picture)
	if err != nil {
		return err
	}
	p.outputs = append(p.outputs, "-attach", ffmpeg.URL(path))
	o := output{&p.outputs, strconv.Itoa(p.mapped)}
	p.mapped++
	p.kept = append(p.kept, s)
	o.set("map_metadata:s", "1:s:"+strconv.Itoa(s.Index), "metadata:s", "mimetype=image/"+imageType(s))
	o.set("metadata:s", "filename="+cmp.Or(s.Tags.Get("filename"), "cover."+strings.Replace(imageType(s), "jpeg", "jpg", 1)))
	return nil
}

// pictureRole returns the number that ID3 and FLAC have for what ffmpeg gives as a comment.
func pictureRole(s *probe.Stream) int {
	const frontCover = 3
	roles := []string{"Other", "32x32 pixels 'file icon'", "Other file icon", "Cover (front)", "Cover (back)", "Leaflet page"}
	if role := slices.Index(roles, s.Tags.Get("comment")); role >= 0 {
		return role
	}
	return frontCover
}

// tagCover puts a FLAC picture block into a Vorbis comment, by way of a file
// since it is too long for a command line.
func (p *Plan) tagCover(ctx context.Context, s *probe.Stream) error {
	picture, err := p.readCover(ctx, s)
	if err != nil {
		return err
	}
	const bitsAPixel = 24
	number := func(block []byte, value int) []byte { return binary.BigEndian.AppendUint32(block, uint32(value)) }
	text := func(block []byte, value string) []byte { return append(number(block, len(value)), value...) }
	block := text(text(number(nil, pictureRole(s)), "image/"+imageType(s)), s.Tags.Get("title"))
	for _, value := range []int{s.Width, s.Height, bitsAPixel, 0} {
		block = number(block, value)
	}
	encoded := base64.StdEncoding.EncodeToString(text(block, string(picture)))
	path, err := p.writeScratch(s, []byte(";FFMETADATA1\nMETADATA_BLOCK_PICTURE="+strings.ReplaceAll(encoded, "=", `\=`)+"\n"))
	if err != nil {
		return err
	}
	input := p.addInput("-f", "ffmetadata", "-i", ffmpeg.URL(path))
	sound := max(0, slices.IndexFunc(p.kept, func(s *probe.Stream) bool { return s.Type == probe.Audio }))
	output{&p.outputs, strconv.Itoa(sound)}.set("map_metadata:s", strconv.Itoa(input)+":g")
	p.kept = append(p.kept, s)
	return nil
}
