package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/vtt"
	"github.com/cyclemark/cyclemark/media/conform"
)

// largestSubtitles is the most bytes of a file. One of ASS may hold its fonts.
const largestSubtitles = 64 << 20

var assEvents = regexp.MustCompile(`(?im)^\s*\[(Script Info|Events)\]`)

// LoadSubtitles reads a file of SRT, WebVTT or ASS, in any usual encoding. Its language comes
// from its name, as in film.fr.srt, which may also say forced or sdh.
func LoadSubtitles(ctx context.Context, path string) (Subtitle, error) {
	s := nameSubtitles(filepath.Base(path))
	cues, err := loadCues(ctx, path, s.Language)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if err != nil {
		return Subtitle{}, fmt.Errorf("%s: %w", path, err)
	}
	s.WebVTT = vtt.Format(cues, 0)
	return s, nil
}

func loadCues(ctx context.Context, path, language string) ([]vtt.Cue, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	limited := &io.LimitedReader{R: file, N: largestSubtitles}
	text, err := table.Text(limited, language)
	if _, unread := errors.AsType[*fs.PathError](err); unread {
		return nil, err
	}
	if err != nil || limited.N == 0 {
		return nil, errors.New("it is not a text file of subtitles; give SRT, WebVTT or ASS")
	}
	if assEvents.MatchString(text) {
		converted, err := conform.WebVTT(ctx, "ass", []byte(strings.TrimSpace(text)+"\n"))
		if err != nil {
			return nil, err
		}
		text = string(converted)
	}
	cues, mistake := vtt.Parse(text)
	switch {
	case mistake > 0:
		return nil, fmt.Errorf("line %d is not a cue's times, which are written as 00:01:02,500 --> 00:01:05,000", mistake)
	case len(cues) == 0:
		return nil, errors.New("it holds no subtitles; give SRT, WebVTT or ASS")
	}
	return cues, nil
}

// nameSubtitles takes the language and the kind from the last parts of a file's name.
func nameSubtitles(name string) (s Subtitle) {
	parts := strings.Split(strings.TrimSuffix(name, filepath.Ext(name)), ".")
	var kinds []string
	for _, part := range slices.Backward(parts) {
		if kind, found := map[string]string{"forced": "Forced", "sdh": "SDH", "cc": "CC"}[strings.ToLower(part)]; found {
			kinds = append(kinds, kind)
			continue
		}
		s.Language = plan.LanguageIn(part, len(parts) == len(kinds)+1)
		break
	}
	s.Label = plan.Qualified(plan.LanguageName(s.Language), strings.Join(kinds, ", "))
	return s
}
