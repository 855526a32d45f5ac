// Command generate synthesises the files in samples/ and has ffmpeg encode them.
package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: generate FOLDER")
		os.Exit(2)
	}
	if err := generate(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func generate(folder string) error {
	musicFile := filepath.Join(folder, "music.mp3")
	err := encode(pcm(music(20)), musicFile, "-f", "f32le", "-ar", strconv.Itoa(musicRate), "-ac", "2", "-i", "-", "-b:a", "192k")
	if err != nil {
		return err
	}
	err = encode(pcm(speech(14)), filepath.Join(folder, "speech.wav"), "-f", "f32le", "-ar", strconv.Itoa(speechRate), "-i", "-")
	if err != nil {
		return err
	}
	picture := fmt.Sprintf("-f rawvideo -pix_fmt rgb24 -s %dx%d -r %d -i -", width, height, frameRate)
	codecs := "-t 8 -pix_fmt yuv420p -c:v libx264 -preset slow -crf 22 -c:a aac -b:a 112k -movflags +faststart"
	args := append(strings.Fields(picture), "-i", ffmpeg.URL(musicFile))
	return encode(landscape(8), filepath.Join(folder, "landscape.mp4"), append(args, strings.Fields(codecs)...)...)
}

func encode(raw []byte, path string, args ...string) error {
	args = append(args, "-y", "-map_metadata", "-1", "-bitexact", ffmpeg.URL(path))
	if _, err := ffmpeg.Run(context.Background(), bytes.NewReader(raw), args); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// pcm returns samples as little-endian floats, with their peak at −3 dB.
func pcm(samples []float64) []byte {
	var raw []byte
	gain := 0.7 / peak(samples)
	for _, sample := range samples {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(gain*sample)))
	}
	return raw
}

func peak(samples []float64) float64 {
	var highest float64
	for _, sample := range samples {
		highest = max(highest, math.Abs(sample))
	}
	return highest
}
