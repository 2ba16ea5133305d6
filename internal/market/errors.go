package market

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Code tells a caller what kind of failure an error is. Clients rely on these values.
type Code string

// The kinds of failure.
const (
	Invalid          Code = "invalid"           // The request or file is malformed.
	NotFound         Code = "not_found"         // No such region, model, fit or job.
	Conflict         Code = "conflict"          // The request contradicts what is stored.
	TooLarge         Code = "too_large"         // An upload is past a stated limit.
	Unsupported      Code = "unsupported"       // The model or the data cannot serve this step or horizon.
	InsufficientData Code = "insufficient_data" // Too little history.
	Unavailable      Code = "unavailable"       // The database cannot be reached.
	Internal         Code = "internal"          // The cause stays in the log.
)

// Error is a failure whose message is meant for the user: it names the cause and the remedy.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an [Error].
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: messagef(format, args...)}
}

// messagef mends the bytes that PostgreSQL cannot store, which the error of a library may copy from a bad file.
func messagef(format string, args ...any) string {
	return strings.ToValidUTF8(strings.ReplaceAll(fmt.Sprintf(format, args...), "\x00", "?"), "?")
}

// CodeOf returns the code in err's chain, or [Internal] if there is none.
func CodeOf(err error) Code {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded.Code
	}
	return Internal
}

// Warning qualifies an answer that is still usable. Clients rely on its code.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Warnf returns a [Warning].
func Warnf(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: messagef(format, args...)}
}

// HasWarning reports whether any of warnings has the code.
func HasWarning(warnings []Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(warning Warning) bool { return warning.Code == code })
}

// SomeOf lists up to most names for a message, and counts the rest.
func SomeOf(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	count := 0
	for at := range text {
		if count++; count > most {
			return fmt.Sprintf("%q…", text[:at])
		}
	}
	return fmt.Sprintf("%q", text)
}
