package ffmpeg

import (
	"context"
	"strings"
)

// Names is a set of encoders or of decoders.
type Names map[string]bool

// Encoders asks ffmpeg which encoders it was built with.
func Encoders(ctx context.Context) (Names, error) { return list(ctx, "-encoders") }

// Decoders asks ffmpeg which decoders it was built with.
func Decoders(ctx context.Context) (Names, error) { return list(ctx, "-decoders") }

// list reads a table that follows a legend and a rule, and has flags and then a name on each line.
func list(ctx context.Context, option string) (Names, error) {
	text, _, err := Output(ctx, "ffmpeg", option)
	if err != nil {
		return nil, err
	}
	_, table, _ := strings.Cut(string(text), "------")
	names := Names{}
	for line := range strings.Lines(table) {
		if columns := strings.Fields(line); len(columns) > 1 {
			names[columns[1]] = true
		}
	}
	return names, nil
}
