package scheme

import (
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// The vectors of docs/streaming.md, which OpenSSL gave.
func TestVectors(t *testing.T) {
	var secret [32]byte
	for i := range secret {
		secret[i] = byte(i)
	}
	const viewer = 0xc0ffee42
	s := Scheme{Version: 2, Picture: Layout{Sets: 4, Variants: 2, Run: 24, Span: 4}, Sound: Layout{Sets: 8, Variants: 1, Run: 4}}
	chooser := s.Chooser(mark.KeyFromSecret(secret))
	for _, v := range []struct {
		kind media.Kind
		run  int
		want string
	}{
		{media.Video, 0, "3264f633659bbb8cf489cc8529d0220c 2 .101.111.010.101.010.01."},
		{media.Video, 1, "2ca76f4e4152aa7c5d9ef46f8cdfaf87 0 .100.101.101.001.011.00."},
		{media.Video, 2751, "6e8a1c8616e6c789b2c3e2b9e1e056d5 2 .000.110.100.110.101.10."},
		{media.Video, 2752, "3264f633659bbb8cf489cc8529d0220c 2 .101.111.010.101.010.01."},
		{media.Audio, 0, "f9a880714d97689498fec1dc62d80c11 1 ...."},
		{media.Audio, 1, "137d8a4600fe3cab7cc6eb6b64a21684 3 ...."},
	} {
		var c Choice
		chooser.Choose(&c, viewer, v.kind, v.run)
		l := s.Layout(v.kind)
		got := fmt.Sprint(hex.EncodeToString(c[:]), " ", c.Set(l), " ")
		for i := range l.Run {
			if l.Free(i) {
				got += fmt.Sprint(c.Variant(l, i))
			} else {
				got += "."
			}
		}
		if got != v.want {
			t.Errorf("run %d of the %s is %s", v.run, v.kind, got)
		}
	}

	s = Scheme{Version: 1, Picture: Layout{Sets: 4, Variants: 1, Run: 24}, Sound: Layout{Sets: 4, Variants: 1, Run: 16}}
	chooser = s.Chooser(mark.KeyFromSecret(secret))
	for i := range 8 {
		var picture, sound Choice
		chooser.Choose(&picture, viewer, media.Video, i)
		chooser.Choose(&sound, viewer, media.Audio, 64+i)
		if picture.Set(s.Picture) != int("20101112"[i]-'0') || sound.Set(s.Sound) != int("11230331"[i]-'0') {
			t.Errorf("in version 1, run %d has the sets %d and %d", i, picture.Set(s.Picture), sound.Set(s.Sound))
		}
	}
}

func TestWhatEachVariantCarries(t *testing.T) {
	l := Layout{Sets: 2, Variants: 4, Run: 8, Span: 4}
	var got string
	for _, symbol := range []int{0, 1, 7, -2} {
		for variant := range l.Variants {
			payload, negated := l.Carries(1, variant, symbol)
			got += map[bool]string{false: "+", true: "-"}[negated] + fmt.Sprint(payload)
		}
		got += " "
	}
	if got != "+1+1+1+1 +1-1+3-3 +1+1+1+1 +1-1+3-3 " || l.Payloads() != 4 {
		t.Errorf("got %s, of %d payloads", got, l.Payloads())
	}
}
