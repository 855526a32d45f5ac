package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/cyclemark/cyclemark/ledger"
)

// problem gives an error its status. Only a fault is logged, since any other may quote a name.
func (s *server) problem(ctx context.Context, operation string, err error) error {
	if _, known := errors.AsType[huma.StatusError](err); known {
		return err
	} else if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return huma.NewError(http.StatusRequestEntityTooLarge, fmt.Sprintf("the upload is larger than %.3g GB, which is the limit", float64(limit.Limit)/1e9))
	}
	switch {
	case errors.Is(err, ledger.ErrNotFound):
		return huma.Error404NotFound(err.Error())
	case errors.Is(err, ledger.ErrNameTaken), errors.Is(err, ledger.ErrArchived), errors.Is(err, ledger.ErrNoMailServer):
		return huma.Error409Conflict(err.Error())
	case !s.ledger.IsFault(ctx, err):
		return huma.Error422UnprocessableEntity(err.Error())
	case ctx.Err() == nil:
		s.Log.Error("a request of the API has failed", "operation", operation, "error", err)
	}
	return huma.ErrorWithHeaders(huma.Error503ServiceUnavailable("the server cannot do this just now; its log says why"), http.Header{"Retry-After": {"5"}})
}

// invalid blames one part of a request, such as "body.email".
func invalid(location string, err error) error {
	return huma.Error422UnprocessableEntity(fmt.Sprintf("%s: %v", location, err), &huma.ErrorDetail{Location: location, Message: err.Error()})
}

// writeProblem is for a request that reaches no operation.
func writeProblem(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(huma.NewError(status, detail)) // the client has gone
}

// unrouted puts a problem in the place of the text with which a ServeMux answers 404 or 405.
type unrouted struct{ http.ResponseWriter }

func (w unrouted) WriteHeader(status int) {
	writeProblem(w.ResponseWriter, status, "there is no such operation; "+prefix+"/openapi.json lists them")
}

func (unrouted) Write(text []byte) (int, error) { return len(text), nil }
