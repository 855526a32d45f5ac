package video

// stillness says how far the last half-second was a still scene with texture, from 0 to 1.
// It changes only with the still layer's pattern, so following it costs an encoder nothing
// more. The zero value stays at 0.
type stillness struct {
	frames int // of a half-second
	seen   int
	moved  float32 // the sum, over the frames seen, of the share of the picture that moves
	level  float32
}

// add takes the share of the next frame that moves, and its mean √activity.
func (s *stillness) add(moving, detail float32) {
	// Fixed cameras, cartoons and screens have up to 0.15, and a slow pan has 0.3.
	const stillShare, movingShare = 0.1, 0.25
	// A screen has up to 0.6. Its mark lies on a few edges, and has nothing to spare.
	const cleanDetail, texturedDetail = 0.55, 0.8
	if s.seen == s.frames && s.frames > 0 {
		s.level = ramp(s.moved/float32(s.frames), movingShare, stillShare) * ramp(detail, cleanDetail, texturedDetail)
		s.seen, s.moved = 0, 0
	}
	s.seen, s.moved = s.seen+1, s.moved+moving
}

// between goes from the value for a moving scene to that for a still one.
func (s *stillness) between(moving, still float32) float32 { return moving + s.level*(still-moving) }

// ramp goes from 0 to 1 as v goes from one value to the other.
func ramp(v, from, to float32) float32 { return min(max((v-from)/(to-from), 0), 1) }
