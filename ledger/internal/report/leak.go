package report

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/media"
)

// hashLeak hashes a file, or the pieces of a download in the order in which they were read.
func hashLeak(ctx context.Context, path string) (hashed, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() && !download.IsPlaylist(path) {
		h, err := blob.Hash(ctx, path)
		if err != nil {
			return hashed{}, err
		}
		return hashed{"Leak", path, h.SHA256, h.Size}, nil
	}
	file, err := media.Open(ctx, path)
	if err != nil {
		return hashed{}, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	h, sum := hashed{Role: fmt.Sprintf("Leak, its %d pieces end to end", len(file.Parts)), Path: path}, sha256.New()
	for _, part := range file.Parts {
		if info, err := os.Stat(part); err == nil {
			h.Size += info.Size()
		}
	}
	err = download.Concatenate(ctx, sum, file.Parts)
	h.SHA256 = hex.EncodeToString(sum.Sum(nil))
	return h, err
}
