package httpd

import (
	"errors"
	"io"
	"net/http"
	"time"
)

// slowestRate, in bytes a second, is the least that a client must keep up.
const slowestRate = 1 << 10

// pace is the time that a client may still keep the server waiting. Waiting uses it up and bytes earn it back,
// so a transfer of any length passes while it moves, and a byte now and then does not keep one alive.
type pace struct{ left time.Duration }

func (p *pace) record(bytes int, waited time.Duration) {
	p.left = min(p.left-waited+time.Duration(bytes)*(time.Second/slowestRate), patience)
}

// paceBodies gives each request's body a deadline that moves with its progress.
func paceBodies(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			control := http.NewResponseController(w)
			// net/http itself reads the body of a handler that does not.
			_ = control.SetReadDeadline(time.Now().Add(patience))
			// It also needs the original body in the original request.
			r = r.WithContext(r.Context())
			r.Body = &pacedBody{ReadCloser: r.Body, control: control, pace: pace{patience}}
		}
		next.ServeHTTP(w, r)
	})
}

type pacedBody struct {
	io.ReadCloser
	control *http.ResponseController
	pace    pace
}

func (b *pacedBody) Read(dst []byte) (int, error) {
	began := time.Now()
	_ = b.control.SetReadDeadline(began.Add(b.pace.left))
	n, err := b.ReadCloser.Read(dst)
	b.pace.record(n, time.Since(began))
	if errors.Is(err, io.EOF) {
		// Left in place, the deadline would cancel the request while it is being worked on.
		_ = b.control.SetReadDeadline(time.Time{})
	}
	return n, err
}
