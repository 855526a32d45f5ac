package jobs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/variants"
	"github.com/cyclemark/cyclemark/mark"
)

// encode writes the staged file, and notes its warnings.
func (a *attempt) encode(ctx context.Context, title store.Title) error {
	settings, err := ParseSettings(a.file.Settings)
	if err != nil {
		return err
	}
	if err := a.Masters.Check(ctx, title); err != nil {
		return fmt.Errorf("%w: %w", ErrUnfit, err)
	}
	options := settings.Options()
	options.Progress = func(stage embed.Stage, done, total float64) {
		if stage == embed.Marking && total > 0 {
			a.percent.Store(int32(97 * min(done/total, 1))) // reading back and hashing are the rest
		}
	}
	write := a.writeCopy
	if a.file.Part != "" {
		write = a.writeVariant
	}
	warnings, err := write(ctx, title.Path, options)
	// A copy of a master that changed under it must not survive for another attempt to find.
	if changed := a.Masters.Check(context.WithoutCancel(ctx), title); changed != nil {
		_ = os.Remove(a.staged())
		return fmt.Errorf("%w: %w", ErrUnfit, changed)
	}
	a.file.Warnings = strings.ToValidUTF8(warnings, "?")
	return err
}

func (a *attempt) writeCopy(ctx context.Context, master string, o embed.Options) (warnings string, err error) {
	payload, err := mark.ParseHex(a.file.Copy)
	if err != nil {
		return "", fmt.Errorf("its record is damaged: %w", err)
	}
	result, err := embed.File(ctx, master, a.staged(), a.Key, payload, o)
	if err != nil && !errors.Is(err, embed.ErrExists) { // a worker that was taken for dead may have finished it
		return "", err
	}
	for _, s := range result.Streams {
		if s.Reason != "" {
			result.Warnings = append(result.Warnings, s.Name+" carries no readable mark: "+s.Reason)
		}
	}
	return strings.Join(result.Warnings, "\n"), nil
}

// writeVariant warns only if the variant's mark does not read back.
func (a *attempt) writeVariant(ctx context.Context, master string, o embed.Options) (warnings string, err error) {
	var stream store.Stream
	if err := persist(ctx, func(ctx context.Context) (err error) {
		stream, _, err = a.Store.Stream(ctx, a.file.Title)
		return err
	}); err != nil {
		return "", err
	}
	plan, planErr := variants.ParsePlan(stream)
	part, partErr := variants.ParsePart(a.file.Part)
	if err := errors.Join(planErr, partErr); err != nil {
		return "", err
	}
	return plan.Encode(ctx, master, a.staged(), a.Key, part, o)
}
