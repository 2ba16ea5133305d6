package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	maxJSONBody = 1 << 20
	maxQuery    = 16 << 10
)

// isText reports whether PostgreSQL can store text.
func isText(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

// checkParameters refuses what openapi.yaml does not list for the route. It runs
// before the generated binding, so a misspelt name is reported as such and not as missing.
func (s *server) checkParameters(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isText(r.URL.Path) {
			s.fail(w, r, market.Errorf(market.Invalid, "the path is not UTF-8 text"))
			return
		}
		// Probes and browsers add parameters of their own to the other routes.
		if route := routeOf(r); strings.HasPrefix(route, "/v1/") {
			method := r.Method
			if method == http.MethodHead {
				method = http.MethodGet
			}
			query, err := cleanQuery(r.URL.RawQuery, s.spec.Paths.Value(route).GetOperation(method).Parameters)
			if err != nil {
				s.fail(w, r, err)
				return
			}
			r.URL.RawQuery = query.Encode()
		}
		next.ServeHTTP(w, r)
	})
}

// cleanQuery drops empty values, which stand for defaults, and joins the repeats of a list.
func cleanQuery(raw string, declared openapi3.Parameters) (url.Values, error) {
	if len(raw) > maxQuery {
		return nil, market.Errorf(market.Invalid, "the query has %d bytes and the limit is %d", len(raw), maxQuery)
	}
	query, err := url.ParseQuery(raw)
	if err != nil {
		return nil, market.Errorf(market.Invalid, "the query cannot be read: %v; escape %% as %%25 and ; as %%3B", err)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		parameter := declared.GetByInAndName(openapi3.ParameterInQuery, name)
		if parameter == nil {
			return nil, market.Errorf(market.Invalid, "unknown parameter %s; this route takes %s", market.Quote(name), listParameters(declared))
		}
		values := slices.DeleteFunc(query[name], func(value string) bool { return value == "" })
		joined := strings.Join(values, ",")
		switch schema := parameter.Schema.Value; {
		case len(values) == 0:
			query.Del(name)
		case !isText(joined):
			return nil, market.Errorf(market.Invalid, "%s is not UTF-8 text", name)
		case schema.Type.Is(openapi3.TypeArray):
			query.Set(name, strings.ReplaceAll(joined, ", ", ","))
		case len(values) > 1:
			return nil, market.Errorf(market.Invalid, "%s is given %d times; give it once", name, len(values))
		default:
			query.Set(name, joined)
		}
	}
	return query, nil
}

func listParameters(declared openapi3.Parameters) string {
	var names []string
	for _, parameter := range declared {
		if parameter.Value.In == openapi3.ParameterInQuery {
			names = append(names, parameter.Value.Name)
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ", ")
}

func describeParameterError(r *http.Request, err error) error {
	if missing, ok := errors.AsType[*contract.RequiredParamError](err); ok {
		return market.Errorf(market.Invalid, "the parameter %s is required", missing.ParamName)
	}
	if invalid, ok := errors.AsType[*contract.InvalidParamFormatError](err); ok {
		return market.Errorf(market.Invalid, "%s: %s is not of the right type; /docs shows what it takes",
			invalid.ParamName, market.Quote(r.URL.Query().Get(invalid.ParamName)))
	}
	return market.Errorf(market.Invalid, "%v", err)
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	return readUpTo(w, r, maxJSONBody)
}

func readUpTo(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, market.Errorf(market.TooLarge, "the body is over the limit of %d bytes", limit)
	}
	if err != nil && market.CodeOf(err) == market.Internal {
		return nil, brokenUpload(err)
	}
	return body, err
}

// decodeJSON reads a body whatever its Content-Type says, since curl -d calls everything a form.
func decodeJSON[T any](w http.ResponseWriter, r *http.Request) (value T, err error) {
	body, err := readBody(w, r)
	if err != nil {
		return value, err
	}
	return parseJSON[T](body)
}

func parseJSON[T any](body []byte) (value T, err error) {
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	if !utf8.Valid(body) || bytes.Contains(body, []byte(`\u0000`)) {
		return value, market.Errorf(market.Invalid, "the body is not UTF-8 text")
	}
	if !bytes.HasPrefix(body, []byte("{")) {
		return value, market.Errorf(market.Invalid, "the body must be a JSON object; /docs has an example")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return value, market.Errorf(market.Invalid, "%s must be %s, not %s", mismatch.Field, jsonKind(mismatch.Type), mismatch.Value)
	}
	if err != nil {
		return value, market.Errorf(market.Invalid, "the JSON body cannot be read: %s; /docs shows its fields", strings.TrimPrefix(err.Error(), "json: "))
	}
	if decoder.InputOffset() < int64(len(body)) {
		return value, market.Errorf(market.Invalid, "the body has more text after its JSON object")
	}
	return value, nil
}

func jsonKind(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "an array"
	case reflect.Struct:
		return "an object"
	case reflect.Bool:
		return "true or false"
	default:
		return "a number"
	}
}

func brokenUpload(err error) error {
	return market.Errorf(market.Invalid, "the body did not arrive whole (%v), and nothing was stored; send it again", err)
}

func requireRegion(region string) error {
	if region == "" {
		return market.Errorf(market.Invalid, "the field region is required")
	}
	return nil
}
