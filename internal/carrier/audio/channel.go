package audio

// channel is the part of one channel that is still needed.
type channel struct {
	source, added []float32
	invalids      []invalid // in order; source holds zero in their place
	loudness      float32   // the limiter's memory
	scale         float32   // the limiter's factor at the next sample to be given
}

// invalid is a sample that is not sound. It is passed through untouched.
type invalid struct {
	at    int // index into source
	value float32
}

// loudestSquare is the square of a sample 120 dB above full scale.
const loudestSquare = 1e12

// isSound reports whether a sample is a number, and not absurdly loud.
// Any other would spread through every filter, and counts as zero.
func isSound(sample float32) bool { return sample*sample < loudestSquare }

// take appends count samples, from every stride-th place of in.
func (t *channel) take(in []float32, stride, count int) {
	first := len(t.source)
	t.source = padded(t.source, first+count)
	fresh := t.source[first:]
	for i := range fresh {
		if v := in[i*stride]; isSound(v) {
			fresh[i] = v
		} else {
			t.invalids = append(t.invalids, invalid{first + i, v})
		}
	}
}

// give writes count marked samples, starting at from, to every stride-th place of out.
func (t *channel) give(out []float32, stride, from, count int) {
	added := t.added[from : from+count]
	for i, x := range t.source[from : from+count] {
		d := added[i]
		switch {
		case x == 0 && (t.source[from+i-1] == 0 || t.source[from+i+1] == 0):
			d = 0 // digital silence stays so to the sample
		case (x+2*d)*(x+2*d) > 1:
			d = fitted(x, d)
		}
		out[i*stride] = x + d
	}
	for _, s := range t.invalids {
		if s.at >= from && s.at < from+count {
			out[(s.at-from)*stride] = s.value
		}
	}
}

// forget drops the first n samples.
func (t *channel) forget(n int) {
	t.source = append(t.source[:0], t.source[n:]...)
	t.added = append(t.added[:0], t.added[n:]...)
	kept := t.invalids[:0]
	for _, s := range t.invalids {
		if s.at >= n {
			kept = append(kept, invalid{s.at - n, s.value})
		}
	}
	t.invalids = kept
}

// fitted returns as much of the change d as the sample x has room for. The first
// half of the room is free, and full scale is only approached.
func fitted(x, d float32) float32 {
	if d < 0 {
		return -fitted(-x, -d)
	}
	room := 1 - x
	switch {
	case room <= 0:
		return 0
	case d <= room/2:
		return d
	}
	return room * (1 - room/(4*d))
}
