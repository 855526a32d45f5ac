package y4m

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

// The frames of a file that opens are written back as the bytes that they came from.
func FuzzReader(f *testing.F) {
	f.Add([]byte("YUV4MPEG2 W2 H2 F25:1\nFRAME\nYYYYuvFRAME\nyyyyUV"))
	f.Add([]byte("YUV4MPEG2 W4000000000 H4000000000\nFRAME\n"))
	path := filepath.Join(f.TempDir(), "clip.y4m")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := Open(path)
		if err != nil {
			return
		}
		defer r.Close()
		again := bytes.NewBufferString(r.Header)
		for n := range r.Frames {
			frame, err := r.Frame(n)
			if err != nil {
				return
			}
			if err := WriteFrame(again, frame.Y, frame.Cb, frame.Cr); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.HasPrefix(data, again.Bytes()) || len(data)-again.Len() >= len(r.buffer) {
			t.Errorf("%q was written back as %q", data, again)
		}
	})
}
