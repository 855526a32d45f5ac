package video

import "github.com/cyclemark/cyclemark/internal/dsp"

// Canceller takes the footage out of a stream's working copies, leaving the
// mark and noise. It predicts each frame from its neighbours, following the
// motion, divides what is left by its local variance, and weights it by the threshold
// elevation, as the embedder's mask does. On 14 films that weight raised the score by 6%,
// and left that of marks made without it as it was.
//
// The residuals are a matched filter for any hold: adding up those of the
// frames that show one symbol gives the residual of that symbol.
type Canceller struct {
	motion               *motion
	masking              *Masking
	weight               dsp.Matrix // of the latest picture
	started              bool
	pictures             int     // that moving is the mean of
	moving               float32 // the share of the picture that has lately changed
	pending, done, plain dsp.Matrix
	power, back, scratch dsp.Matrix
}

// The floor under the variance, in squared grey levels, is about the mark's own power. An
// encoder leaves some areas unchanged, and so without the mark; a lower floor would take
// them for the cleanest places. Footage that moves has a stronger mark, so the floor rises
// with the share that moves. On 14 clips at CRF 28 to 40 that gained 4%, and 20% on the fastest.
const stillFloor, movingFloor = 0.3, 6

// NewCanceller returns a Canceller for pictures on the grid.
func NewCanceller(g Grid) *Canceller {
	return &Canceller{
		motion: newMotion(g), masking: NewMasking(g, 0), weight: g.NewMatrix(), pending: g.NewMatrix(), done: g.NewMatrix(),
		plain: g.NewMatrix(), power: g.NewMatrix(), back: g.NewMatrix(), scratch: g.NewMatrix(),
	}
}

// Push takes the next picture and returns the residual of the one before it,
// which is valid until the next call. ok is false for the first picture.
func (c *Canceller) Push(picture dsp.Matrix) (residual dsp.Matrix, ok bool) {
	c.motion.advance(picture)
	defer c.weigh(picture)
	if !c.started {
		c.started = true
		return c.done, false
	}
	c.motion.estimate()
	c.done, c.pending = c.pending, c.done
	fine, change := c.motion.levels[0], c.pending
	fine.follow(change, fine.before, 1)
	dsp.Mix(change.Data, picture.Data, change.Data, 1, -1)
	c.preferNoMotion(change)
	c.whiten(change)
	fine.follow(c.back, change, -1)
	dsp.Mix(c.done.Data, c.done.Data, c.back.Data, 1, -1)
	dsp.Mul(c.done.Data, c.done.Data, c.weight.Data)
	return c.done, true
}

// preferNoMotion drops the motion from change, and from the flow, where it explains little.
// In a still scene the estimate fits the mark and an encoder's noise, and following it turns
// sharp edges into noise. With P₀ and P₁ the local power of the change without and with it,
// the share of the motion that is kept is (P₀ − P₁ − slight)/(P₁ + floor), from 0 to 1.
// After CRF 28 that raised the score by 5 to 50% on six still scenes, and lowered none of nine others.
func (c *Canceller) preferNoMotion(change dsp.Matrix) {
	const slight, floor = 0.2, 0.3 // squared grey levels
	fine, plain, kept, moved := c.motion.levels[0], c.plain.Data, c.power.Data, c.back.Data
	dsp.Mix(plain, fine.now.Data, fine.before.Data, 1, -1)
	dsp.Mul(kept, plain, plain)
	dsp.Mul(moved, change.Data, change.Data)
	dsp.Blur(c.power, c.scratch, 3)
	dsp.Blur(c.back, c.scratch, 3)
	dsp.Mix(kept, kept, moved, 1, -1)
	dsp.Affine(kept, kept, 1, -slight)
	dsp.Affine(moved, moved, 1, floor)
	dsp.Div(kept, kept, moved)
	dsp.Clamp(kept, kept, 1, 0, 0, 1)

	dsp.Mix(moved, change.Data, plain, 1, -1)
	copy(change.Data, plain)
	dsp.MulAdd(change.Data, moved, kept)
	dsp.Mul(fine.dx.Data, fine.dx.Data, kept)
	dsp.Mul(fine.dy.Data, fine.dy.Data, kept)
}

func (c *Canceller) weigh(picture dsp.Matrix) {
	dsp.Clamp(c.weight.Data, c.masking.Push(picture).Data, 1, 0, 1, maxElevation*maxElevation)
	dsp.Sqrt(c.weight.Data, c.weight.Data)
}

// Last returns the residual of the latest picture, from its past alone.
func (c *Canceller) Last() dsp.Matrix {
	dsp.Mul(c.back.Data, c.pending.Data, c.weight.Data)
	return c.back
}

// bandPower drops from m what lies below the mark's band, and sets power to m's local
// power within the band.
func bandPower(power, m, scratch dsp.Matrix) {
	copy(power.Data, m.Data)
	dsp.Blur(power, scratch, 3)
	dsp.Mix(m.Data, m.Data, power.Data, 1, -1)
	copy(power.Data, m.Data)
	dsp.Blur(power, scratch, 1)
	dsp.Mul(power.Data, power.Data, power.Data)
	dsp.Blur(power, scratch, 3)
}

// whiten drops what lies below the mark's band, and divides by the local power
// within the band.
func (c *Canceller) whiten(m dsp.Matrix) {
	power := c.power.Data
	bandPower(c.power, m, c.scratch)
	// A running mean of power/(power + 1), over more frames than lie between two P-frames.
	const frames = 7
	root := c.scratch.Data
	dsp.Affine(root, power, 1, 1)
	dsp.Div(root, power, root)
	dsp.Sqrt(root, root)
	c.pictures = min(c.pictures+1, frames)
	c.moving += (dsp.Dot(root, root)/float32(len(root)) - c.moving) / float32(c.pictures)
	dsp.Affine(power, power, 1, stillFloor+movingFloor*c.moving)
	dsp.Div(m.Data, m.Data, power)
}
