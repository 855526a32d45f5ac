package main

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/png"
	"os"
	"strings"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// To spare the encoding of an hour, the title repeats one piece, but for one scene.
const pieceSeconds, piecesBefore, piecesInAnHour = 8, 30, 3600 / pieceSeconds

// screenshot prints the time to trace one frame of a title of an hour, over that to decode the title.
func (b *bench) screenshot() error {
	const encoder = " -c:v libx264 -preset veryfast -crf 26"
	s, film, shot := size{1280 / b.shrink &^ 1, 720 / b.shrink &^ 1}, b.path("hour.mp4"), b.path("shot.png")
	repeat := func(times int) string { return strings.Repeat("file piece.mp4\n", times) }
	if err := os.WriteFile(b.path("pieces"), []byte(repeat(piecesBefore)+"file scene.mp4\n"+repeat(piecesInAnHour-piecesBefore-1)), 0o600); err != nil {
		return err
	}
	if _, err := runAll(
		b.footage(s, pieceSeconds, ",vflip"+encoder, b.path("piece.mp4")), b.footage(s, pieceSeconds, encoder, b.path("scene.mp4")),
		convert(b.path("scene.mp4"), "-t 2 -vf extractplanes=y -f rawvideo", b.path("luma")),
		plainFFmpeg("-f concat -i", b.path("pieces"), "-c", "copy", film),
	); err != nil {
		return err
	}
	if _, err := b.issue("hour", film, 10, "--detach"); err != nil {
		return err
	}
	if err := b.shoot(s, shot); err != nil {
		return err
	}
	trace := b.cyclemark("hour", "trace", shot)
	first, err := trace.run()
	if err != nil {
		return err
	}
	pairedHeader("A screenshot of an hour of %s; one run, after one of %.0f s that built the index", s, first.seconds)
	return paired("trace / decode the title", 1, 0.1, trace.run, convert(film, "-f null", "-").run)
}

// shoot writes the last frame in the file "luma" as the first recipient's copy has it.
func (b *bench) shoot(s size, out string) error {
	l, err := ledger.Open(context.Background(), b.path("hour"))
	if err != nil {
		return err
	}
	defer l.Close() //nolint:errcheck // it was only read
	copies, copiesErr := l.Copies(context.Background(), "")
	key, keyErr := mark.LoadKey(b.path("hour/key"))
	scene, err := os.ReadFile(b.path("luma"))
	if err := cmp.Or(copiesErr, keyErr, err); err != nil {
		return err
	}
	payload, _ := mark.ParseHex(copies[0].ID) // a failure shows below
	marker, err := embed.NewVideo(key, payload, media.Picture{Width: s.width, Height: s.height, FrameRate: frameRate}, embed.Options{})
	grey := image.NewGray(image.Rect(0, 0, s.width, s.height))
	frame := media.Frame{Planes: []media.Plane{{Pix: grey.Pix, Width: s.width, Height: s.height, Stride: s.width, Depth: 8}}}
	const before = piecesBefore * pieceSeconds * frameRate
	for n := 0; err == nil && n < before+len(scene)/len(grey.Pix); n++ {
		copy(grey.Pix, scene[max(n-before, 0)*len(grey.Pix):])
		frame.Time = float64(n) / frameRate
		err = marker.Mark(frame)
	}
	var data bytes.Buffer
	return cmp.Or(err, png.Encode(&data, grey), os.WriteFile(out, data.Bytes(), 0o600))
}
