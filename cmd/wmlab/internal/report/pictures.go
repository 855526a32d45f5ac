package report

import (
	"fmt"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/chart"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/document"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/measure"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/media"
)

func picturesSection(pictures []result.Picture) (document.Section, error) {
	s := document.Section{Title: "What the mark looks like"}
	for i, p := range pictures {
		block, err := pictureBlock(p, fmt.Sprintf("figures/picture-%d-", i+1))
		if err != nil {
			return s, err
		}
		s.Blocks = append(s.Blocks, block)
	}
	return s, nil
}

func pictureBlock(p result.Picture, stem string) (document.Block, error) {
	q := p.Quality
	block := document.Block{Heading: fmt.Sprintf("%s, %s", p.File, p.Kind), Figures: []document.Figure{
		{Name: stem + "source", Data: p.Source, Caption: "Source"},
		{Name: stem + "marked", Data: p.Marked, Caption: "Marked"},
		{Name: stem + "difference", Data: p.Difference, Caption: fmt.Sprintf("Difference, times %d", measure.Amplification)},
	}}
	if p.Kind == media.Video {
		block.Text = fmt.Sprintf("The middle frame, at strength %.3g and hold %d. Luma PSNR %.1f dB, RGB PSNR %.1f dB.", q.Strength, p.Setting.Hold, q.LumaPSNR, q.RGBPSNR)
		for i := range block.Figures {
			block.Figures[i].Name += ".png"
		}
		return block, nil
	}
	block.Text = fmt.Sprintf("Spectrograms at strength %.3g. SNR %.1f dB. From black to white is %d dB.", q.Strength, q.SNR, measure.SpectrogramRange)
	block.Figures[2].Caption = fmt.Sprintf("Difference, raised by %d dB", measure.DifferenceGain)
	for i := range block.Figures {
		f := &block.Figures[i]
		framed, err := chart.Spectrogram(f.Data, p.Start, p.End, p.Hertz)
		if err != nil {
			return block, err
		}
		f.Name, f.Data = f.Name+".svg", framed
	}
	return block, nil
}
