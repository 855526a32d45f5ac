package scan

import (
	"slices"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/nut"
)

// Sound is what the frames of an AC-3 or E-AC-3 stream say about playing it.
type Sound struct {
	kinds  []bitstream.BSI
	counts []int // frames of each kind
}

func (s *Sound) add(_ nut.Stream, _ float64, _ bool, data []byte) {
	const mostKinds = 64
	info, found := bitstream.ReadBSI(data)
	if i := slices.Index(s.kinds, info); found && i >= 0 {
		s.counts[i]++
	} else if found && len(s.kinds) < mostKinds {
		s.kinds, s.counts = append(s.kinds, info), append(s.counts, 1)
	}
}

// Usual returns what most frames say.
func (s *Sound) Usual() bitstream.BSI { return s.kinds[slices.Index(s.counts, slices.Max(s.counts))] }

// Others returns whatever else is said by more frames than damage would explain.
func (s *Sound) Others() (others []bitstream.BSI) {
	const fewFrames = 3
	for i, info := range s.kinds {
		if info != s.Usual() && s.counts[i] > fewFrames {
			others = append(others, info)
		}
	}
	return others
}
