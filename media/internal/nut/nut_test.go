package nut

import (
	"bytes"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func readAll(stream []byte) (streams []Stream, packets []Packet, data []byte, err error) {
	r, err := NewReader(bytes.NewReader(stream))
	if err != nil {
		return nil, nil, nil, err
	}
	for {
		p, err := r.Next()
		if errors.Is(err, io.EOF) {
			return r.Streams, packets, data, nil
		}
		if err == nil && p.Size > len(stream)+smallPacket {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return nil, nil, nil, err
		}
		body := make([]byte, p.Size)
		if err := r.Data(body); err != nil {
			return nil, nil, nil, err
		}
		packets, data = append(packets, p), append(data, body...)
	}
}

func fromFFmpeg(t testing.TB) []byte {
	const args = "-v error -f lavfi -i color=s=4x2:r=10:d=30,format=gray,geq=X+4*Y:interpolation=nearest -c rawvideo -f nut -"
	stream, err := exec.Command("ffmpeg", strings.Fields(args)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

// Tiny frames make ffmpeg use its abbreviations: implied times and sizes.
func TestReadsWhatFFmpegWrites(t *testing.T) {
	streams, packets, data, err := readAll(fromFFmpeg(t))
	if err != nil || len(packets) != 300 || !bytes.Equal(data, bytes.Repeat([]byte{0, 1, 2, 3, 4, 5, 6, 7}, 300)) {
		t.Fatalf("%d packets, %d bytes, error %v", len(packets), len(data), err)
	}
	for i, p := range packets {
		if base := streams[0].TimeBase; 10*p.PTS*base.Num != int64(i)*base.Den {
			t.Fatalf("packet %d is at %d ticks of %v", i, p.PTS, base)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	streams := []Stream{
		{Tag: "I420", TimeBase: Ratio{1001, 30000}, Width: 3, Height: 5},
		{Tag: "PFD ", TimeBase: Ratio{1, 48000}, SampleRate: 48000, Channels: 6},
	}
	rapid.Check(t, func(t *rapid.T) {
		want := Packet{rapid.IntRange(0, 1).Draw(t, "stream"), rapid.Int64Range(0, 1<<45).Draw(t, "time"), rapid.IntRange(0, 9000).Draw(t, "size"), true}
		body := bytes.Repeat([]byte{'N'}, want.Size)
		var out bytes.Buffer
		w, err := NewWriter(&out, streams)
		if err := errors.Join(err, w.Write(want.Stream, want.PTS, body)); err != nil {
			t.Fatal(err)
		}
		got, packets, data, err := readAll(out.Bytes())
		if err != nil || got[0] != streams[0] || got[1] != streams[1] || len(packets) != 1 || packets[0] != want || !bytes.Equal(data, body) {
			t.Fatalf("read %v and %v; error %v", got, packets, err)
		}
	})
}

func FuzzReader(f *testing.F) {
	f.Add(fromFFmpeg(f)[:600])
	f.Fuzz(func(t *testing.T, stream []byte) {
		r, err := NewReader(bytes.NewReader(stream))
		for err == nil {
			var p Packet
			if p, err = r.Next(); err != nil || p.Size > 1<<16 {
				return
			}
			if p.Size < 0 || p.Stream >= len(r.Streams) || r.Streams[p.Stream].TimeBase.Float() <= 0 {
				t.Fatalf("packet %v of streams %v", p, r.Streams)
			}
			err = r.Data(make([]byte, p.Size))
		}
	})
}
