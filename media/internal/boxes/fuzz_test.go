package boxes

import (
	"bytes"
	"testing"
)

// Whatever a file holds, it is one kind of piece at most, and its extras can be copied whole.
func FuzzTopLevel(f *testing.F) {
	f.Add(append(sourceFile(), pack("uuid", xmpBox, "<x/>")+pack("meta", numbers(0), pack("iloc"))...))
	f.Add([]byte(pack("ftyp") + pack("moov", pack("mvex"), pack("tenc"))))
	f.Add([]byte(pack("styp") + pack("moof", pack("traf", pack("tfdt", numbers(1<<24, 0, 90000)))) + pack("mdat", "abc")))
	f.Add([]byte("\x1a\x45\xdf\xa3\x1f\x43\xb6\x75"))
	f.Fuzz(func(t *testing.T, data []byte) {
		in, size := bytes.NewReader(data), int64(len(data))
		if p := ReadPiece(in, size); p.Init && p.Fragment || p.Cut && !p.Fragment || p.Encrypted && !p.Init {
			t.Errorf("it is %+v", p)
		}
		if IndexFirst(in, size) && !bytes.Contains(data, []byte("moov")) {
			t.Error("it has its index first, and no index")
		}
		for _, e := range Extras(in, size) {
			out := &memory{}
			if end, err := e.CopyTo(out, 0); err != nil || end != int64(len(out.data)) || !bytes.Contains(data, out.data[8:]) {
				t.Errorf("%s became %q, to end at %d: %v", e.Name, out.data, end, err)
			}
		}
	})
}

// Setting a matrix changes 36 bytes of the file at most, and none if it fails.
func FuzzSetMatrix(f *testing.F) {
	f.Add(sourceFile(), uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, track uint8) {
		file := &memory{bytes.Clone(data)}
		err := SetMatrix(file, int64(len(data)), int(track), [9]int32{-1, -1, -1, -1, -1, -1, -1, -1, -1})
		changed := 0
		for i := range data {
			if data[i] != file.data[i] {
				changed++
			}
		}
		if len(file.data) != len(data) || changed > 36 || err != nil && changed > 0 {
			t.Errorf("%d bytes became %d, of which %d changed: %v", len(data), len(file.data), changed, err)
		}
	})
}
