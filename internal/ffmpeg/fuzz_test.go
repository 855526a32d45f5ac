package ffmpeg

import (
	"maps"
	"testing"
)

// A log quotes files' own text. It stays printable, and is read alike however the pipe splits it.
func FuzzLog(f *testing.F) {
	f.Add("[mov @ 0x55] [error] moov \x1b[2Jatom not found\n[warning] late\n[trace_headers @ 0x1] [info] 8   level_idc   00011110 = 30\n", uint8(9))
	f.Fuzz(func(t *testing.T, text string, cut uint8) {
		read := func(parts ...string) *traceWriter {
			w := &traceWriter{syntax: Syntax{}, log: &Log{}}
			for _, part := range parts {
				if n, err := w.Write([]byte(part)); n != len(part) || err != nil {
					t.Fatalf("%d of %d bytes were taken: %v", n, len(part), err)
				}
			}
			return w
		}
		at := min(int(cut), len(text))
		whole, split := read(text), read(text[:at], text[at:])
		summary := whole.log.Summary()
		if summary != split.log.Summary() || whole.log.Errors() != split.log.Errors() || !maps.Equal(whole.syntax, split.syntax) {
			t.Errorf("whole it says %q and %v, and split %q and %v", summary, whole.syntax, split.log.Summary(), split.syntax)
		}
		if padded := "x" + summary + "x"; Printable(padded) != padded {
			t.Errorf("%q is not printable", summary)
		}
	})
}
