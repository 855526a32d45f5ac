package serve

import (
	"context"
	"fmt"
	"slices"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/vtt"
)

// Subtitle is a track of text that came from beside the master. Its times are the master's.
type Subtitle struct {
	// Language is a tag of BCP 47, or "".
	Language, Label string
	WebVTT          []byte
}

// addSubtitles adds the master's that have any text, and then the others, and returns them all.
func (t *Title) addSubtitles(p plan.Plan, opening plan.Manifest, extra []Subtitle) (texts []plan.Text) {
	var taken []string
	for _, text := range p.Texts {
		if file := text.Name + ".vtt"; slices.Contains(opening.Others, file) {
			t.shareFile(file, 0, file)
			texts, taken = append(texts, text), append(taken, text.Title)
		}
	}
	for i, s := range extra {
		text := plan.Text{Name: fmt.Sprint("subtitles-", len(p.Texts)+i), Label: plan.TextLabel(s.Language, s.Label)}
		text.Title = text.Distinct(&taken, "Subtitles")
		t.shared[text.Name+".vtt"] = func(context.Context) ([]byte, error) {
			cues, _ := vtt.Parse(string(s.WebVTT))
			return vtt.Format(cues, -p.Zero), nil
		}
		texts = append(texts, text)
	}
	return texts
}

// addPreviews adds the poster, each piece's sheet of thumbnails, and their list.
func (t *Title) addPreviews(p plan.Plan, opening plan.Manifest) {
	if slices.Contains(opening.Others, plan.Poster) {
		t.shareFile(plan.Poster, 0, plan.Poster)
	}
	if !slices.Contains(opening.Others, plan.Sheet) {
		return
	}
	k, sheet := t.tracks[0], func(piece int) string { return fmt.Sprintf("thumbnails-%d.jpg", piece) }
	for piece := range k.Pieces[1:] {
		t.shareFile(sheet(piece), piece, plan.Sheet)
	}
	t.shared["thumbnails.vtt"] = func(context.Context) ([]byte, error) {
		var cues []vtt.Cue
		width, height := p.Video.Thumbnail()
		for piece, end := range k.Pieces[1:] {
			for i, s := 0, k.Pieces[piece]; s < end; i, s = i+1, s+1 {
				place := fmt.Sprintf("%s#xywh=%d,%d,%d,%d", sheet(piece), i%plan.SheetColumns*width, i/plan.SheetColumns*height, width, height)
				cues = append(cues, vtt.Cue{Start: k.seconds(s), End: k.seconds(s + 1), Text: place})
			}
		}
		return vtt.Format(cues, 0), nil
	}
}
