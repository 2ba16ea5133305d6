package httpd

import (
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// idleCheck is how often a full listener looks for an idle connection.
	idleCheck = 50 * time.Millisecond
	// idleGrace spares a connection that is only between two requests, where closing it could lose the second.
	idleGrace = time.Second
	warnEvery = time.Minute
)

// limitedListener makes a new connection wait while too many are open, and closes an idle one to make room.
type limitedListener struct {
	net.Listener
	logger *slog.Logger
	places chan struct{}
	open   sync.Map // The keys are *connection.
	closed chan struct{}
	stop   sync.Once
	warned time.Time
}

func limit(listener net.Listener, most int, logger *slog.Logger) *limitedListener {
	return &limitedListener{Listener: listener, logger: logger, places: make(chan struct{}, most), closed: make(chan struct{})}
}

func (l *limitedListener) Accept() (net.Conn, error) {
	accepted, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if !l.takePlace() {
		return nil, errors.Join(net.ErrClosed, accepted.Close())
	}
	c := &connection{Conn: accepted, listener: l, pace: pace{patience}}
	l.open.Store(c, nil)
	return c, nil
}

// takePlace reports false if the listener closes first.
func (l *limitedListener) takePlace() bool {
	for {
		if len(l.places) == cap(l.places) {
			l.makeRoom()
		}
		select {
		case l.places <- struct{}{}:
			return true
		case <-l.closed:
			return false
		case <-time.After(idleCheck):
		}
	}
}

func (l *limitedListener) makeRoom() {
	if time.Since(l.warned) > warnEvery {
		l.warned = time.Now()
		l.logger.Warn("the limit on connections is reached, so new ones wait", "limit", cap(l.places))
	}
	for key := range l.open.Range {
		c := key.(*connection)
		if since := c.idleSince.Load(); since != 0 && time.Since(time.Unix(0, since)) > idleGrace {
			_ = c.Close()
			return
		}
	}
}

func (l *limitedListener) Close() error {
	l.stop.Do(func() { close(l.closed) })
	return l.Listener.Close()
}

// connection gives up on a client that does not read its answer.
type connection struct {
	net.Conn
	listener  *limitedListener
	pace      pace
	idleSince atomic.Int64 // In Unix nanoseconds, or zero during a request.
}

func noteIdle(conn net.Conn, state http.ConnState) {
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	var since int64
	if state == http.StateIdle {
		since = time.Now().UnixNano()
	}
	conn.(*connection).idleSince.Store(since)
}

func (c *connection) Write(data []byte) (written int, err error) {
	// The kernel wakes a writer only once much of its buffer is free. Trying several times finds smaller progress.
	const tries = 8
	for {
		began := time.Now()
		_ = c.SetWriteDeadline(began.Add(min(c.pace.left, patience/tries)))
		n, err := c.Conn.Write(data[written:])
		c.pace.record(n, time.Since(began))
		if written += n; err == nil || !errors.Is(err, os.ErrDeadlineExceeded) || c.pace.left <= 0 {
			return written, err
		}
	}
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c *connection) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

func (c *connection) Close() error {
	if _, open := c.listener.open.LoadAndDelete(c); open {
		<-c.listener.places
	}
	return c.Conn.Close()
}
