package serve

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/pack"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

type tableKey struct {
	track *track
	piece int
}

// table returns that of a piece, which is counted within the track.
func (t *Title) table(ctx context.Context, k *track, piece int) (*pack.Table, error) {
	if k.released != nil {
		return k.released, nil
	}
	if table, found := t.tables.Get(tableKey{k, piece}); found {
		return table, nil
	}
	shape := k.Shape(piece)
	head := make([]byte, shape.TableBytes())
	size, err := t.source.Size(ctx, k.FirstPiece+piece, k.name)
	if err == nil {
		err = t.source.ReadAt(ctx, k.FirstPiece+piece, k.name, head, 0)
	}
	var table *pack.Table
	if err == nil {
		table, err = pack.ParseTable(shape, k.Format, head, size)
	}
	if err == nil && !slices.Equal(table.Rooms(), k.runRooms[k.Segments[k.Pieces[piece]]:k.Segments[k.Pieces[piece+1]]]) {
		err = errors.New("it is not the file that was recorded")
	}
	if err != nil {
		return nil, inFile(k.FirstPiece+piece, k.name, err)
	}
	t.tables.Add(tableKey{k, piece}, table)
	return table, nil
}

// splice is a viewer's samples of one segment.
type splice struct {
	piece int
	picks []pack.Pick
	reads []read
	room  int64
}

// read is a range of a file that holds so many of the picks, and other variants between them.
type read struct {
	file     string
	from, to int64
	picks    int
}

// choices sets a choice for a run of a track.
type choices func(c *scheme.Choice, k *track, run int)

func (t *Title) choicesOf(viewer uint64) choices {
	return func(c *scheme.Choice, k *track, run int) { t.chooser.Choose(c, viewer, k.kind(), k.FirstRun+run) }
}

func (t *Title) splice(ctx context.Context, choose choices, k *track, segment int) (splice, error) {
	// The source checks blocks of this size, and gives whole ones with no copy.
	const block = 64 << 10
	piece, _ := slices.BinarySearch(k.Pieces, segment+1)
	piece--
	table, err := t.table(ctx, k, piece)
	if err != nil {
		return splice{}, err
	}
	s := splice{piece: k.FirstPiece + piece, room: k.rooms[segment], picks: make([]pack.Pick, 0, k.Sample(segment+1)-k.Sample(segment))}
	var choice scheme.Choice
	for run := k.Segments[segment]; run < k.Segments[segment+1]; run++ {
		choose(&choice, k, run)
		before := len(s.picks)
		s.picks = table.AppendPicks(s.picks, run-k.Segments[k.Pieces[piece]], &choice)
		last := s.picks[len(s.picks)-1]
		next := read{k.name, s.picks[before].Offset, last.Offset + int64(last.Size), len(s.picks) - before}
		if k.released != nil {
			next.file = releasedName(k, choice.Set(k.Layout))
		} else {
			next.from, next.to = next.from/block*block, min((next.to+block-1)/block*block, table.Size)
		}
		if n := len(s.reads) - 1; n >= 0 && next.file == s.reads[n].file && next.from <= s.reads[n].to {
			s.reads[n].to, s.reads[n].picks = next.to, s.reads[n].picks+next.picks
		} else {
			s.reads = append(s.reads, next)
		}
	}
	return s, nil
}

// appendData appends the samples and their padding. Each range is read to where its
// samples belong, and they are then moved together.
func (t *Title) appendData(ctx context.Context, data []byte, s splice) ([]byte, error) {
	end, picks := len(data)+int(s.room), s.picks
	for _, r := range s.reads {
		data = slices.Grow(data, max(int(r.to-r.from), end-len(data)))
		all := data[len(data):][:r.to-r.from]
		if err := t.read(ctx, s.piece, r.file, all, r.from); err != nil {
			return data, err
		}
		for _, pick := range picks[:r.picks] {
			data = append(data, all[pick.Offset-r.from:][:pick.Size]...)
		}
		picks = picks[r.picks:]
	}
	return append(data, make([]byte, end-len(data))...), nil
}

// buffer returns one that release gives back, at most once.
func (t *Title) buffer() (data *[]byte, release func()) {
	data, found := t.buffers.Get().(*[]byte)
	if !found {
		data = new([]byte)
	}
	return data, sync.OnceFunc(func() { t.buffers.Put(data) })
}

// fragment returns a media segment. All of it is read before any is given.
func (t *Title) fragment(ctx context.Context, choose choices, k *track, segment int) (Content, error) {
	s, err := t.splice(ctx, choose, k, segment)
	if err != nil {
		return Content{}, err
	}
	samples := make([]mp4.Sample, len(s.picks))
	for i, pick := range s.picks {
		samples[i] = pick.Sample
	}
	data, release := t.buffer()
	if *data, err = t.appendData(ctx, append((*data)[:0], k.Fragment(segment, k.Sample(segment), samples, s.room)...), s); err != nil {
		release()
		return Content{}, err
	}
	return Content{bytes.NewReader(*data), mediaType(k.name), k.seconds(segment), k.seconds(segment + 1), release}, nil
}
