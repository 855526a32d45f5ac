package jobs

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/media"
)

// Stream is a streamed title, and how far its variants are.
type Stream struct {
	variants.Plan
	Settings Settings
	Parts    []variants.Part
	// Files has the latest of each part; its ID is zero if there is none.
	Files []store.File
	// Used says that the variants were once whole, so that viewers may have seen them.
	Used bool
}

// LoadStream returns nil for a title that is not streamed.
func LoadStream(ctx context.Context, q store.Queries, title int64) (*Stream, error) {
	record, found, err := q.Stream(ctx, title)
	if !found {
		return nil, err
	}
	plan, planErr := variants.ParsePlan(record)
	settings, settingsErr := ParseSettings(record.Settings)
	files, err := q.Variants(ctx, title)
	if err := cmp.Or(planErr, settingsErr, err); err != nil {
		return nil, err
	}
	s := &Stream{Plan: plan, Settings: settings, Parts: plan.Parts(settings.Only)}
	s.Files = make([]store.File, len(s.Parts))
	once := Stream{Settings: settings, Parts: s.Parts, Files: slices.Clone(s.Files)}
	for _, f := range files {
		if at := slices.IndexFunc(s.Parts, func(p variants.Part) bool { return p.String() == f.Part }); at >= 0 && f.Settings == record.Settings {
			if s.Files[at] = f; f.State == store.Made {
				once.Files[at] = f
			}
		}
	}
	s.Used = once.Whole().State == store.Made
	return s, nil
}

// Whole sums the parts up as if they were one file, with its State, Error and Warnings.
func (s *Stream) Whole() store.File {
	for _, state := range []store.State{store.Unmarkable, store.Failed, store.Making, store.Waiting, ""} {
		if at := slices.IndexFunc(s.Files, func(f store.File) bool { return f.State == state }); at >= 0 {
			return store.File{State: cmp.Or(state, store.Waiting), Error: s.Files[at].Error}
		}
	}
	var warnings []string
	unreadable := map[media.Kind]bool{}
	for i, f := range s.Files {
		if kind := s.Parts[i].Kind; f.Warnings != "" && !unreadable[kind] {
			warnings, unreadable[kind] = append(warnings, f.Warnings), true
		}
	}
	if !slices.ContainsFunc(s.Parts, func(p variants.Part) bool { return p.Variant > 0 && !unreadable[p.Kind] }) {
		return store.File{State: store.Unmarkable, Error: strings.Join(warnings, "; ")}
	}
	return store.File{State: store.Made, Content: store.Content{Warnings: strings.Join(warnings, "\n")}}
}
