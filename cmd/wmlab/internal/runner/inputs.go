package runner

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/result"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/inputs"
	"github.com/cyclemark/cyclemark/media"
)

// input is a user's file. Only its first stream of each kind is used.
type input struct {
	result.File
	path    string
	streams map[media.Kind]media.Stream
}

// openInputs describes the named files, and those below named folders.
func (p *Plan) openInputs(ctx context.Context, args []string) error {
	for _, arg := range args {
		for in, err := range inputs.Files(arg) {
			if err != nil {
				return err
			}
			f, err := openInput(ctx, in.Path)
			if err != nil && in.Optional && ctx.Err() == nil {
				continue
			} else if err != nil {
				return err
			}
			p.addInput(f)
		}
	}
	if len(p.files) == 0 {
		return errors.New("the folders hold no video and no sound")
	}
	p.shortenNames()
	return nil
}

// addInput leaves out a second copy of a file, whose trials would count twice.
func (p *Plan) addInput(f *input) {
	if at := slices.IndexFunc(p.files, func(other *input) bool { return other.SHA256 == f.SHA256 }); at >= 0 {
		p.notes = append(p.notes, fmt.Sprintf("%s is the same as %s, and was left out.", f.Name, p.files[at].Name))
		return
	}
	p.files = append(p.files, f)
}

// shortenNames drops the folders from each name that stays distinct without them.
func (p *Plan) shortenNames() {
	uses := map[string]int{}
	for _, f := range p.files {
		uses[filepath.Base(f.path)]++
	}
	for _, f := range p.files {
		if base := filepath.Base(f.path); uses[base] == 1 {
			f.Name = cli.Printable(base)
		}
	}
}

func openInput(ctx context.Context, path string) (*input, error) {
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: an experiment reads its input many times, so it must be a file", path)
	}
	file, err := media.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	f := &input{File: result.File{Name: cli.Printable(path)}, path: path, streams: map[media.Kind]media.Stream{}}
	for _, s := range slices.Backward(file.Streams) {
		f.streams[s.Kind] = s
		if s.Kind == media.Video {
			f.Picture = fmt.Sprintf("%s, %d×%d, %.4g frames a second, %.1f s", s.Codec, s.Picture.Width, s.Picture.Height, s.Picture.FrameRate, s.Duration)
		} else {
			f.Sound = fmt.Sprintf("%s, %d × %d Hz, %.1f s", s.Codec, s.Sound.Channels, s.Sound.SampleRate, s.Duration)
		}
	}
	f.SHA256, err = hashFile(path)
	return f, err
}

func hashFile(path string) (string, error) {
	hash := sha256.New()
	file, err := os.Open(path)
	if err == nil {
		defer file.Close() //nolint:errcheck // it was only read
		_, err = io.Copy(hash, file)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
