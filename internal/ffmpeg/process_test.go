package ffmpeg

import (
	"errors"
	"strings"
	"testing"
)

// This muxer refuses with the error -1, which ffmpeg 6.1 and later turn into the exit code of a signal.
func TestRefusalIsNotTakenForASignal(t *testing.T) {
	_, _, err := Output(t.Context(), "ffmpeg", strings.Fields("-nostdin -f lavfi -i sine=r=48000:d=0.1 -f mxf pipe:1")...)
	if err == nil || errors.Is(err, ErrDied) || !strings.Contains(err.Error(), "video stream") {
		t.Errorf("got %v", err)
	}
}
