package api

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"iter"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/service"
)

// Codes that only HTTP can give rise to.
const (
	unauthorized     market.Code = "unauthorized"
	forbidden        market.Code = "forbidden"
	rateLimited      market.Code = "rate_limited"
	methodNotAllowed market.Code = "method_not_allowed"
)

const (
	// statusClientGone is nginx's status for a client that hung up. Only logs and metrics see it.
	statusClientGone = 499
	csvType          = "text/csv; charset=utf-8"
)

func statusOf(code market.Code) int {
	switch code {
	case market.Invalid:
		return http.StatusBadRequest
	case unauthorized:
		return http.StatusUnauthorized
	case rateLimited:
		return http.StatusTooManyRequests
	case forbidden:
		return http.StatusForbidden
	case market.NotFound:
		return http.StatusNotFound
	case methodNotAllowed:
		return http.StatusMethodNotAllowed
	case market.Conflict:
		return http.StatusConflict
	case market.TooLarge:
		return http.StatusRequestEntityTooLarge
	case market.Unsupported, market.InsufficientData, schedule.Infeasible, schedule.NoPlan:
		return http.StatusUnprocessableEntity
	case service.SourceFailed:
		return http.StatusBadGateway
	case market.Unavailable:
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func problemOf(failure *market.Error) contract.Problem {
	status := statusOf(failure.Code)
	return contract.Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Code: string(failure.Code), Detail: failure.Message}
}

// fail is the one place where an error becomes a response.
func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if r.Context().Err() != nil && market.CodeOf(err) == market.Internal {
		w.WriteHeader(statusClientGone)
		return
	}
	problem := problemOf(s.service.Diagnose(err))
	if impossible, ok := errors.AsType[*schedule.InfeasibleError](err); ok {
		problem.Conflict = conflictBody(impossible)
	}
	if problem.Status >= http.StatusInternalServerError {
		s.logger.Error("request failed", "method", r.Method, "route", routeOf(r), "error", err)
	}
	if problem.Status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	_ = writeJSON(w, problem.Status, "application/problem+json", problem)
}

// respond writes body as JSON, or the failure if err is not nil.
func respond[T any](s *server, w http.ResponseWriter, r *http.Request, body T, err error) {
	if err == nil {
		err = writeJSON(w, http.StatusOK, "application/json", body)
	}
	if err != nil {
		s.fail(w, r, err)
	}
}

// writeJSON writes nothing if body cannot be encoded.
func writeJSON[T any](w http.ResponseWriter, status int, contentType string, body T) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(encoded)+1))
	w.WriteHeader(status)
	_, _ = w.Write(append(encoded, '\n'))
	return nil
}

// wantsCSV lets format= override the Accept header.
func wantsCSV(w http.ResponseWriter, r *http.Request, format string) (bool, error) {
	w.Header().Add("Vary", "Accept")
	switch strings.ToLower(format) {
	case "csv":
		return true, nil
	case "json":
		return false, nil
	case "":
	default:
		return false, market.Errorf(market.Invalid, "format: %s is neither json nor csv", market.Quote(format))
	}
	best, csv := 0.0, false
	for accepted := range strings.SplitSeq(r.Header.Get("Accept"), ",") {
		name, params, _ := mime.ParseMediaType(accepted)
		quality, err := strconv.ParseFloat(params["q"], 64)
		if err != nil {
			quality = 1
		}
		if (name == "text/csv" || name == "application/json") && quality > best {
			best, csv = quality, name == "text/csv"
		}
	}
	return csv, nil
}

// giveWarnings puts the codes of warnings in a header, for an answer that has no place for them.
func giveWarnings(header http.Header, warnings []market.Warning) {
	if len(warnings) > 0 {
		codes := each(warnings, func(warning market.Warning) string { return warning.Code })
		header.Set("Meritcast-Warnings", strings.Join(codes, ", "))
	}
}

func writeCSV(w http.ResponseWriter, rows iter.Seq[[]string], warnings []market.Warning) {
	giveWarnings(w.Header(), warnings)
	w.Header().Set("Content-Type", csvType)
	writer := csv.NewWriter(w)
	defer writer.Flush()
	for row := range rows {
		if writer.Write(row) != nil {
			return
		}
	}
}

// table yields a header and then count rows.
func table(header []string, count int, row func(i int) []string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		more := yield(header)
		for i := 0; more && i < count; i++ {
			more = yield(row(i))
		}
	}
}

// each converts a list. The result is never nil, so JSON shows [] and not null.
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func warningsOf(warnings []market.Warning) []contract.Warning {
	return each(warnings, func(warning market.Warning) contract.Warning { return contract.Warning(warning) })
}
