package pages

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"
)

const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; media-src 'self'; " +
	"connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

// guard does what every request needs.
func (s *Site) guard(next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	if s.URL.Host != "" {
		_ = origins.AddTrustedOrigin(s.URL.String()) // for a proxy that changes Host; ParseURL has checked it
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reply := &reply{ResponseWriter: w, control: http.NewResponseController(w), stall: s.stallTimeout}
		defer s.logRequest(r, reply, time.Now())
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		header.Set("X-Robots-Tag", "noindex")
		switch {
		// A token is no cookie, so neither another site's page nor another name for this host can use it.
		case s.API != nil && (strings.HasPrefix(r.URL.Path, "/api/") || r.URL.Path == "/metrics"):
			s.API.ServeHTTP(reply, r)
		case !s.ownHost(r.Host) && r.URL.Path != healthPath && !strings.HasPrefix(r.URL.Path, segmentPrefix):
			if s.admit(reply, r) {
				http.Error(reply, "This server does not answer to that name. Its owner can give it with --url.", http.StatusMisdirectedRequest)
			}
		case origins.Check(r) != nil:
			if s.admit(reply, r) {
				http.Error(reply, "That request came from another site, and was refused.", http.StatusForbidden)
			}
		case s.share(header, r):
			reply.WriteHeader(http.StatusNoContent)
		default:
			next.ServeHTTP(reply, r)
		}
	})
}

// logRequest gives a request's route and never its path, which may hold a link or the
// secret. It leaves out what comes by the thousand.
func (s *Site) logRequest(r *http.Request, w *reply, start time.Time) {
	status := cmp.Or(w.status, http.StatusOK)
	if s.Observe != nil {
		s.Observe(cmp.Or(r.Pattern, "none"), status, w.bytes, time.Since(start))
	}
	routine := r.Header.Get("Cyclemark-Script") == "refresh" || strings.HasSuffix(r.Pattern, " /uploads/{upload}") || // a live page's polls, and an upload's parts
		r.URL.Path == "/metrics" || strings.HasSuffix(r.URL.Path, ".m4s") || strings.HasSuffix(r.URL.Path, "/layer.json") || r.URL.Path == healthPath || r.Pattern == staticRoute || r.Pattern == playerRoute || r.Method == http.MethodHead || r.Pattern == progressRoute
	if status == http.StatusTooManyRequests || routine && status < http.StatusBadRequest {
		return
	}
	s.Log.Info("request", "route", r.Pattern, "status", status, "bytes", w.bytes,
		"ms", time.Since(start).Milliseconds(), "client", s.client(r).String())
}

// ownHost refuses any name but ours, since DNS rebinding lets a foreign page reach
// this server under the page's own name. An IP address cannot be rebound.
func (s *Site) ownHost(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	_, err := netip.ParseAddr(name)
	return err == nil || strings.EqualFold(name, "localhost") || name != "" && strings.EqualFold(name, s.URL.Hostname())
}
