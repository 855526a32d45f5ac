package home

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/disk"
)

// Backup writes a tar archive of the key and of all records as they are at one
// moment, in SQLite's format. Unpacked, it is a ledger's folder.
func (h *Home) Backup(ctx context.Context, path string) error {
	if disk.Exists(path) {
		return disk.Named(path, fs.ErrExist)
	}
	work, err := os.MkdirTemp(filepath.Dir(path), ".cyclemark-")
	if err != nil {
		return fmt.Errorf("cannot write %w", disk.Named(path, err))
	}
	defer os.RemoveAll(work) //nolint:errcheck // scratch files
	if err := h.copyRecords(ctx, h.Store, filepath.Join(work, sqliteName)); err != nil {
		return err
	}
	return disk.Write(path, 0o600, false, func(w io.Writer) error {
		archive := tar.NewWriter(w)
		return errors.Join(addFile(archive, h.KeyFile()), addFile(archive, filepath.Join(work, sqliteName)), archive.Close())
	})
}

func addFile(archive *tar.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	header := tar.Header{Name: filepath.Base(path), Mode: 0o600, Size: info.Size(), ModTime: time.Now().Truncate(time.Second)}
	if err := archive.WriteHeader(&header); err != nil {
		return err
	}
	_, err = io.Copy(archive, file)
	return err
}
