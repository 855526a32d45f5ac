package extract

import (
	"context"
	"errors"
	"io"

	"github.com/cyclemark/cyclemark/internal/format"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// Options steers a search. The zero value stops at the first answer. The fields
// from Streams on apply to [File], [Reader] and [Together] alone.
type Options struct {
	// All reads to the end and lists every marked stretch.
	All bool
	// Code names the code that the mark was made with; empty is the default.
	Code string
	// Share is the part of the false-alarm bound that this reading may spend, above 0
	// and at most 1. Zero means 1. Readings of one leak keep the bound together if
	// their shares add up to 1 at most. [Result.Threshold] and each
	// [Mark.LogFalseAlarm] already account for it.
	Share float64

	// Streams names the streams to read, such as "audio:1"; each is read until
	// it answers or ends. If it is empty all are read, and once one has
	// answered, the others get only their first few seconds to do so.
	Streams []string
	// Candidates are the payloads that were handed out. The leak is then read against
	// them as well as blind, which finds far fainter marks and, with All, each of
	// several copies that were mixed. The false-alarm bound counts them all.
	Candidates []mark.Payload
	// Reference is the path of the unmarked original. The file is then read both
	// blind and with the original subtracted, which rescues filmed screens and
	// short or badly compressed clips. An original that does not match gives a
	// warning. Progress also covers the search of the original.
	//
	// A still picture can be read only with both Reference and Candidates.
	Reference string
	// Near has times in the Reference, in seconds, around which the leak is
	// sought first. That spares decoding the whole of a long original.
	Near []float64
	// Progress, if set, is told how many seconds of the clip have been read.
	// total is zero if the length is unknown. Calls are never concurrent.
	Progress func(done, total float64)
	// Observe, if set, is shown the scores of each stretch, as it is read blind and
	// against the Reference. It needs Candidates. Calls are never concurrent.
	Observe func(Observation)
	// Recognise, if set, is asked about rows of scores, such as an [Observation] has, before
	// they are decoded. Where it claims some, they are not, which saves much time on marks
	// that no one payload explains. Calls may be concurrent.
	Recognise func(kind media.Kind, rows [][format.Alphabet]float32) []Recognition
	// ObserveStill, if set, is shown what is left in the still layer's band of each
	// stretch of picture that is found in the Reference. Calls are never concurrent.
	ObserveStill func(StillObservation)
}

// Result is what a file holds.
type Result struct {
	// Marks is in the order of the streams, and within each of time.
	Marks []Mark
	// Streams names the streams that were searched.
	Streams []string
	// Duration is the clip's length in seconds, or zero if that is unknown.
	Duration float64
	// Warnings describes damage that did not stop the reading, and trouble with
	// the original. They name the file only if there are several.
	Warnings []string
	// Evidence has an entry for each of [Options.Candidates], in nats. That of a
	// payload which is not in the leak reaches x with a chance below e⁻ˣ. It is for
	// plots: only a Mark names anyone.
	Evidence []float64
	// Threshold is the evidence at which a candidate is named.
	Threshold float64
}

// File searches the video and audio streams of a file, or a still picture. Errors about the file
// name it, and come with the marks that were found until then. If ctx ends
// first, the error matches ctx.Err().
func File(ctx context.Context, path string, key mark.Key, o Options) (Result, error) {
	return Together(ctx, []string{path}, key, o)
}

// Together is [File] for several pieces of one leak. They share one false-alarm
// bound, and their evidence for each candidate adds up. A file that cannot be read
// gives an error, beside the result of the others.
func Together(ctx context.Context, paths []string, key mark.Key, o Options) (Result, error) {
	if len(paths) == 0 {
		return Result{}, errors.New("there are no files to read")
	}
	var files []input
	for _, path := range paths {
		files = append(files, input{path, func() (*media.File, error) { return media.Open(ctx, path) }})
	}
	return readLeak(ctx, key, o, files...)
}

// Reader is [File] for the bytes of a file, which it first copies to the
// system's temporary folder. name stands for the file in errors.
func Reader(ctx context.Context, name string, r io.Reader, key mark.Key, o Options) (Result, error) {
	return readLeak(ctx, key, o, input{open: func() (*media.File, error) { return media.OpenReader(ctx, name, r) }})
}
