//go:build browser

package player

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/internal/format"
)

// The values are those of the still layer in docs/format.md, which the Go code's own test has too.
func TestChromiumDrawsTheFormatsVectors(t *testing.T) {
	w := open(t, servePage(t, film()))
	for halfSecond, want := range map[int][3]float64{0: {-0.8541, 0.6462, -0.8770}, 1: {0.4830, -1.3656, 0.0650}, 5000: {0.3770, 1.2044, -0.2889}} {
		got := browsertest.Value[[3]float64](w, fmt.Sprintf(`import("/player/layer.js").then(({pattern}) => {
			const values = pattern(%q, 228, 128);
			return [[0.5, 0.5], [-63.5, 20.5], [100.5, -40.5]].map(([x, y]) => values[(y + 63.5) * 228 + x + 113.5]);
		})`, base64.StdEncoding.EncodeToString(signsOf(t, halfSecond)[:])))
		for i := range got {
			if math.Abs(got[i]-want[i]) > 1e-4 {
				t.Errorf("half-second %d has %.4f, want %.4f", halfSecond, got, want)
			}
		}
	}
}

const columns, rows = 228, 128 // the cells of a picture of 16:9

// plainPattern is the format's formula, term by term, at each cell.
func plainPattern(signs *format.StillSigns) []float64 {
	pattern, i := make([]float64, columns*rows), 0
	for v := 1.0; v < 40; v++ {
		for u := 1.0; u*u+v*v < 40*40; u++ {
			if u*u+v*v < 12*12 {
				continue
			}
			var across [columns]float64
			for x := range across {
				across[x] = math.Cos(math.Pi * u * (float64(x) - 113.5 + 64) / 128)
			}
			for y := range rows {
				down := 2 / math.Sqrt(format.StillLength) * float64(signs.Sign(i)) * math.Cos(math.Pi*v*(float64(y)+0.5)/128)
				for x := range across {
					pattern[y*columns+x] += down * across[x]
				}
			}
			i++
		}
	}
	return pattern
}

// browser is what the layer's checks need of Chromium or Firefox.
type browser interface {
	evaluate(expression string, result any)
	screenshot() []byte
}

type chromium struct {
	t *testing.T
	w browsertest.Window
}

func (c chromium) screenshot() []byte { return c.w.Screenshot() }

func (c chromium) evaluate(expression string, result any) {
	must(c.t, json.Unmarshal([]byte(browsertest.Value[string](c.w, "Promise.resolve("+expression+").then(JSON.stringify)")), result))
}

// shown is what the canvas adds to a screenshot.
type shown struct {
	rms      [3]float64 // in grey levels, over the test film's black, flat and detailed parts
	likeness float64    // its correlation with the pattern that should be there
}

func measureLayer(t *testing.T, b browser, halfSecond int) (s shown) {
	t.Helper()
	shot := func(visibility string) image.Image {
		b.evaluate(`(async () => {
			document.querySelector("canvas").style.visibility = "`+visibility+`";
			for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
			return true;
		})()`, new(bool))
		picture, err := png.Decode(bytes.NewReader(b.screenshot()))
		must(t, err)
		return picture
	}
	bare, layered := shot("hidden"), shot("")
	var box [4]float64
	b.evaluate(`(b => {
		const height = Math.min(b.height, b.width * 9 / 16), width = height * 16 / 9;
		return [b.x + (b.width - width) / 2, b.y + (b.height - height) / 2, width, height].map(v => v * devicePixelRatio);
	})(`+element+`.getBoundingClientRect())`, &box)
	pattern := plainPattern(signsOf(t, halfSecond))
	var counts [3]float64
	var both, own, others float64
	for y := int(box[1]) + 1; y < int(box[1]+box[3]); y++ {
		for x := int(box[0]) + 1; x < int(box[0]+box[2]); x++ {
			_, with, _, _ := layered.At(x, y).RGBA()
			_, without, _, _ := bare.At(x, y).RGBA()
			across, down := (float64(x)-box[0])/box[2], (float64(y)-box[1])/box[3]
			change, part := (float64(with)-float64(without))/257, min(int(4*across+0.04), 2)
			s.rms[part], counts[part] = s.rms[part]+change*change, counts[part]+1
			want := pattern[int(down*rows)*columns+int(across*columns)]
			both, own, others = both+change*want, own+change*change, others+want*want
		}
	}
	for part := range s.rms {
		s.rms[part] = math.Sqrt(s.rms[part] / counts[part])
	}
	s.likeness = both / math.Sqrt(own*others)
	return s
}

// expectLayer tries several times, since the worker draws when it can.
func expectLayer(t *testing.T, b browser, name string, halfSecond int) {
	t.Helper()
	const inPlace = 0.5 // the dither leaves 0.57, and another pattern about 0
	var s shown
	for range 15 {
		if s = measureLayer(t, b, halfSecond); s.likeness > inPlace {
			break
		}
	}
	const at48dB = 1.01
	if !(s.likeness > inPlace) || s.rms[0] != 0 || s.rms[1] > 0.8*s.rms[2] || s.rms[2] > at48dB {
		t.Errorf("%s: the layer is %+.2f", name, s)
	}
}

func TestChromiumKeepsTheLayerInPlace(t *testing.T) {
	w := open(t, servePage(t, film()))
	seek := func(seconds float64) { w.Run(fmt.Sprintf(`%s.currentTime = %g`, element, seconds)) }
	if s := measureLayer(t, chromium{t, w}, 0); s.likeness > 0.1 || s.rms[1] > 0.1 {
		t.Errorf("over the poster the layer is %+.2f", s)
	}
	w.Run(`await ` + element + `.play(); ` + element + `.pause()`)
	seek(30.2)
	expectLayer(t, chromium{t, w}, "after seeking", 60)
	w.Do(chromedp.EmulateViewport(390, 600, chromedp.EmulateScale(3)))
	expectLayer(t, chromium{t, w}, "on a phone", 60)
	w.Do(chromedp.EmulateViewport(901, 420, chromedp.EmulateScale(1.25)))
	seek(2.5)
	expectLayer(t, chromium{t, w}, "between bars, at 125%, on a pattern's first frame", 5)

	w.Run(`quality.value = 0; quality.dispatchEvent(new Event("change")); await ` + element + `.play()`)
	seek(20)
	w.Until(element + `.videoHeight === 180`)
	w.Do(chromedp.EmulateViewport(800, 700), chromedp.KeyEvent("k"), chromedp.KeyEvent("f"))
	w.Until(`document.fullscreenElement`)
	seek(11.9)
	expectLayer(t, chromium{t, w}, "in full screen, at another quality", 23)
}

func TestChromiumDrawsTheLayerInAnotherSitesPlayer(t *testing.T) {
	ours := servePage(t, film())
	example, err := os.ReadFile("example/index.html")
	must(t, err)
	theirs := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write(bytes.Replace(example, []byte("https://HOST/w/TOKEN"), []byte(ours.URL+link), 1))
	}))
	defer theirs.Close()
	w := browsertest.Open(t)
	w.Go(theirs.URL)
	w.Until(element + `?.readyState >= 3`)
	w.Run(element + `.controls = false; ` + element + `.currentTime = 7.7`)
	expectLayer(t, chromium{t, w}, "the example", 15)
}
