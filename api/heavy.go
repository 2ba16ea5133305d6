package api

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/meritcast/meritcast/internal/service/turns"
)

// weight is an operation's x-heavy.
type weight string

const (
	alwaysHeavy weight = "always"
	// heavyIfLarge leaves it to the service to take the turn, once it knows the size.
	heavyIfLarge weight = "if-large"
)

// clientGrace is how long a request keeps its turn while it only waits for its client.
const clientGrace = time.Second

// serveHeavy lets only a few heavy requests work at once.
func (s *server) serveHeavy(w http.ResponseWriter, r *http.Request, heavy weight, next http.Handler) {
	ctx, end := s.service.OfferHeavyTurn(r.Context())
	defer end()
	if heavy != heavyIfLarge {
		if err := turns.Take(ctx); err != nil {
			s.fail(w, r, err)
			return
		}
	}
	r = r.WithContext(ctx)
	r.Body = &heavyBody{ReadCloser: r.Body, client: clientWait{ctx: ctx}}
	next.ServeHTTP(&heavyAnswer{ResponseWriter: w, client: clientWait{ctx: ctx}}, r)
}

// clientWait keeps a slow client from holding up the requests behind it.
type clientWait struct {
	ctx    context.Context
	waited time.Duration
	resume func() error // Set once the request has stepped aside.
}

func (c *clientWait) during(transfer func([]byte) (int, error), data []byte) (int, error) {
	if c.resume != nil {
		return transfer(data)
	}
	began, aside := time.Now(), make(chan func() error, 1)
	timer := time.AfterFunc(clientGrace-c.waited, func() { aside <- turns.StepAside(c.ctx) })
	n, err := transfer(data)
	if c.waited += time.Since(began); !timer.Stop() {
		c.resume = <-aside
	}
	return n, err
}

type heavyBody struct {
	io.ReadCloser
	client clientWait
}

func (b *heavyBody) Read(dst []byte) (int, error) {
	n, err := b.client.during(b.ReadCloser.Read, dst)
	if resume := b.client.resume; resume != nil && errors.Is(err, io.EOF) {
		b.client = clientWait{ctx: b.client.ctx}
		if refusal := resume(); refusal != nil {
			return n, refusal
		}
	}
	return n, err
}

// heavyAnswer does not take its turn again, since the rest of its work goes at the client's slow pace.
type heavyAnswer struct {
	http.ResponseWriter
	client clientWait
}

func (a *heavyAnswer) Write(data []byte) (int, error) {
	return a.client.during(a.ResponseWriter.Write, data)
}
