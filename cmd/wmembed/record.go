package main

import (
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/embed"
)

// record is the line that --json prints.
type record struct {
	Input    string         `json:"input"`
	Output   string         `json:"output"`
	Written  bool           `json:"written"`
	Payload  string         `json:"payload"`
	Text     string         `json:"text,omitempty"`
	Bits     int            `json:"bits"`
	Streams  []streamRecord `json:"streams"`
	Warnings []string       `json:"warnings,omitempty"`
	Error    string         `json:"error,omitempty"`
}

type streamRecord struct {
	Stream  string       `json:"stream"`
	Status  embed.Status `json:"status"`
	Reason  string       `json:"reason,omitempty"`
	Symbols int          `json:"symbols"`
	Carried int          `json:"carried"`
	ReadBy  float64      `json:"read_by,omitempty"`
}

func (f *flags) record(o outcome) record {
	r := record{
		Input: o.in, Output: o.out, Written: o.err == nil,
		Payload: o.payload.String(), Text: f.text, Bits: o.payload.Bits(),
		Streams: []streamRecord{}, Warnings: o.result.Warnings,
	}
	if o.options.Input != nil {
		r.Input = "-"
	}
	if o.options.Output != nil {
		r.Output = "-"
	}
	for _, s := range o.result.Streams {
		r.Streams = append(r.Streams, streamRecord{s.Name, s.Status, s.Reason, s.Symbols.Sent, s.Symbols.Carried, cli.Seconds(s.ReadBy)})
	}
	if o.err != nil {
		r.Error = o.err.Error()
	}
	return r
}
