// Package httpd is an HTTP server that slow or numerous clients cannot exhaust.
//
// It speaks HTTP/1.1 only. A connection then carries one request at a time, so
// the limits on connections are limits on requests too.
package httpd

import (
	"cmp"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"time"
)

const (
	defaultConnections = 4096
	// patience is how long a client may stall while it sends a body or reads an answer.
	patience    = time.Minute
	headerTime  = 10 * time.Second
	headerBytes = 64 << 10
	idleTime    = 2 * time.Minute
)

// Config has a default for every field.
type Config struct {
	// Certificate turns TLS on.
	Certificate *Certificate
	// Connections is the most that are open at once.
	Connections int
}

// Server puts no limit on the time that a handler takes.
type Server struct {
	*http.Server
	listener net.Listener
	// URL is where the server listens.
	URL string
}

// New prepares a server on listener.
func New(listener net.Listener, handler http.Handler, config Config, logger *slog.Logger) *Server {
	s := &Server{
		Server: &http.Server{
			Handler: paceBodies(handler), ConnState: noteIdle,
			ReadHeaderTimeout: headerTime, MaxHeaderBytes: headerBytes, IdleTimeout: idleTime,
			ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		},
		listener: limit(listener, cmp.Or(config.Connections, defaultConnections), logger),
		URL:      "http://" + listener.Addr().String(),
	}
	if config.Certificate != nil {
		s.listener = tls.NewListener(s.listener, &tls.Config{
			MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"},
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return config.Certificate.current(logger), nil },
		})
		s.URL = "https://" + listener.Addr().String()
	}
	return s
}

// Run answers until the server is shut down or closed.
func (s *Server) Run() error { return s.Serve(s.listener) }
