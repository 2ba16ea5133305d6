package feed

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/pause"
)

// ParseBase reads a base URL. Its error does not repeat the text, which may hold a password.
func ParseBase(text string) (*url.URL, error) {
	base, err := url.Parse(strings.TrimRight(strings.TrimSpace(text), "/"))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New("must be an http or https address without a query, such as https://mirror.example.com")
	}
	return base, nil
}

// under returns the address of path below base, or nil if there is no base.
func under(base *url.URL, path string) *url.URL {
	if base == nil {
		return nil
	}
	address := *base
	address.Path, address.RawPath = base.Path+path, ""
	return &address
}

// site names a host, and takes it for the same with or without www.
func site(address *url.URL) string {
	name := strings.TrimPrefix(strings.ToLower(address.Hostname()), "www.")
	if port := address.Port(); port != "" && port != "80" && port != "443" {
		return name + ":" + port
	}
	return name
}

// pacer spaces the requests to one host, and serves them in order of arrival.
type pacer struct {
	turn chan struct{}

	mutex sync.Mutex
	next  time.Time // When the pace allows a request.
	held  time.Time // Until when the host has asked for none.
}

func (c *Client) pacer(address *url.URL) *pacer {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	name := site(address)
	if c.hosts[name] == nil {
		c.hosts[name] = &pacer{turn: make(chan struct{}, 1)}
	}
	return c.hosts[name]
}

// pace lets a setting hurry a mirror, but never the sources themselves.
func (c *Client) pace(address *url.URL) time.Duration {
	for _, domain := range []string{".aemo.com.au", ".nemweb.com.au", ".open-meteo.com"} {
		if strings.HasSuffix("."+site(address), domain) {
			return max(c.config.Pace, defaultPace)
		}
	}
	return c.config.Pace
}

// longestHold is the longest pause, asked for by a host, that a request waits out.
const longestHold = 5 * time.Minute

// wait returns when a request may start, and keeps the next one back by cost.
func (p *pacer) wait(ctx context.Context, cost time.Duration) error {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	for {
		p.mutex.Lock()
		held := time.Until(p.held)
		delay := max(held, time.Until(p.next))
		if delay <= 0 {
			p.next = time.Now().Add(cost)
		}
		p.mutex.Unlock()
		if delay <= 0 {
			return nil
		}
		if held > longestHold {
			return failf(barred, "the server has asked for no requests for another %s", held.Round(time.Second))
		}
		if err := pause.For(ctx, delay); err != nil {
			return err
		}
	}
}

// hold keeps every request back for delay, up to a limit that a mistaken header cannot pass.
func (p *pacer) hold(delay time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if until := time.Now().Add(min(delay, time.Hour)); until.After(p.held) {
		p.held = until
	}
}
