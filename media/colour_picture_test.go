package media

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestAPictureInColourHasChroma(t *testing.T) {
	area := image.Rect(0, 0, 64, 48)
	for _, c := range []struct {
		picture draw.Image
		want    []byte // Cb and Cr of pure red, by JPEG's formula
	}{{image.NewRGBA(area), []byte{85, 255}}, {image.NewGray(area), nil}} {
		draw.Draw(c.picture, area, image.NewUniform(color.RGBA{R: 255, A: 255}), image.Point{}, draw.Src)
		file, err := os.Create(filepath.Join(t.TempDir(), "red.png"))
		if err != nil || png.Encode(file, c.picture) != nil || file.Close() != nil {
			t.Fatal("the picture could not be saved", err)
		}
		_, planes, err := ReadColourPicture(t.Context(), file.Name())
		if err != nil {
			t.Fatal(err)
		}
		var got []byte
		for _, p := range planes[1:] {
			got = append(got, p.Pix[47*p.Stride+63])
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%T has the chroma %v, want %v", c.picture, got, c.want)
		}
	}
}
