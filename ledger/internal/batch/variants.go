package batch

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/carrier/video"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/jobs"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/media"
)

// planVariants returns each part's latest file, or a new one. Once viewers may have
// seen a stream its settings stay, since they decide where its segments lie.
func (b *Batch) planVariants(ctx context.Context, q store.Queries) ([]store.File, error) {
	s, err := jobs.LoadStream(ctx, q, b.Master.ID)
	if err != nil {
		return nil, err
	}
	switch given := b.Settings.Encode(); {
	case s != nil && s.Settings.Encode() == given:
	case s != nil && (s.Used || s.Whole().State == store.Waiting || s.Whole().State == store.Making):
		if given != (jobs.Settings{Stream: true}).Encode() {
			b.warn("the title is already streamed with other settings, and keeps those")
		}
		b.Settings = s.Settings
	default:
		if s, err = b.recordStream(ctx, q); err != nil {
			return nil, err
		}
	}
	if err := b.warnIfShort(ctx, q, s); err != nil {
		return nil, err
	}
	version := sha256.Sum256([]byte(b.Settings.Encode()))
	for i, part := range s.Parts {
		if s.Files[i].ID == 0 {
			s.Files[i] = store.File{Part: part.String(), Title: b.Master.ID, Folder: b.folder(), Name: fmt.Sprintf("%s-%x.mp4", part, version[:4])}
		}
	}
	return s.Files, nil
}

func (b *Batch) recordStream(ctx context.Context, q store.Queries) (*jobs.Stream, error) {
	var payloads []string
	for range variants.Count {
		payloads = append(payloads, newID())
	}
	record := store.Stream{Title: b.Master.ID, Payloads: strings.Join(payloads, " "), Settings: b.Settings.Encode()}
	used := 0
	if s, ok := b.Master.stream(media.Video); ok {
		record.VideoSymbols, used = variants.SegmentSymbols(s, b.Settings.Hold), used+1
	}
	if s, ok := b.Master.stream(media.Audio); ok {
		record.AudioSymbols, used = variants.SegmentSymbols(s, b.Settings.Hold), used+1
		if s.Sound.Channels > 2 {
			b.warn("a stream has at most two channels, so the %d of %s are mixed down", s.Sound.Channels, s.Name)
		}
	}
	if len(b.Master.Streams) > used {
		b.warn("a stream has only the first picture and the first sound of its master")
	}
	if err := q.SetStream(ctx, record); err != nil {
		return nil, err
	}
	return jobs.LoadStream(ctx, q, b.Master.ID)
}

// warnIfShort tells when even the whole title could not name one of its viewers.
func (b *Batch) warnIfShort(ctx context.Context, q store.Queries, s *jobs.Stream) error {
	count, err := q.Count(ctx, b.Master.ID)
	var perSecond float64 // marked segments
	if v, ok := b.Master.stream(media.Video); ok && s.Settings.Only != media.Audio {
		perSecond += v.Picture.FrameRate / float64(s.Symbols[media.Video]*video.FramesPerSymbol(v.Picture.FrameRate, s.Settings.Hold))
	}
	if symbols := s.Symbols[media.Audio]; symbols > 0 && s.Settings.Only != media.Video {
		perSecond += 1 / (float64(symbols*format.AudioHold(s.Settings.Hold)) * audio.SuperframeSeconds)
	}
	if need := variants.SegmentsNeeded(count.Copies) / perSecond; b.Master.Duration > 0 && b.Master.Duration < need {
		b.warn("the title lasts %.0f s, and a streamed leak needs at least %.0f s to name its viewer; give each a file instead", b.Master.Duration, need)
	}
	return err
}
