package main

import (
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/mark"
)

// record is the line that --json prints for a file.
type record struct {
	File     string       `json:"file"`
	Files    []string     `json:"files,omitempty"`
	Found    bool         `json:"found"`
	Marks    []markRecord `json:"marks"`
	Streams  []string     `json:"streams,omitempty"`
	Warnings []string     `json:"warnings,omitempty"`
	Error    string       `json:"error,omitempty"`
}

type markRecord struct {
	Payload      string       `json:"payload"`
	Text         string       `json:"text,omitempty"`
	Name         string       `json:"name,omitempty"`
	File         string       `json:"file,omitempty"`
	Bits         int          `json:"bits"`
	Stream       string       `json:"stream"`
	Start        float64      `json:"start"`
	End          float64      `json:"end"`
	SourceStart  float64      `json:"source_start"`
	SourceSymbol int          `json:"source_symbol"`
	SourcePeriod float64      `json:"source_period"`
	PlaceUnknown bool         `json:"place_unknown,omitempty"`
	FalseAlarm   float64      `json:"false_alarm"`
	Symbols      int          `json:"symbols"`
	Errors       int          `json:"errors"`
	Edit         extract.Edit `json:"edit"`
	EditText     string       `json:"edit_text,omitempty"`
	Referenced   bool         `json:"referenced,omitempty"`
	Listed       bool         `json:"listed,omitempty"`
}

func newRecord(paths []string, result extract.Result, names map[mark.Payload]string, err error) record {
	r := record{File: paths[0], Found: len(result.Marks) > 0, Marks: []markRecord{}, Streams: result.Streams, Warnings: result.Warnings}
	for _, m := range result.Marks {
		text, _ := m.Payload.Text()
		r.Marks = append(r.Marks, markRecord{
			Payload: m.Payload.String(), Text: text, Bits: m.Payload.Bits(), Stream: m.Stream,
			Start: cli.Seconds(m.Start), End: cli.Seconds(m.End),
			SourceStart: cli.Seconds(m.SourceStart), SourceSymbol: m.SourceSymbol, SourcePeriod: cli.Seconds(m.SourcePeriod),
			PlaceUnknown: m.PlaceUnknown, FalseAlarm: m.FalseAlarm(), Symbols: m.Symbols, Errors: m.Errors,
			Edit: m.Edit, EditText: m.Edit.String(), Referenced: m.Referenced,
			Listed: m.Listed, Name: names[m.Payload], File: m.File,
		})
	}
	if len(paths) > 1 {
		r.Files = paths
	}
	if err != nil {
		r.Error = err.Error()
	}
	return r
}
