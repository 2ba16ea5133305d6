package api

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/meritcast/meritcast/internal/market"
)

// checkHost stops DNS rebinding, by which a page has its own name point to a service that asks for no key.
func (a *Access) checkHost(r *http.Request) error {
	host := strings.TrimSuffix(strings.ToLower((&url.URL{Host: r.Host}).Hostname()), ".")
	if host == "" || host == "localhost" || strings.HasSuffix(host, ".localhost") || slices.Contains(a.Hosts, host) ||
		a.AnyHostForPrograms && !fromBrowser(r.Header) {
		return nil
	}
	if _, err := netip.ParseAddr(host); err == nil {
		return nil
	}
	return market.Errorf(forbidden, "without keys, this service does not answer to the name %s; add it to MERITCAST_ALLOWED_HOSTS, or use the service's IP address",
		market.Quote(host))
}

// fromBrowser looks for headers that a page cannot remove. Over plain HTTP a browser's GET may have neither Origin
// nor Sec-Fetch-*, but it has Accept-Language. So has that of Node's fetch, which differs in sending Sec-Fetch-Mode
// without Sec-Fetch-Site: a browser sends both or neither, and a page can set neither.
func fromBrowser(header http.Header) bool {
	has := func(name string) bool { return len(header[name]) > 0 }
	return has("Origin") || has("Sec-Fetch-Site") || has("Accept-Language") && !has("Sec-Fetch-Mode")
}

// checkOrigin stops a page on another origin from using a service that asks for no key, except through a link.
func (a *Access) checkOrigin(r *http.Request) error {
	origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
	_, originHost, _ := strings.Cut(origin, "://")
	switch {
	case site == "same-origin", site == "none":
	case site == "" && (origin == "" || strings.EqualFold(originHost, r.Host)):
	case r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document":
	case a.listsOrigin(origin):
	default:
		return market.Errorf(forbidden, "without keys, a web page on another origin may not use this service; name its origin in MERITCAST_CORS_ORIGINS, or call from a program")
	}
	return nil
}
