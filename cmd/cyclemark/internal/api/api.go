// Package api serves a ledger as JSON, to whoever has a token. docs/api.md shows its use, and
// huma writes its OpenAPI document from the types here.
package api

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/cyclemark/cyclemark/internal/version"
	"github.com/cyclemark/cyclemark/ledger"
)

const prefix = "/api/v1"

// Options steers [New].
type Options struct {
	// Site goes before a link, or is "" if it is not known.
	Site      string
	MaxUpload int64 // bytes
	// Stall ends an upload that sends nothing for so long.
	Stall time.Duration
	Log   *slog.Logger
	// Metrics answers /metrics.
	Metrics http.Handler
	// Admit counts a request without a good token, and reports false if there have been too many.
	Admit func(*http.Request) bool
}

type server struct {
	Options
	ledger *ledger.Ledger
	mux    *http.ServeMux
	api    huma.API
}

// New returns the handler of /api/ and /metrics. It keeps no state, and sets a request's Pattern.
func New(l *ledger.Ledger, o Options) http.Handler {
	s := &server{Options: o, ledger: l, mux: http.NewServeMux()}
	config := huma.DefaultConfig("Cyclemark", version.String())
	// The page of docs would load another site's scripts, and the hooks add a field to every answer.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.RejectUnknownQueryParameters = true
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		"token": {Type: "http", Scheme: "bearer", Description: "From `cyclemark token new`. It needs one of the scopes that an operation lists."},
	}
	s.api = humago.NewWithPrefix(s.mux, prefix, config)
	s.titleRoutes()
	s.collectionRoutes()
	s.copyRoutes()
	s.personRoutes()
	s.mailRoutes()
	s.traceRoutes()
	s.logRoutes()
	s.mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		if err := permit(r.Context(), []Scope{ScopeMetrics}); err != nil {
			writeProblem(w, http.StatusForbidden, err.Error())
			return
		}
		s.Metrics.ServeHTTP(w, r)
	})
	return s
}

// Scope is a part of the API that a token may be allowed.
type Scope string

// The scopes.
const (
	ScopeTitles  Scope = "titles"
	ScopeLinks   Scope = "links"
	ScopePeople  Scope = "people"
	ScopeMail    Scope = "mail"
	ScopeTraces  Scope = "traces"
	ScopeLog     Scope = "log"
	ScopeMetrics Scope = "metrics"
)

// Scopes returns all of them.
func Scopes() []Scope {
	return []Scope{ScopeTitles, ScopeLinks, ScopePeople, ScopeMail, ScopeTraces, ScopeLog, ScopeMetrics}
}

type tokenKey struct{}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	token, err := ledger.Credential{}, ledger.ErrNotFound
	if strings.EqualFold(scheme, "Bearer") {
		token, err = s.ledger.CheckToken(r.Context(), strings.TrimSpace(secret))
	}
	switch handler, pattern := s.mux.Handler(r); {
	case err != nil && !s.Admit(r):
		w.Header().Set("Retry-After", "5")
		writeProblem(w, http.StatusTooManyRequests, "too many requests came without a good token")
	case errors.Is(err, ledger.ErrNotFound):
		w.Header().Set("WWW-Authenticate", "Bearer")
		writeProblem(w, http.StatusUnauthorized, "send a token that is not revoked, as in Authorization: Bearer TOKEN; cyclemark token new makes one")
	case err != nil:
		s.Log.Error("a token cannot be checked", "error", err)
		w.Header().Set("Retry-After", "5")
		writeProblem(w, http.StatusServiceUnavailable, "the database does not answer")
	case pattern == "":
		handler.ServeHTTP(unrouted{w}, r)
	default:
		r.Pattern = pattern
		s.mux.ServeHTTP(w, r.WithContext(ledger.WithActor(context.WithValue(r.Context(), tokenKey{}, token), token.String())))
	}
}

// permit fails unless the request's token has one of some scopes.
func permit(ctx context.Context, scopes []Scope) error {
	token, _ := ctx.Value(tokenKey{}).(ledger.Credential)
	if slices.ContainsFunc(scopes, func(scope Scope) bool { return slices.Contains(token.Scopes, string(scope)) }) {
		return nil
	}
	return fmt.Errorf("the token lacks the scope %q", scopes[0])
}

// operation describes a route. Its ID and its pattern are promises to clients.
type operation struct {
	id, pattern, summary string
	// scopes has those of which a token needs one.
	scopes []Scope
	// status is that of success, if not 200 or 204.
	status int
	// takes and gives have the media types of bodies that are not JSON.
	takes []string
	gives string
}

func needs(scopes ...Scope) []Scope { return scopes }

func route[In, Out any](s *server, o operation, handle func(context.Context, *In) (*Out, error)) {
	method, path, _ := strings.Cut(o.pattern, " ")
	op := huma.Operation{OperationID: o.id, Method: method, Path: path, Summary: o.summary, DefaultStatus: o.status, Tags: []string{string(o.scopes[0])}}
	for _, scope := range o.scopes {
		op.Security = append(op.Security, map[string][]string{"token": {string(scope)}})
	}
	op.Middlewares = huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) {
		if err := permit(ctx.Context(), o.scopes); err != nil {
			_ = huma.WriteErr(s.api, ctx, http.StatusForbidden, err.Error()) // the client has gone
			return
		}
		next(ctx)
	}}
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, s.problem(ctx, o.id, err)
		}
		return out, nil
	})
	// huma would read a body that it knows of into memory, so it is told only now.
	item := s.api.OpenAPI().Paths[path]
	if described := map[string]*huma.Operation{"GET": item.Get, "POST": item.Post}[method]; o.takes != nil {
		described.RequestBody = &huma.RequestBody{Required: true, Content: binary(o.takes...)}
	} else if o.gives != "" {
		described.Responses["200"].Content = binary(o.gives)
	}
}

func binary(mediaTypes ...string) map[string]*huma.MediaType {
	content := map[string]*huma.MediaType{}
	for _, mediaType := range mediaTypes {
		content[mediaType] = &huma.MediaType{}
	}
	return content
}

// answer is a body of JSON.
type answer[T any] struct{ Body T }

// nothing is a request with no parameters, or an answer with no body.
type nothing struct{}

// Retry is part of a request that would otherwise make something each time.
type Retry struct {
	Key string `header:"Idempotency-Key" maxLength:"255" doc:"Any text that is new for this request. For a week, a repeat with the same key makes nothing more."`
}
