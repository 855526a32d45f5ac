package chart

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/png"
	"slices"
	"testing"
)

type drawing struct {
	Texts []string `xml:"g>text"`
	Image struct {
		Stretch string `xml:"preserveAspectRatio,attr"`
	} `xml:"g>image"`
}

func parse(t *testing.T, file []byte) (d drawing) {
	t.Helper()
	if err := xml.Unmarshal(file, &d); err != nil || bytes.Contains(file, []byte("NaN")) {
		t.Fatalf("%v in %.2000s", err, file)
	}
	return d
}

func TestLabelsStayText(t *testing.T) {
	const name = `<a> & "b" $x^2$`
	one := []Series{{Name: name, Points: []Point{{X: 16, Y: 1, Low: 0.5, High: 1}}}}
	for tick, c := range map[string]Chart{"16": {LogX: true, Series: one}, "16.1": {Series: one}, "100%": {Title: name, ShareX: true}} {
		if texts := parse(t, c.SVG()).Texts; !slices.Contains(texts, name) || !slices.Contains(texts, tick) {
			t.Errorf("want %q and %q among %q", name, tick, texts)
		}
	}
}

func TestSpectrogramFillsItsAxes(t *testing.T) {
	var flat bytes.Buffer
	if err := png.Encode(&flat, image.NewGray(image.Rect(0, 0, 400, 8))); err != nil {
		t.Fatal(err)
	}
	file, err := Spectrogram(flat.Bytes(), 0, 4, 8000)
	if err != nil {
		t.Fatal(err)
	}
	if got := parse(t, file).Image.Stretch; got != "none" {
		t.Errorf("preserveAspectRatio is %q", got)
	}
}
