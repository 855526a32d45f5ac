package api

import (
	"context"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

func (s *server) logRoutes() {
	route(s, operation{id: "list-log", pattern: "GET /log", scopes: needs(ScopeLog), summary: "List who issued, revoked, erased and traced, the latest first"}, s.listLog)
	route(s, operation{id: "get-head", pattern: "GET /head", scopes: needs(ScopeLog), summary: "Give the signed end of the hash chain of who got which ID"},
		func(ctx context.Context, _ *nothing) (*answer[Head], error) {
			head, err := s.ledger.Head(ctx)
			return &answer[Head]{Head{head}}, err
		})
}

// Head is what `cyclemark head` prints.
type Head struct {
	Head string `json:"head" doc:"One line that names nobody."`
}

type logRequest struct {
	Paging
	Copy string `query:"copy" pattern:"^[0-9a-f]{16}$" patternDescription:"16 hexadecimal digits" doc:"Only the entries that cover this copy."`
}

func (s *server) listLog(ctx context.Context, in *logRequest) (*answer[Page[listing.LogEntry]], error) {
	entries, err := s.ledger.Log(ctx, ledger.LogQuery{Copy: in.Copy, Before: int64(in.at()), Limit: in.Limit + 1})
	if len(entries) <= in.Limit {
		return newPage(entries, 0, listing.NewLogEntry), err
	}
	return newPage(entries[:in.Limit], int(entries[in.Limit-1].Number), listing.NewLogEntry), err
}
