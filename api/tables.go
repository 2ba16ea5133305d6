package api

import (
	"iter"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// respondTable writes body as JSON, or rows as CSV if that is asked for, or the failure if err is not nil.
func respondTable[T any](s *server, w http.ResponseWriter, r *http.Request, format string, body T, rows iter.Seq[[]string], warnings []market.Warning, err error) {
	asCSV, badFormat := wantsCSV(w, r, format)
	switch {
	case badFormat != nil:
		s.fail(w, r, badFormat)
	case err != nil || !asCSV:
		respond(s, w, r, body, err)
	default:
		writeCSV(w, rows, warnings)
	}
}

// rowsOf yields a header, written as in a CSV, and a row for each item.
func rowsOf[T any](header string, items []T, row func(T) []string) iter.Seq[[]string] {
	return table(strings.Split(header, ","), len(items), func(i int) []string { return row(items[i]) })
}

// giveCredit serves answers in CSV, which have no other place for it.
func giveCredit(w http.ResponseWriter, credit string) {
	if credit != "" {
		w.Header().Set("Meritcast-Credit", credit)
	}
}

// tidy drops the binary dust of a sum or difference of decimal figures.
func tidy(value float64) float64 { return stats.Round(value, 8) }

func inNEM(t time.Time) time.Time { return t.In(market.NEMTime) }

func numberCell(value *float64) string {
	if value == nil {
		return ""
	}
	return forecast.FormatNumber(*value)
}

func timeCell(t time.Time) string { return t.Format(time.RFC3339) }

// formulaStart matches where a spreadsheet would see a formula: at the start of a cell, or after
// a character at which one set to another list separator starts a cell of its own.
var formulaStart = regexp.MustCompile(`^([\s"]*[-=+@＝＋－＠])|([;\t\r\n])("*[-=+@＝＋－＠])`)

// textCell keeps a spreadsheet from running a user's text as a formula.
func textCell(text string) string {
	if !strings.ContainsAny(text, "-=+@＝＋－＠") {
		return text
	}
	return formulaStart.ReplaceAllString(text, "$2'$1$3")
}
