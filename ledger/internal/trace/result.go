package trace

import (
	"encoding/json"
	"errors"

	"github.com/cyclemark/cyclemark/extract"
)

// ErrNoTitles means that nothing was issued that could have leaked.
var ErrNoTitles = errors.New("the ledger has no titles yet")

// Result is what a leak shows. It holds IDs and no names, so that a stored one follows a
// correction or an erasure.
type Result struct {
	Named     []Named     `json:"named,omitempty"`
	Inherited []Inherited `json:"inherited,omitempty"`
	// Streams has the cuts whose streams are in the leak, whoever's they were.
	Streams []int64 `json:"streams,omitempty"`
	// Foreign has the payloads that were made with the key, and not by the ledger.
	Foreign  []string `json:"foreign,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// More is the seconds that a leak of a stream lacks, or zero.
	More float64 `json:"more,omitempty"`
	// Seconds is the length of the leak.
	Seconds float64 `json:"seconds,omitempty"`
	// Cause says why nobody is named, unless a mark was inherited. Cut is the one that it is about.
	Cause Cause `json:"cause,omitempty"`
	Cut   int64 `json:"cut,omitempty"`

	Tests []Test `json:"-"`
	// Spent is the share of the false-alarm bound that all tests took together.
	Spent float64 `json:"-"`
}

// Named is a recipient whose copy is in the leak.
type Named struct {
	Cut  int64  `json:"cut"`
	Copy string `json:"copy"`
	// Streamed says that it was the stream that named them.
	Streamed      bool           `json:"streamed,omitempty"`
	LogFalseAlarm float64        `json:"log_false_alarm"`
	Marks         []extract.Mark `json:"marks,omitempty"`
}

// Inherited is a copy whose mark is in the leak, and also in a master that the leak matches.
type Inherited struct {
	Copy string `json:"copy"`
	Cut  int64  `json:"cut"` // of that master
	// Unchecked says that the master could not be read, so that it only may hold the mark.
	Unchecked bool `json:"unchecked,omitempty"`
}

// Test is the weighing of a cut's files, or of its viewers.
type Test struct {
	Cut        int64
	Streamed   bool
	Referenced bool
	IDs        []string
	Evidence   []float64
	Threshold  float64
}

// JSON returns all but the tests.
func (r Result) JSON() string {
	text, _ := json.Marshal(r) // every number in it is finite
	return string(text)
}

// ParseResult reads what JSON wrote. Empty text is the zero result.
func ParseResult(text string) (r Result, err error) {
	if text != "" && json.Unmarshal([]byte(text), &r) != nil {
		return r, errors.New("the record of the trace is damaged")
	}
	return r, nil
}

// Reword changes each text that may name a file.
func (r *Result) Reword(change func(string) string) {
	for i, warning := range r.Warnings {
		r.Warnings[i] = change(warning)
	}
	for _, n := range r.Named {
		for i, m := range n.Marks {
			n.Marks[i].File = change(m.File)
		}
	}
}
