package ffmpeg

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
)

// Syntax holds the first value of each syntax element in a stream's headers,
// under the name that the codec's standard gives it, such as "cbr_flag[0]".
type Syntax map[string]int

var tracedElement = regexp.MustCompile(`\] \d+ +(\S+) +[01]+ = (-?\d+)\s*$`)

// Trace has ffmpeg's trace_headers filter parse a stream up to its first key
// frame. It returns what was read before any header that ffmpeg cannot parse.
func Trace(ctx context.Context, input []string, stream int) (Syntax, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, StallTimeout, stalled("ffmpeg", StallTimeout))
	defer cancel()
	out := &traceWriter{syntax: Syntax{}}
	p := command(ctx, "ffmpeg", slices.Concat([]string{"-loglevel", "repeat+level+info", "-nostdin", "-nostats"}, input,
		[]string{"-map", "0:" + strconv.Itoa(stream), "-c", "copy", "-bsf", "trace_headers", "-frames", "1", "-f", "null", "-"}))
	out.log, p.cmd.Stderr = &p.Log, out
	if err := p.start(); err != nil {
		return nil, err
	}
	if err := p.Wait(); ctx.Err() != nil || errors.Is(err, ErrDied) {
		return nil, err
	}
	return out.syntax, nil
}

// traceWriter takes the syntax elements out of a log, and passes on the other lines.
type traceWriter struct {
	syntax  Syntax
	log     *Log
	partial []byte
}

func (w *traceWriter) Write(data []byte) (int, error) {
	const mostElements = 1 << 14
	for _, b := range data {
		if b != '\n' {
			if len(w.partial) < longestLine {
				w.partial = append(w.partial, b)
			}
			continue
		}
		if !bytes.HasPrefix(w.partial, []byte("[trace_headers @")) || !bytes.Contains(w.partial, []byte("[info]")) {
			_, _ = w.log.Write(append(w.partial, '\n'))
		} else if match := tracedElement.FindSubmatch(w.partial); match != nil && len(w.syntax) < mostElements {
			if _, seen := w.syntax[string(match[1])]; !seen {
				w.syntax[string(match[1])], _ = strconv.Atoi(string(match[2]))
			}
		}
		w.partial = w.partial[:0]
	}
	return len(data), nil
}
