package download

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Whatever a playlist says, its tracks hold only files of the listing, each once.
func FuzzPlaylist(f *testing.F) {
	f.Add("#EXTM3U\r\n#EXT-X-MAP:URI=\"init.mp4\"\r\n#EXTINF:2,\r\n1.m4s\r\nhttps://cdn.example/a/2.m4s?token=1\r\n1.m4s\r\n")
	f.Add("#EXT-X-KEY:METHOD=AES-128\n#EXTINF:2,\n../1.m4s\n/2.m4s\nlow/%33.ts\n#EXT-X-MAP:URI=\"gone\"\n2.m4s")
	f.Fuzz(func(t *testing.T, text string) {
		folder := Folder{listed: map[string]bool{"init.mp4": true, "1.m4s": true, "2.m4s": true, "low/3.ts": true}}
		p, seen := Playlist{Name: "index.m3u8", text: text}, map[string]bool{}
		folder.parse(&p)
		for _, track := range p.Tracks {
			if len(track.Segments) == 0 || track.Init != "" && !folder.listed[track.Init] {
				t.Errorf("a track is %+v", track)
			}
			for _, name := range track.Segments {
				if !folder.listed[name] || seen[name] {
					t.Errorf("%q is not listed, or comes twice", name)
				}
				seen[name] = true
			}
		}
	})
}

// Natural order is a strict one, and each name falls in one family.
func FuzzNames(f *testing.F) {
	f.Add("seg2.ts", "seg10.ts", "seg02.ts")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		if Compare(a, b) != -Compare(b, a) || (Compare(a, b) == 0) != (a == b) || Compare(a, b) < 0 && Compare(b, c) < 0 && Compare(a, c) >= 0 {
			t.Errorf("%q, %q and %q have no order", a, b, c)
		}
		var members []string
		for _, family := range Families([]string{a, b, c}) {
			members = append(members, family.Names...)
		}
		if slices.Sort(members); !slices.Equal(members, slices.Sorted(slices.Values([]string{a, b, c}))) {
			t.Errorf("the families have %q", members)
		}
	})
}

// Whatever a transport stream holds, its times lie within two turns of its clock.
func FuzzTransportTimes(f *testing.F) {
	packet := func(head string) string { return head + strings.Repeat("\xff", packetSize-len(head)) }
	f.Add([]byte(packet("\x47\x40\x00\x10\x00\x00\x01\xe0\x00\x00\x80\x80\x05\x2f\xff\xff\xff\xff") +
		packet("\x47\x40\x00\x30\x01\x00\x00\x00\x01\xe0\x00\x00\x80\x80\x05\x21\x00\x01\x1c\x21")))
	path := filepath.Join(f.TempDir(), "1.ts")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if first, seconds := timesOf(path, int64(len(data))); first < 0 || first >= wrap || !(seconds >= 0 && seconds <= 4*wrap/ticks) {
			t.Errorf("it starts at %d and lasts %v s", first, seconds)
		}
	})
}
