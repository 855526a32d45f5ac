package work

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/ledger/internal/blob"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/media"
)

// piecesOfLeak returns what there is to read in a folder of uploads, as the command finds it
// in a folder: a download's segments are joined, and what is not media is left out. A zip
// counts as a folder.
func piecesOfLeak(ctx context.Context, folder string, uploads []store.Upload) (pieces []string, err error) {
	var plain []string
	for _, u := range uploads {
		path := filepath.Join(folder, filepath.FromSlash(u.Name))
		if !isZip(path) {
			plain = append(plain, path)
		} else if err := unzipInPlace(ctx, path); err != nil {
			return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
		}
	}
	for input, err := range inputs.Leaks(ctx, folder, true) {
		if err != nil {
			return nil, err
		}
		// A file that was chosen by itself is tried whatever its ending.
		if !input.Optional || inputs.IsPicture(input.Path) || filepath.Dir(input.Path) == folder && opens(ctx, input.Path) {
			pieces = append(pieces, input.Path)
		}
	}
	switch {
	case len(pieces) > 0:
		return pieces, nil
	case len(uploads) == 1 && len(plain) == 1: // its reader says what is wrong with it
		return plain, nil
	}
	return nil, errors.New("the upload holds no video, sound or picture")
}

func opens(ctx context.Context, path string) bool {
	file, err := media.Open(ctx, path)
	return err == nil && file.Close() == nil
}

// isZip goes by the first bytes too, since a leak that came through the API may have no name.
func isZip(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, 4))
	return string(head) == "PK\x03\x04" || strings.EqualFold(filepath.Ext(path), ".zip")
}

// mostZipped is a day of segments of a second each.
const mostZipped = 100_000

// unzipInPlace replaces a zip with a folder of the same name. It makes only plain files, within that.
func unzipInPlace(ctx context.Context, path string) error {
	packed := filepath.Join(filepath.Dir(path), "."+filepath.Base(path))
	if err := os.Rename(path, packed); err != nil {
		return err
	}
	archive, err := zip.OpenReader(packed)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return errors.New("it is no zip, or was cut short")
	}
	defer archive.Close() //nolint:errcheck // it was only read
	files := slices.DeleteFunc(archive.File, func(f *zip.File) bool { return !f.Mode().IsRegular() || strings.HasSuffix(f.Name, `\`) })
	var size float64 // package zip gives no more than an entry states
	for _, f := range files {
		size += float64(f.UncompressedSize64)
	}
	if len(files) > mostZipped {
		return fmt.Errorf("it holds more than %s files", humanize.Comma(mostZipped))
	} else if room, known := blob.Room(filepath.Dir(path)); known && size > float64(room)/2 {
		return fmt.Errorf("it holds %s, which is more than half of the disk's free room", humanize.SIWithDigits(size, 1, "B"))
	}
	for _, f := range files {
		if err := cmp.Or(ctx.Err(), unpack(f, path)); err != nil {
			return fmt.Errorf("%q in it: %w", f.Name, atomicfile.Cause(err))
		}
	}
	return nil
}

func unpack(f *zip.File, folder string) error {
	const encrypted = 1
	name := filepath.FromSlash(strings.ToValidUTF8(strings.ReplaceAll(f.Name, `\`, "/"), "_")) // as old tools of Windows write it
	if !filepath.IsLocal(name) {
		return errors.New("its name leads out of the zip")
	} else if f.Flags&encrypted != 0 {
		return errors.New("it needs a password; unpack the zip, and upload its folder")
	}
	content, err := f.Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // it was only read
	target := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return cmp.Or(err, file.Close())
}
