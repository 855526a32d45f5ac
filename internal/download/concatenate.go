package download

import (
	"context"
	"errors"
	"io"
	"os"
)

// Concatenate writes files one after another.
func Concatenate(ctx context.Context, to io.Writer, paths []string) error {
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		_, err = io.Copy(to, file)
		if err = errors.Join(err, file.Close(), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
