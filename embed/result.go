package embed

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/earlier"
)

// The errors of [File] that a caller may want to tell apart, with [errors.Is].
var (
	// ErrExists means that the output exists and Force is off.
	ErrExists = errors.New("the file already exists")
	// ErrSameFile means that the output is the input, under whatever name.
	ErrSameFile = errors.New("the output is the same file as the input")
	// ErrTooShort means that no stream is long enough to be read.
	ErrTooShort = errors.New("too short to carry a mark")
	// ErrNoCarrier means that no stream can carry a mark: see Blank and Unsupported.
	ErrNoCarrier = errors.New("nothing in it can carry a mark")
	// ErrUnreadable means that no stream of the copy gave the payload back.
	ErrUnreadable = errors.New("the mark did not read back")
	// ErrAlreadyMarked means that the input carries another payload, so that a
	// leak of the copy could name the wrong recipient. It is looked for in the
	// first seconds of each stream, and not at all with NoVerify.
	ErrAlreadyMarked = earlier.ErrMarked
)

// Result says what became of a file's streams.
type Result struct {
	// Streams lists the video and audio streams, in the file's order.
	Streams []Stream
	// Warnings describes damage in the input, and whatever could not be kept.
	// They do not name the file.
	Warnings []string
}

// Stream is the outcome for one stream.
type Stream struct {
	Name   string // such as "video:0" or "audio:1"
	Codec  string // the source's, as ffmpeg names it
	Status Status
	// Reason says in words why a stream that was to be marked cannot be read.
	Reason string
	// Symbols is zero for a stream that was copied.
	Symbols Coverage
	// ReadBy is how many seconds into the copy the read-back had its answer. A
	// late one means a faint mark, or a black or silent opening.
	ReadBy float64
}

// Status says whether a stream carries the mark.
type Status string

// The statuses. Only a Verified stream is known to carry a readable mark, and
// an Unverified one is expected to.
const (
	Verified    Status = "verified"    // marked, and read back
	Unverified  Status = "unverified"  // marked, and not read back
	Unreadable  Status = "unreadable"  // marked, but it did not read back
	TooShort    Status = "too-short"   // marked, with too few symbols to be read
	Blank       Status = "blank"       // black, white, silent or as plain as a pure tone, nearly throughout
	Unsupported Status = "unsupported" // copied, since its format has no room for a mark
	Copied      Status = "copied"      // copied, as Only asked
)

func (r Result) has(status Status) bool {
	return slices.ContainsFunc(r.Streams, func(s Stream) bool { return s.Status == status })
}

// failure explains why no stream carries the mark.
func (r Result) failure(name string) error {
	kind := ErrNoCarrier
	if r.has(Unreadable) {
		kind = ErrUnreadable
	} else if r.has(TooShort) {
		kind = ErrTooShort
	}
	var reasons []string
	for _, s := range r.Streams {
		if s.Reason != "" {
			reasons = append(reasons, s.Name+": "+s.Reason)
		}
	}
	return fmt.Errorf("%s: %w (%s)", name, kind, strings.Join(reasons, "; "))
}
