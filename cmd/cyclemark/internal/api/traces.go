package api

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

func (s *server) traceRoutes() {
	traces := needs(ScopeTraces)
	route(s, operation{
		id: "add-trace", pattern: "POST /traces", scopes: traces, status: http.StatusAccepted, takes: []string{oneFile, severalFiles},
		summary: "Upload a leak, or a form with the pieces of one, and have it traced",
	}, s.addTrace)
	route(s, operation{
		id: "repeat-trace", pattern: "POST /traces/{trace}/again", scopes: traces, status: http.StatusAccepted,
		summary: "Start a new trace of the same files",
	}, s.traceAgain)
	route(s, operation{id: "list-traces", pattern: "GET /traces", scopes: traces, summary: "List the traces, the latest first"}, s.listTraces)
	route(s, operation{id: "get-trace", pattern: "GET /traces/{trace}", scopes: traces, summary: "Tell how far a trace is, and whom it names"},
		func(ctx context.Context, in *OfTrace) (*answer[KeptTrace], error) {
			return oneTrace(s.ledger.KeptTrace(ctx, in.Trace))
		})
	route(s, operation{id: "get-report", pattern: "GET /traces/{trace}/report", scopes: traces, gives: "text/html", summary: "Give a trace's report, as one page"}, s.report)
	route(s, operation{
		id: "get-evidence", pattern: "GET /traces/{trace}/evidence", scopes: traces, gives: "application/zip",
		summary: "Give the signed bundle of a trace that names someone",
	}, s.evidence)
	route(s, operation{id: "delete-trace", pattern: "DELETE /traces/{trace}", scopes: traces, summary: "Remove a trace with its files"},
		func(ctx context.Context, in *OfTrace) (*nothing, error) {
			return nil, s.ledger.DeleteTrace(ctx, in.Trace)
		})
}

// OfTrace is part of a request about one trace.
type OfTrace struct {
	Trace string `path:"trace" doc:"The trace's id."`
}

// KeptTrace is the reading of an uploaded leak. It names nobody until it is done.
type KeptTrace struct {
	ID       string    `json:"id"`
	State    string    `json:"state" enum:"pending,done,failed"`
	Progress float64   `json:"progress,omitempty" doc:"From 0 to 1, while it is pending."`
	Ahead    int       `json:"ahead,omitempty" doc:"How many traces wait before it."`
	Added    time.Time `json:"added"`
	listing.Trace
}

func newTrace(t ledger.KeptTrace) KeptTrace {
	if len(t.Files) == 0 { // the first release kept some without them
		t.Files = []string{""}
	}
	trace := KeptTrace{ID: t.ID, State: "failed", Added: t.Added, Trace: listing.NewTrace(t.Files, t.Trace, nil)}
	switch trace.Error = t.Problem; t.State {
	case ledger.Pending:
		trace.State, trace.Progress, trace.Ahead = "pending", t.Progress, t.Ahead
	case ledger.Ready:
		trace.State = "done"
	}
	return trace
}

func oneTrace(t ledger.KeptTrace, err error) (*answer[KeptTrace], error) {
	return &answer[KeptTrace]{newTrace(t)}, err
}

// Against is part of a request that starts a trace.
type Against struct {
	Retry
	Title string `query:"title" doc:"The id of the title to read against. Without it, the title is found."`
}

type addTraceRequest struct {
	Against
	Upload
}

func (s *server) addTrace(ctx context.Context, in *addTraceRequest) (*answer[KeptTrace], error) {
	var t ledger.KeptTrace
	chosen, err := s.selection(ctx, Choice{Title: in.Title}, nil)
	if err == nil {
		err = s.receive(&in.Upload, "leak", mostFiles, func(files []ledger.Upload) (err error) {
			t, err = s.ledger.StartTrace(ledger.WithIdempotencyKey(ctx, in.Key), files, chosen.Title)
			return err
		})
	}
	return oneTrace(t, err)
}

type traceAgainRequest struct {
	OfTrace
	Against
}

func (s *server) traceAgain(ctx context.Context, in *traceAgainRequest) (*answer[KeptTrace], error) {
	chosen, err := s.selection(ctx, Choice{Title: in.Title}, nil)
	if err != nil {
		return nil, err
	}
	return oneTrace(s.ledger.TraceAgain(ledger.WithIdempotencyKey(ctx, in.Key), in.Trace, chosen.Title))
}

func (s *server) listTraces(ctx context.Context, in *struct{ Paging }) (*answer[Page[KeptTrace]], error) {
	traces, err := s.ledger.KeptTraces(ctx, in.at(), in.Limit+1)
	if len(traces) <= in.Limit {
		return newPage(traces, 0, newTrace), err
	}
	return newPage(traces[:in.Limit], in.at()+in.Limit, newTrace), err
}

// file is an answer that is not JSON. It is whole before its first byte is sent, so that a failure can still be told.
type file struct {
	ContentType string `header:"Content-Type"`
	Body        []byte
}

func (s *server) report(ctx context.Context, in *OfTrace) (*file, error) {
	return s.export(ctx, in.Trace, "text/html; charset=utf-8", ledger.Trace.WriteReport)
}

func (s *server) evidence(ctx context.Context, in *OfTrace) (*file, error) {
	return s.export(ctx, in.Trace, "application/zip", ledger.Trace.WriteEvidence)
}

func (s *server) export(ctx context.Context, id, mediaType string, write func(ledger.Trace, context.Context, io.Writer) error) (*file, error) {
	t, err := s.ledger.KeptTrace(ctx, id)
	if err != nil || t.State != ledger.Ready {
		return nil, cmp.Or[error](err, huma.Error409Conflict("the trace is not done"))
	}
	var content bytes.Buffer
	err = write(t.Trace, ctx, &content)
	return &file{mediaType, content.Bytes()}, err
}
