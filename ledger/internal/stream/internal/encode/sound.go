package encode

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/carrier/audio"
	"github.com/cyclemark/cyclemark/internal/earlier"
	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/plan"
	"github.com/cyclemark/cyclemark/media"
	"github.com/cyclemark/cyclemark/media/conform"
)

const (
	// The encoders get so many frames on each side of the piece, so that at its ends they
	// choose the windows that its neighbours' do.
	overlap = 16
	// block is the samples that the embedder marks at once. It too starts early, on the same grid in every piece.
	block = 16 * plan.Superframe
	// silenceStep is how many samples of silence are made at once.
	silenceStep = 8 * plan.AACFrame
)

// mix is the encoding of one piece of one rendition of sound. Places are in the stream's samples.
type mix struct {
	plan.Sound
	cut        plan.Cut
	first, end int // what the encoders get
	decoded    int // the place of the master's next sample
	taken      int // of the embedders' next sample
	given      int // of the next that they give, which plain begins with
	plain      []float32
	embedders  []*audio.Embedder
	search     earlier.Search
	needed     int // symbols, for the search
	inputs     [][]*os.File
	paths      [][]string
	bytes      []byte
}

func (j *job) sound(ctx context.Context, piece int) error {
	e := newEncoders(ctx)
	mixes, err := j.feedSound(e, piece)
	if err := e.finish(err); err != nil {
		return err
	}
	for _, m := range mixes {
		lead := m.cut.Sample(m.cut.Pieces[piece]) - m.first/plan.AACFrame
		packed, err := pack.Write(filepath.Join(j.dir, m.Name), m.cut.Shape(piece), pack.Encodes{
			Paths: m.paths, Lead: lead, Timescale: conform.SampleRate, Step: plan.AACFrame, Skip: plan.AACFrame,
		})
		if err != nil {
			return fmt.Errorf("%s: %s: %w", j.path, m.Track.Name, err)
		}
		j.keep(m.Name, packed)
		if err := j.readBack(ctx, m.paths[0][0], m.Track, m.cut, piece); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) feedSound(e *encoders, piece int) (mixes []*mix, err error) {
	var wanted []conform.Mix
	for _, s := range j.Sounds {
		m, err := j.newMix(e, s, piece)
		if err != nil {
			return nil, err
		}
		mixes, wanted = append(mixes, m), append(wanted, conform.Mix{Track: s.Track, Surround: s.Channels > 2, Use: func(samples []float32) (bool, error) {
			j.advance(0.95 * float64(min(m.given, m.end)-m.first) / float64(m.end-m.first))
			err := e.guard(func() error { return m.add(samples) })
			return m.given >= m.end, err
		}})
	}
	damage, err := j.master.Sound(e.ctx, wanted...)
	if j.warnOfDamage(damage); err != nil {
		return nil, err
	}
	for _, m := range mixes {
		for err == nil && m.given < m.end { // a track that ends early goes on in silence
			err = e.guard(func() error { return m.take(make([]float32, silenceStep*m.Channels)) })
		}
		if err == nil {
			err = m.search.Finish()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %s: %w", j.path, m.Track.Name, err)
		}
	}
	return mixes, nil
}

func (j *job) newMix(e *encoders, s plan.Sound, piece int) (m *mix, err error) {
	m = &mix{Sound: s, cut: j.SoundCut(s), decoded: j.Lead(s), needed: j.sequences[0].Shortest()}
	m.first = max(0, m.cut.Sample(m.cut.Pieces[piece])-overlap) * plan.AACFrame
	m.end = (m.cut.Sample(m.cut.Pieces[piece+1]) + overlap) * plan.AACFrame
	start := m.first - m.decoded - block // within the track
	start -= format.Modulo(start, block)
	m.taken, m.given = m.decoded+start, m.decoded+start

	shape, firstSymbol := media.Sound{SampleRate: conform.SampleRate, Channels: s.Channels}, start/(plan.Superframe*format.AudioHold(j.Settings.Hold))
	for set := 0; j.Sound.Marked() && set < j.Sound.Sets; set++ {
		symbols := func(n int) int { return j.sequences[set].At(format.Modulo(firstSymbol+n, format.Period)) }
		embedder, err := audio.NewEmbedder(j.key, symbols, shape, audio.Options{Strength: j.Settings.Strength, Hold: j.Settings.Hold})
		if err != nil {
			return nil, err
		}
		m.embedders = append(m.embedders, embedder)
	}
	if piece == 0 && j.Sound.Marked() {
		if m.search, err = earlier.NewSearch(media.Stream{Kind: media.Audio, Sound: shape}, j.key, j.Payloads[0], ""); err != nil {
			return nil, err
		}
	}
	// Noise substitution would put its own noise in place of the mark.
	m.inputs, m.paths, err = e.start(j.scratch, s.Name, j.Sound, strings.Fields(fmt.Sprintf(
		"-f f32le -ar %d -ac %d -i pipe:0 -af aformat=channel_layouts=%s -c:a aac -aac_pns 0 -b:a %d",
		conform.SampleRate, s.Channels, map[int]string{2: "stereo", 6: "5.1"}[s.Channels], s.BitRate)))
	return m, err
}

// add takes the master's next samples, after silence if the track begins late.
func (m *mix) add(samples []float32) error {
	for m.taken < m.decoded && m.given < m.end {
		if err := m.take(make([]float32, min(m.decoded-m.taken, silenceStep)*m.Channels)); err != nil {
			return err
		}
	}
	early := min(max(m.taken-m.decoded, 0)*m.Channels, len(samples))
	if m.decoded += len(samples) / m.Channels; early == len(samples) {
		return nil
	}
	if err := m.take(samples[early:]); err != nil {
		return fmt.Errorf("%s: %w", m.Track.Name, err)
	}
	return nil
}

// take marks samples, and gives the encoders what is ready. Every embedder lags alike.
func (m *mix) take(samples []float32) error {
	m.plain, m.taken = append(m.plain, samples...), m.taken+len(samples)/m.Channels
	ready := m.plain
	for set, inputs := range m.inputs {
		if m.embedders != nil {
			ready = m.embedders[set].Process(samples)
		}
		if err := write(inputs[0], m.fade(ready)); err != nil {
			return err
		}
	}
	m.given, m.plain = m.given+len(ready)/m.Channels, slices.Delete(m.plain, 0, len(ready))
	if m.embedders == nil {
		return nil
	}
	sent, carried := m.embedders[0].Symbols()
	return m.search.Samples(samples, earlier.Coverage{Sent: sent, Carried: carried, Needed: m.needed})
}

// The mark is absent around each switch of variants. AAC's frames overlap, and their aliasing
// cancels only if both saw the same sound and chose matching windows, which the encoder does
// from the frames around. So it is absent from the overlap and a frame on each side, and comes
// and goes within fadeRamp samples.
const fadeRamp = plan.AACFrame / 4

// fade returns those of the next marked samples that the encoders want, as bytes.
func (m *mix) fade(marked []float32) []byte {
	m.bytes = m.bytes[:0]
	from, to := max(m.given, m.first), min(m.given+len(marked)/m.Channels, m.end)
	switches := m.cut.Runs[1 : len(m.cut.Runs)-1]
	next, _ := slices.BinarySearch(switches, from/plan.AACFrame-1)
	for at := from; at < to; at++ {
		// The overlap before frame n of AAC is the samples of frame n − 1.
		for next < len(switches) && at >= (switches[next]+1)*plan.AACFrame+fadeRamp {
			next++
		}
		gain := float32(1)
		if next < len(switches) {
			gain = float32(min(max((switches[next]-2)*plan.AACFrame-at, at-(switches[next]+1)*plan.AACFrame, 0), fadeRamp)) / fadeRamp
		}
		for i := (at - m.given) * m.Channels; i < (at-m.given+1)*m.Channels; i++ {
			m.bytes = binary.LittleEndian.AppendUint32(m.bytes, math.Float32bits(m.plain[i]+gain*(marked[i]-m.plain[i])))
		}
	}
	return m.bytes
}
