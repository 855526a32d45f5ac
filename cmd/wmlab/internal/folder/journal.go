package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// ErrOtherWork reports a journal that was begun with other inputs.
var ErrOtherWork = errors.New("it holds the results of other work")

// Identity names all that a job's results depend on.
type Identity []Part

// Part is one input. What completes the sentence "… changed".
type Part struct{ What, Value string }

// Journal keeps the results of numbered pieces of work. It is safe for
// concurrent use.
type Journal[T any] struct {
	path string
	mu   sync.Mutex
	file *os.File
	done map[int]T
}

type entry[T any] struct {
	Piece  int
	Result T
}

// OpenJournal returns the job's journal with what it already holds, or with
// nothing if fresh is set. It is an error if that has another identity.
func OpenJournal[T any](f *Folder, id Identity, fresh bool) (*Journal[T], error) {
	name := f.record(".journal")
	file, err := f.root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, failure(f.Path(name), err)
	}
	j := &Journal[T]{path: f.Path(name), file: file, done: map[int]T{}}
	if err := j.load(id, fresh); err != nil {
		j.Close()
		return nil, failure(f.root.Name(), err)
	}
	return j, nil
}

// load reads the identity and then the entries, one to a line. A line that a
// crash cut short is passed over, so its piece is done again.
func (j *Journal[T]) load(id Identity, fresh bool) error {
	text, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	head, rest, _ := bytes.Cut(text, []byte("\n"))
	var earlier Identity
	if !fresh && json.Unmarshal(head, &earlier) == nil {
		for line := range bytes.Lines(rest) {
			if e := new(entry[T]); json.Unmarshal(line, e) == nil {
				j.done[e.Piece] = e.Result
			}
		}
	}
	if len(j.done) == 0 {
		if err := os.Truncate(j.path, 0); err != nil {
			return err
		}
		return json.NewEncoder(j.file).Encode(id)
	}
	for i, part := range id {
		if i >= len(earlier) || earlier[i] != part {
			return fmt.Errorf("%w: %s changed", ErrOtherWork, part.What)
		}
	}
	return nil
}

// Get returns a piece's result, if it is done.
func (j *Journal[T]) Get(piece int) (T, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	result, done := j.done[piece]
	return result, done
}

// Len returns how many pieces are done.
func (j *Journal[T]) Len() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.done)
}

// Put records a piece's result.
func (j *Journal[T]) Put(piece int, result T) error {
	line, err := json.Marshal(entry[T]{piece, result})
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, err := j.file.Write(append([]byte("\n"), line...)); err != nil {
		return failure(j.path, err)
	}
	j.done[piece] = result
	return nil
}

// Close releases the journal.
func (j *Journal[T]) Close() { _ = j.file.Close() }
