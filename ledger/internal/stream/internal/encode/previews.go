package encode

import (
	"bytes"
	"errors"
	"image"
	"image/jpeg"
	"math"

	"golang.org/x/image/draw"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
)

// previews takes the middle frame of each segment of the lowest rung as a thumbnail. In
// the first piece, the one with the most contrast is also the poster.
type previews struct {
	rung     plan.Rung
	cells    map[int]image.Rectangle // by frame
	sheet    *image.RGBA
	opening  bool
	poster   *image.YCbCr
	contrast float64
}

func newPreviews(v plan.Video, cut plan.Cut, piece int) *previews {
	p := &previews{rung: v.Rungs[len(v.Rungs)-1], cells: map[int]image.Rectangle{}, opening: piece == 0, contrast: -1}
	width, height := v.Thumbnail()
	var all image.Rectangle
	for i, s := 0, cut.Pieces[piece]; s < cut.Pieces[piece+1]; i, s = i+1, s+1 {
		cell := image.Rect(0, 0, width, height).Add(image.Pt(i%plan.SheetColumns*width, i/plan.SheetColumns*height))
		p.cells[(cut.Sample(s)+cut.Sample(s+1))/2], all = cell, all.Union(cell)
	}
	p.sheet = image.NewRGBA(all)
	return p
}

func (p *previews) add(number int, planes []byte) {
	cell, wanted := p.cells[number]
	if !wanted {
		return
	}
	// JPEG has the full range.
	frame := image.NewYCbCr(image.Rect(0, 0, p.rung.Width, p.rung.Height), image.YCbCrSubsampleRatio420)
	var sum, squares float64
	for i := range frame.Y {
		frame.Y[i] = level((int(planes[i]) - 16) * 255 / 219)
		sum, squares = sum+float64(frame.Y[i]), squares+float64(frame.Y[i])*float64(frame.Y[i])
	}
	for i, chroma := 0, planes[len(frame.Y):]; i < len(frame.Cb); i++ {
		frame.Cb[i], frame.Cr[i] = level(128+(int(chroma[i])-128)*255/224), level(128+(int(chroma[len(frame.Cb)+i])-128)*255/224)
	}
	draw.BiLinear.Scale(p.sheet, cell, frame, frame.Rect, draw.Src, nil)
	if contrast := math.Abs(squares - sum*sum/float64(len(frame.Y))); p.opening && contrast > p.contrast {
		p.poster, p.contrast = frame, contrast
	}
}

func level(value int) byte { return byte(min(max(value, 0), 255)) }

func (p *previews) save(as func(name string, data []byte) error) error {
	write := func(name string, picture image.Image, quality int) error {
		var file bytes.Buffer
		return errors.Join(jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}), as(name, file.Bytes()))
	}
	if err := write(plan.Sheet, p.sheet, 60); err != nil || p.poster == nil {
		return err
	}
	return write(plan.Poster, p.poster, 80)
}
