package align

import "sort"

// RegisterInStep places every frame of a leak on the frame of the excerpt that is offset
// seconds later. Where footage repeats or stands still, or the leak is badly damaged,
// that is surer than following it. It returns no placements unless they fit about as
// well as the anchors do, of which the first gives the geometry.
func (a *Aligner) RegisterInStep(frames, excerpt []Frame, rate, offset float64, anchors []Anchor) Run {
	if len(excerpt) == 0 || len(anchors) == 0 {
		return Run{}
	}
	t := &registration{Aligner: a, frames: frames, excerpt: excerpt, rate: rate, inStep: true}
	place := func(frame int, h Homography) Placement {
		at := sort.Search(len(excerpt)-1, func(i int) bool { return excerpt[i].Time > frames[frame].Time+offset-0.5/rate })
		t.leak.unpack(frames[frame], fineLevel)
		return t.place(h, float64(at))
	}
	for _, anchor := range anchors {
		// An anchor is the best of many frames, and so fits a little of the damage too.
		const tolerance, leastMisfit = 1.3, 0.03
		if 1-place(anchor.Frame, anchors[0].H).Correlation > tolerance*(1-anchor.Correlation)+leastMisfit {
			return Run{}
		}
	}
	var run Run
	h := anchors[0].H
	for frame := range frames {
		p := place(frame, h)
		if p.Correlation < lost {
			p.H = h
		}
		run.Placements, h = append(run.Placements, p), p.H
	}
	t.steady(run)
	return run
}
