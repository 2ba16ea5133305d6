package api

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/service/memo"
)

const (
	// A day's forecast takes 14 kB, and a week's at five minutes 0.6 MB.
	cachedAnswers     = 4096
	cachedAnswerBytes = 32 << 20
	// answerPatience covers the making of a forecast. A request that takes longer is waiting for a fit, and each has its own time for that.
	answerPatience = 100 * time.Millisecond
)

// answerKey is a request as it was written, so that finding its answer takes no parsing.
type answerKey struct{ path, query, accept string }

// keyInContext names a request's answerKey.
type keyInContext struct{}

// answerIfKept serves a forecast that is ready. It runs after the check of access, and before that of the parameters, which the same request has passed.
func (s *server) answerIfKept(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/v1/forecast/") {
			key := answerKey{path: r.URL.Path, query: r.URL.RawQuery, accept: r.Header.Get("Accept")}
			if answer, kept := s.answers.Peek(key); kept {
				w.Header().Add("Vary", "Accept")
				answer.ServeHTTP(w, r)
				return
			}
			r = r.WithContext(context.WithValue(r.Context(), keyInContext{}, key))
		}
		next.ServeHTTP(w, r)
	})
}

// encodedAnswer is a forecast that is ready to send. Requests share it, so nothing changes it.
type encodedAnswer struct {
	header http.Header
	body   []byte
	etag   string
	lease  service.Lease
	size   int
}

func newAnswerCache(svc *service.Service) *memo.Cache[answerKey, *encodedAnswer] {
	return memo.New[answerKey](memo.Config[*encodedAnswer]{
		Entries: cachedAnswers, Bytes: cachedAnswerBytes, Patience: answerPatience,
		Size:  func(answer *encodedAnswer) int { return answer.size },
		Valid: func(answer *encodedAnswer) bool { return svc.Holds(answer.lease) },
	})
}

// newAnswer tags an answer by its content, so that replicas agree and an unchanged forecast keeps its tag.
func newAnswer(key answerKey, header http.Header, body []byte, lease service.Lease) *encodedAnswer {
	const tagBytes = 12
	digest := sha256.New()
	// A CSV has its model and warnings in the header.
	_ = header.Write(digest)
	digest.Write(body)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	return &encodedAnswer{
		header: header, body: body, lease: lease, size: len(key.query) + len(key.accept) + cap(body),
		etag: `"` + hex.EncodeToString(digest.Sum(nil)[:tagBytes]) + `"`,
	}
}

func (a *encodedAnswer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Etag", a.etag)
	header.Set("Cache-Control", "no-cache")
	if a.isNamedIn(r.Header.Values("If-None-Match")) {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	for name, values := range a.header {
		header[name] = values[:len(values):len(values)]
	}
	_, _ = w.Write(a.body)
}

// isNamedIn is the weak comparison of RFC 9110, since a proxy that compresses weakens the tag.
func (a *encodedAnswer) isNamedIn(lists []string) bool {
	for _, list := range lists {
		for tag := range strings.SplitSeq(list, ",") {
			if tag = strings.TrimSpace(tag); tag == "*" || strings.TrimPrefix(tag, "W/") == a.etag {
				return true
			}
		}
	}
	return false
}
