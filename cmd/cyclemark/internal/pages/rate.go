package pages

import (
	"net/http"
	"net/netip"
	"strings"
	"sync"

	"golang.org/x/time/rate"
)

// client believes X-Forwarded-For only from a proxy on a private network, and only with --url.
func (s *Site) client(r *http.Request) netip.Addr {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	address := peer.Addr().Unmap()
	if s.URL.Host != "" && (address.IsLoopback() || address.IsPrivate()) {
		hops := strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")
		if forwarded, err := netip.ParseAddr(strings.TrimSpace(hops[len(hops)-1])); err == nil {
			return forwarded.Unmap()
		}
	}
	return address
}

// strangers limits the requests that have neither a working link nor a login.
type strangers struct {
	mu       sync.Mutex
	limiters map[netip.Prefix]*rate.Limiter
}

const (
	strangerRate, strangerBurst = 10, 100 // requests a second, for each address
	maxStrangers                = 10_000  // addresses, after which all are forgotten
)

// Admit counts a stranger's request, and reports false if there have been too many.
func (s *Site) Admit(r *http.Request) bool {
	address := s.client(r)
	network, _ := address.Prefix(min(address.BitLen(), 64)) // one IPv6 subscriber has all of that
	s.strangers.mu.Lock()
	limiter := s.strangers.limiters[network]
	if limiter == nil {
		if known := len(s.strangers.limiters); known == 0 || known == maxStrangers {
			s.strangers.limiters = map[netip.Prefix]*rate.Limiter{}
		}
		limiter = rate.NewLimiter(strangerRate, strangerBurst)
		s.strangers.limiters[network] = limiter
	}
	s.strangers.mu.Unlock()
	return limiter.Allow()
}

// admit is Admit, and answers a request that is one too many.
func (s *Site) admit(w http.ResponseWriter, r *http.Request) bool {
	if s.Admit(r) {
		return true
	}
	w.Header().Set("Retry-After", "5")
	http.Error(w, "Too many requests. Try again in a moment.", http.StatusTooManyRequests)
	return false
}
