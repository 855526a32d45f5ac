// Package encode makes the files of one piece of a stream: every variant of every
// rendition, from one decode of the master.
package encode

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/internal/earlier"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/vtt"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media/conform"
)

// Result describes a piece. Its files are those that the manifest names.
type Result struct {
	plan.Manifest
	Warnings []string
	// Marked says that some mark read back.
	Marked bool
}

// job is one call of Piece.
type job struct {
	plan.Plan
	key          mark.Key
	sequences    []format.Sequence
	path         string
	master       *conform.Master
	dir, scratch string

	mu       sync.Mutex
	progress func(float64)
	done     float64
	result   Result
}

// Piece writes a piece's files into dir. progress may be nil.
func Piece(ctx context.Context, p plan.Plan, key mark.Key, master string, piece int, dir string, progress func(share float64)) (r Result, err error) {
	defer crash.Catch(func(cause error) { err = cause })
	j := &job{Plan: p, key: key, path: master, dir: dir, progress: progress}
	j.result.Renditions = map[string]plan.Stored{}
	if j.sequences, err = p.Sequences(key); err != nil {
		return Result{}, err
	}
	if j.master, err = conform.Open(ctx, master); err != nil {
		return Result{}, err
	}
	if j.scratch, err = os.MkdirTemp(dir, ".encodes-*"); err != nil {
		return Result{}, err
	}
	defer os.RemoveAll(j.scratch) //nolint:errcheck // the caller removes dir
	if piece < p.PicturePieces() {
		err = j.picture(ctx, piece)
	} else {
		err = j.sound(ctx, piece-p.PicturePieces())
	}
	if err == nil && piece == 0 {
		err = errors.Join(j.subtitles(ctx), j.cover(ctx))
	}
	if err != nil {
		return Result{}, err
	}
	j.advance(1)
	return j.result, nil
}

// advance reports the share that is done, if it has grown.
func (j *job) advance(share float64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.progress != nil && share > j.done {
		j.done = share
		j.progress(share)
	}
}

func (j *job) warn(format string, values ...any) {
	if message := fmt.Sprintf(format, values...); !slices.Contains(j.result.Warnings, message) {
		j.result.Warnings = append(j.result.Warnings, message)
	}
}

func (j *job) warnOfDamage(damage string) {
	if damage != "" {
		j.warn("some of it is damaged, and was decoded as well as it could be (%s)", damage)
	}
}

// keep adds a rendition to the manifest.
func (j *job) keep(name string, p pack.Packed) {
	j.result.Renditions[name] = plan.Stored{Format: p.Format, Rooms: p.Table.Rooms()}
}

// save writes a file that is no rendition's.
func (j *job) save(name string, data []byte) error {
	j.result.Others = append(j.result.Others, name)
	return os.WriteFile(filepath.Join(j.dir, name), data, 0o666)
}

// readBack reads the first variant of a track, which is an ordinary copy, up to its first
// answer. One that has none is kept too, since a silent track must still play.
func (j *job) readBack(ctx context.Context, path string, track conform.Track, cut plan.Cut, piece int) error {
	if !cut.Marked() {
		return nil
	}
	found, err := extract.File(ctx, path, j.key, extract.Options{Candidates: j.Payloads[:1]})
	if err != nil {
		return fmt.Errorf("%s: reading the stream of %s back: %w", j.path, track.Name, err)
	}
	for _, m := range found.Marks {
		if m.Payload != j.Payloads[0] {
			return fmt.Errorf("%s: %s: %w", j.path, track.Name, earlier.Marked(m.Payload))
		}
		j.result.Marked = true
	}
	if len(found.Marks) == 0 {
		j.warn("%s carries no readable mark%s: it is too short, too plain or too compressed", track.Name, j.during(cut, piece))
	}
	return nil
}

// during says where a piece lies, unless it is the whole.
func (j *job) during(cut plan.Cut, piece int) string {
	if len(cut.Pieces) == 2 {
		return ""
	}
	clock := func(segment int) string {
		return time.Time{}.Add(time.Duration(j.Begins(segment) * float64(time.Second))).Format(time.TimeOnly)
	}
	return " from " + clock(cut.Pieces[piece]) + " to " + clock(cut.Pieces[piece+1])
}

// subtitles saves the master's own. One with no cue is left out.
func (j *job) subtitles(ctx context.Context) error {
	if len(j.Texts) == 0 {
		return nil
	}
	var tracks []conform.Track
	for _, text := range j.Texts {
		tracks = append(tracks, text.Track)
	}
	texts, err := j.master.Subtitles(ctx, tracks)
	for i := 0; err == nil && i < len(texts); i++ {
		if cues, _ := vtt.Parse(string(texts[i])); len(cues) > 0 {
			err = j.save(j.Texts[i].Name+".vtt", vtt.Format(cues, -j.Zero))
		} else {
			j.warn("%s is left out of the stream: no text was found in it", tracks[i].Name)
		}
	}
	return err
}

// cover saves the cover art of sound as its poster.
func (j *job) cover(ctx context.Context) error {
	const side = 1200 // pixels
	if j.Cover == nil || j.Picture.Run > 0 {
		return nil
	}
	picture, err := j.master.Cover(ctx, *j.Cover, side)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil || len(picture) == 0 {
		j.warn("its cover art is left out of the stream: it cannot be decoded")
		return nil //nolint:nilerr // the sound is what matters
	}
	return j.save(plan.Poster, picture)
}
