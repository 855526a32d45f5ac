package encode

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// These stand in for x264's macroblock tree. They were chosen on nine films, by the size at equal SSIM.
const (
	// crfOffset turns a CRF of the usual rate control into a quantiser of about the same quality.
	crfOffset = 1.5
	// A key frame's quantiser step is ipRatio times as fine as a P frame's, and a B frame's
	// pbRatio times as coarse. More of that is smaller still, and keeps less of the mark.
	ipRatio, pbRatio = 2, 1.3
)

// x264 returns the options under which no B frame can change a reference frame. That rules
// out the macroblock tree, a buffer or a target for the bit rate, adaptive or pyramidal B
// frames, and direct=auto. One thread gives the same bytes on any machine.
func (p *picturePiece) x264(r *rung) []string {
	keyint, bFrames := p.Picture.Run*p.cut.FramesPerSymbol, 3
	if p.Picture.Span > 1 {
		bFrames = p.Picture.Span*p.cut.FramesPerSymbol - 1
	}
	params := fmt.Sprintf("keyint=%d:scenecut=0:bframes=%d:b-adapt=0:b-pyramid=none:mbtree=0:rc-lookahead=0:qcomp=1:ipratio=%g:pbratio=%g:"+
		"direct=spatial:stitchable=1:cpu-independent=1:zones=%s", keyint, bFrames, float64(ipRatio), pbRatio, zones(p.segments(), r.fineness, keyint, p.Video.Rate()))
	colours := p.master.Colours(p.Video.Track)
	return strings.Fields(fmt.Sprintf(
		"-f rawvideo -pixel_format yuv420p -video_size %dx%d -framerate %d/%d -threads 1 -i pipe:0 -filter_threads 1 "+
			"-vf setsar=1,setparams=range=tv:colorspace=%s:color_primaries=%s:color_trc=%s -c:v libx264 -threads 1 -preset %s -crf %g -x264-params %s",
		r.Width, r.Height, p.Video.Timescale, p.Video.Step, colours.Matrix, colours.Primaries, colours.Transfer,
		cmp.Or(p.Settings.Preset, "medium"), min(r.CRF+crfOffset, 51), params))
}

// zones returns x264's list of frames and factors, given where segments begin and how fine each is.
//
// x264 takes a key frame's quantiser from the P frames of the last few seconds. So quality
// climbs back slowly, or key frames would be the worst, and the first is given its due here.
func zones(firsts []int, fineness []float64, keyint int, rate float64) string {
	const doubling = 3 // seconds
	var list []string
	before := 1.0
	for s, fine := range fineness {
		for first := firsts[s]; first < firsts[s+1]; first += keyint {
			before = min(fine, before*math.Exp2(float64(keyint)/rate/doubling))
			list = append(list, fmt.Sprintf("%d,%d,b=%.3f", first, first+keyint-1, before))
		}
	}
	return strings.Join(append(list, fmt.Sprintf("0,0,b=%.3f", ipRatio*fineness[0])), "/")
}
