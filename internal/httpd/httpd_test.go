package httpd

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/meritcast/meritcast/internal/testkit"
)

// pipes is a network in memory, so that tests can let hours pass on a fake clock.
type pipes struct {
	arrivals chan net.Conn
	close    func()
}

func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p.arrivals; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}
func (p pipes) Close() error { p.close(); return nil }
func (pipes) Addr() net.Addr { return &net.TCPAddr{} }

type caller struct {
	net.Conn
	reader *bufio.Reader
}

// serve returns a function that connects and sends the start of a request.
func serve(t *testing.T, config Config, handler http.HandlerFunc) (dial func(start string) caller) {
	network := pipes{arrivals: make(chan net.Conn, 8)}
	network.close = sync.OnceFunc(func() { close(network.arrivals) })
	server := New(network, handler, config, slog.New(slog.DiscardHandler))
	go func() { _ = server.Run() }()
	t.Cleanup(func() {
		server.Close()
		// net/http lingers on a connection whose request it has refused.
		time.Sleep(time.Second)
	})
	return func(start string) caller {
		near, far := net.Pipe()
		t.Cleanup(func() { near.Close() })
		network.arrivals <- far
		go fmt.Fprint(near, start)
		synctest.Wait()
		return caller{near, bufio.NewReaderSize(near, 16)}
	}
}

func (c caller) status() int {
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body)
	return response.StatusCode
}

const get = "GET / HTTP/1.1\r\nHost: here\r\n\r\n"

func post(path string, length int) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: here\r\nContent-Length: %d\r\n\r\n", path, length)
}

func TestSlowSenders(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dial := serve(t, Config{}, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/unread" {
				return
			}
			// An import may wait for its turn before it reads, and work long after.
			time.Sleep(2 * time.Minute)
			if _, err := io.Copy(io.Discard, r.Body); err != nil {
				w.WriteHeader(http.StatusBadRequest)
			} else if time.Sleep(10 * time.Minute); r.Context().Err() != nil {
				w.WriteHeader(http.StatusGone)
			}
		})
		for _, tc := range []struct {
			name, start  string
			piece, count int // A piece is sent every 30 s.
			status       int
			took         time.Duration
		}{
			{"a long wait", get, 0, 0, 200, 12 * time.Minute},
			{"an upload that moves", post("/", 100<<16), 1 << 16, 100, 200, 2*time.Minute + 99*30*time.Second + 10*time.Minute},
			{"a stalled body", post("/", 10), 0, 0, 400, 3 * time.Minute},
			{"a trickle", post("/", 100), 1, 100, 400, 3 * time.Minute},
			{"a stalled body that nobody reads", post("/unread", 10), 0, 0, 200, time.Minute},
			{"no headers", "", 0, 0, 0, headerTime},
			{"huge headers", "GET / HTTP/1.1\r\nCookie: " + strings.Repeat("a", 2*headerBytes), 0, 0, 431, 0},
		} {
			c, began := dial(tc.start), time.Now()
			var sending sync.WaitGroup
			sending.Go(func() {
				for range tc.count {
					if _, err := c.Write(make([]byte, tc.piece)); err != nil {
						return
					}
					time.Sleep(30 * time.Second)
				}
			})
			if status, took := c.status(), time.Since(began); status != tc.status || (took-tc.took).Abs() > time.Second {
				t.Errorf("%s: got %d after %s, want %d after %s", tc.name, status, took, tc.status, tc.took)
			}
			c.Close()
			sending.Wait()
		}
	})
}

func TestSlowReaders(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ended := make(chan error, 1)
		dial := serve(t, Config{}, func(w http.ResponseWriter, _ *http.Request) {
			_, err := w.Write(make([]byte, 4<<20))
			ended <- err
		})
		// The client reads so many bytes every 30 s.
		for piece, want := range map[int64]error{0: os.ErrDeadlineExceeded, 100: os.ErrDeadlineExceeded, 1 << 16: nil} {
			c := dial(get)
			for len(ended) == 0 {
				_, _ = io.CopyN(io.Discard, c, piece)
				time.Sleep(30 * time.Second)
			}
			if err := <-ended; !errors.Is(err, want) {
				t.Errorf("at %d bytes a time the answer ended with %v, want %v", piece, err, want)
			}
		}
	})
}

func TestConnectionsWaitForAPlaceOrTakeAnIdleOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dial := serve(t, Config{Connections: 2}, func(http.ResponseWriter, *http.Request) { time.Sleep(20 * time.Second) })
		began, first, second, third := time.Now(), dial(get), dial(get), dial(get)
		if first.status() != 200 || second.status() != 200 || time.Since(began) != 20*time.Second {
			t.Errorf("the first two ended after %s", time.Since(began))
		}
		if status, late := third.status(), time.Since(began)-40*time.Second; status != 200 || late < idleGrace || late > 2*idleGrace {
			t.Errorf("the third got %d, and %s later than the other two allowed", status, late)
		}
	})
}

func TestARenewedCertificateNeedsNoRestart(t *testing.T) {
	certificateFile, keyFile := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	before := testkit.WriteCertificate(t, certificateFile, keyFile)
	certificate := testkit.Must(LoadCertificate(certificateFile, keyFile))(t)
	server := New(testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(t), http.NotFoundHandler(), Config{Certificate: certificate}, slog.New(slog.DiscardHandler))
	go func() { _ = server.Run() }()
	defer server.Close()
	reaches := func(client *http.Client) bool {
		certificate.mutex.Lock()
		certificate.read = time.Time{}
		certificate.mutex.Unlock()
		response, err := client.Get(server.URL)
		return err == nil && response.Body.Close() == nil
	}
	if testkit.WriteCertificate(t, certificateFile, keyFile+".next"); !reaches(before) {
		t.Error("half a renewal ended the earlier certificate")
	}
	if after := testkit.WriteCertificate(t, certificateFile, keyFile); !reaches(after) || reaches(before) {
		t.Error("the renewed certificate is not the one served")
	}
	if _, err := LoadCertificate(certificateFile, "PRIVATE TEXT"); err == nil || strings.Contains(err.Error(), "PRIVATE") {
		t.Errorf("a key in place of its file gave %v", err)
	}
}
