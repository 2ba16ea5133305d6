package feed

import (
	"context"
	"fmt"

	"github.com/meritcast/meritcast/internal/pause"
)

const (
	fullAttempts  = 5
	briefAttempts = 2
	// mostStrikes is one more than the regions, whose price files of one month can fail together.
	mostStrikes = 6
)

// Session is one run's view of the sources. It reads each listing once, and
// gives up on a host that keeps failing. It is not safe for concurrent use.
type Session struct {
	*Client
	attempts int
	records  map[string]*record
	listings map[string]listed
}

// record is how a host has failed since it last answered properly.
type record struct {
	strikes int
	last    error
}

// Backfill starts a session that retries with patience.
func (c *Client) Backfill() *Session { return c.session(fullAttempts) }

// Poll starts a session that retries once, since the next poll will try again.
func (c *Client) Poll() *Session { return c.session(briefAttempts) }

func (c *Client) session(attempts int) *Session {
	return &Session{Client: c, attempts: attempts, records: map[string]*record{}, listings: map[string]listed{}}
}

// get sends a request until it succeeds or is not worth another try.
func (s *Session) get(ctx context.Context, r request) error {
	if r.address == nil {
		return failf(skipped, "the source has no base URL")
	}
	name := site(r.address)
	if s.records[name] == nil {
		s.records[name] = &record{}
	}
	host, attempts := s.records[name], s.attempts
	if host.strikes >= mostStrikes {
		return failf(skipped, "gave up on %v", host.last)
	}
	if host.strikes > 0 {
		// The host has had its long wait, and a run must not sit through one for every file.
		attempts = briefAttempts
	}
	err, tried := s.attempt(ctx, r), 1
	for ; tried < attempts && (troubleOf(err) == passing || troubleOf(err) == refused || troubleOf(err) == silent); tried++ {
		if err := pause.For(ctx, s.config.Backoff<<(tried-1)); err != nil {
			return err
		}
		err = s.attempt(ctx, r)
	}
	switch troubleOf(err) {
	case passing, refused:
		host.strikes++
	case silent:
		host.strikes += mostStrikes / 2
	case barred:
		host.strikes = mostStrikes
	default:
		host.strikes = 0
	}
	if troubleOf(err) == 0 {
		return err
	}
	if host.last = fmt.Errorf("%s: %w", name, err); tried > 1 {
		host.last = fmt.Errorf("%w (tried %d times)", host.last, tried)
	}
	return host.last
}
