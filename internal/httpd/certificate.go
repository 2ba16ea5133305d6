package httpd

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// rereadEvery is how often a handshake may cause the files to be read again.
const rereadEvery = time.Second

// Certificate follows a certificate's files, so that a renewal needs no restart.
type Certificate struct {
	certificateFile, keyFile string

	mutex   sync.Mutex
	pair    *tls.Certificate
	read    time.Time
	failing bool
}

// LoadCertificate reads a PEM certificate chain and its key.
func LoadCertificate(certificateFile, keyFile string) (*Certificate, error) {
	c := &Certificate{certificateFile: certificateFile, keyFile: keyFile}
	return c, c.load()
}

func (c *Certificate) load() error {
	c.read = time.Now()
	pair, err := tls.LoadX509KeyPair(c.certificateFile, c.keyFile)
	if unread, ok := errors.AsType[*fs.PathError](err); ok {
		// The path is left out, as it may be the key itself, given by mistake.
		if unread.Path == c.certificateFile {
			return fmt.Errorf("reading the certificate: %w", unread.Err)
		}
		return fmt.Errorf("reading the key: %w", unread.Err)
	}
	if err == nil {
		c.pair = &pair
	}
	return err
}

// current keeps the last good pair while the files are unusable, as they are halfway through a renewal.
func (c *Certificate) current(logger *slog.Logger) *tls.Certificate {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if time.Since(c.read) < rereadEvery {
		return c.pair
	}
	before := c.pair
	err := c.load()
	if err != nil && !c.failing {
		logger.Warn("keeping the earlier TLS certificate, as its files are unusable", "error", err)
	}
	if c.failing = err != nil; !slices.Equal(c.pair.Certificate[0], before.Certificate[0]) {
		logger.Info("loaded a new TLS certificate")
	}
	return c.pair
}
