package still

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// grid is ffprobe's account of a picture that is coded in tiles, as phones code theirs.
type grid struct {
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Left   int    `json:"horizontal_offset"`
	Top    int    `json:"vertical_offset"`
	Tiles  []tile `json:"subcomponents"`
}

type tile struct {
	Stream int `json:"stream_index"`
	Left   int `json:"tile_horizontal_offset"`
	Top    int `json:"tile_vertical_offset"`
}

// decodeHEIF has ffmpeg decode the primary picture of a HEIC or AVIF file.
func decodeHEIF(ctx context.Context, path string, format Format, check SizeCheck) (Picture, error) {
	refuse := func(err error) (Picture, error) {
		if errors.Is(err, ffmpeg.ErrMissing) || errors.Is(err, ffmpeg.ErrDied) || strings.Contains(err.Error(), "limit") {
			return Picture{}, err
		}
		return Picture{}, fmt.Errorf("the %s picture is damaged, or the installed ffmpeg cannot decode it (HEIC, and AVIF in tiles, need version 7 or later)", format)
	}
	file, err := probe.Open(ctx, path)
	if err != nil {
		return refuse(err)
	}
	g, err := primary(ctx, file)
	if err != nil {
		return refuse(err)
	}
	for _, t := range g.Tiles {
		s := file.Streams[t.Stream]
		if err := check(max(g.Width, t.Left+s.Width), max(g.Height, t.Top+s.Height)); err != nil {
			return Picture{}, err
		}
	}
	args := slices.Concat([]string{"-nostdin", "-noautorotate", "-threads", "1"}, ffmpeg.PixelLimit(), file.Input(),
		[]string{"-filter_complex", g.filter(), "-frames:v", "1", "-f", "rawvideo", "-"})
	p := Picture{Width: g.Width, Height: g.Height}
	if p.Pix, _, err = ffmpeg.Output(ctx, "ffmpeg", args...); err != nil {
		return refuse(err)
	}
	if len(p.Pix) != 2*p.Width*p.Height {
		return refuse(errors.New("no whole picture"))
	}
	return p, nil
}

// heifOrientation reads the properties irot, in quarter turns anticlockwise, and then
// imir, which flips from top to bottom or from left to right. ffmpeg 5 reports neither.
func heifOrientation(head []byte) (turns int, mirrored bool) {
	if _, value, _ := bytes.Cut(head, []byte("\x00\x00\x00\x09irot")); len(value) > 0 {
		turns = -int(value[0])
	}
	if _, value, _ := bytes.Cut(head, []byte("\x00\x00\x00\x09imir")); len(value) > 0 {
		turns, mirrored = turns+2*int(1-value[0]&1), true
	}
	return turns & 3, mirrored
}

// primary returns the largest picture, which leaves out thumbnails and gain maps.
// One that is coded whole is a grid of one tile.
func primary(ctx context.Context, file *probe.File) (best grid, err error) {
	var report struct {
		Groups []struct {
			Grids []grid `json:"components"`
		} `json:"stream_groups"`
	}
	if file.Version >= ffmpeg.V7_0 {
		text, _, err := ffmpeg.Output(ctx, "ffprobe", slices.Concat(ffmpeg.PixelLimit(), []string{"-of", "json", "-show_stream_groups"}, file.Input())...)
		if err = errors.Join(err, json.Unmarshal(text, &report)); err != nil {
			return grid{}, err
		}
	}
	var all []grid
	for _, group := range report.Groups {
		all = append(all, group.Grids...)
	}
	for _, s := range file.Streams {
		all = append(all, grid{Width: s.Width, Height: s.Height, Tiles: []tile{{Stream: s.Index}}})
	}
	unusable := func(t tile) bool {
		return t.Stream < 0 || t.Stream >= len(file.Streams) || file.Streams[t.Stream].PixelFormat == ""
	}
	for _, g := range all {
		if g.Width*g.Height > best.Width*best.Height && len(g.Tiles) > 0 {
			best = g
		}
	}
	if best.Tiles == nil || slices.ContainsFunc(best.Tiles, unusable) {
		return grid{}, errors.New("no picture")
	}
	return best, nil
}

func (g grid) filter() string {
	var graph string
	var places []string
	for _, t := range g.Tiles {
		graph += fmt.Sprintf("[0:%d]", t.Stream)
		places = append(places, fmt.Sprintf("%d_%d", t.Left, t.Top))
	}
	if len(places) > 1 {
		graph += fmt.Sprintf("xstack=inputs=%d:layout=%s,", len(places), strings.Join(places, "|"))
	}
	return graph + fmt.Sprintf("scale=out_range=full,format=gray16le,crop=%d:%d:%d:%d", g.Width, g.Height, g.Left, g.Top)
}
