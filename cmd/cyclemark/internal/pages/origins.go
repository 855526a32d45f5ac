package pages

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/player"
)

// ParseOrigin returns another site's origin as browsers send it, which is without a default port.
func ParseOrigin(text string) (string, error) {
	origin, err := ParseURL(text)
	if err == nil && strings.ContainsAny(origin.Host, "*;,'") {
		err = errors.New("it must name one host, with no wildcard; give the flag again for each")
	}
	return strings.TrimSuffix(origin.String(), map[string]string{"http": ":80", "https": ":443"}[origin.Scheme]), err
}

func (s *Site) playerOrigins() player.Origins {
	return player.Origins{Framing: s.Origins, Media: strings.Fields(s.CDN)}
}

// share lets the allowed origins read what is beneath a link, and nothing else, by CORS. No
// cookie counts, so a link that needs verifying stays shut. It reports whether the request
// is a preflight, which needs no more of an answer.
func (s *Site) share(header http.Header, r *http.Request) (preflight bool) {
	if len(s.Origins) == 0 || !strings.HasPrefix(r.URL.Path, "/w/") {
		return false
	}
	header.Add("Vary", "Origin")
	origin := r.Header.Get("Origin")
	if !slices.Contains(s.Origins, origin) {
		return false
	}
	header.Set("Access-Control-Allow-Origin", origin)
	header.Set("Access-Control-Expose-Headers", "Content-Range, Accept-Ranges, Date, Retry-After")
	if r.Method != http.MethodOptions {
		return false
	}
	header.Set("Access-Control-Allow-Headers", "Range, If-Range, If-None-Match")
	header.Set("Access-Control-Max-Age", "7200")
	return true
}
