package web

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// behindProxy believes what a trusted proxy says of the browser: its address, for the limit on
// sign-ins, and the host that it asked for, against which the origin of forms and sockets is checked.
func (s *server) behindProxy(next http.Handler) http.Handler {
	trusted := func(text string) bool {
		address, err := netip.ParseAddr(text)
		return err == nil && slices.ContainsFunc(s.Proxies, func(p netip.Prefix) bool { return p.Contains(address.Unmap()) })
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if trusted(peerOf(r)) {
			// Each proxy appends the address that it saw. Anything further left may be made up.
			for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
				hop = strings.TrimSpace(hop)
				if host, _, err := net.SplitHostPort(hop); err == nil { // some proxies add the port
					hop = host
				}
				if _, err := netip.ParseAddr(hop); err != nil || !trusted(peerOf(r)) {
					break
				}
				r.RemoteAddr = net.JoinHostPort(hop, "0")
			}
			if host, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Host"), ","); host != "" {
				r.Host = strings.TrimSpace(host)
			}
		}
		next.ServeHTTP(w, r)
	})
}
