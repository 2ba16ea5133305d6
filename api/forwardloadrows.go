package api

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/service"
)

// forwardColumns are the fields of the schema ForwardLoadInterval, in the order that appendRow writes them. The quantiles follow.
const forwardColumns = "start,end,source,distribution,mean,volatility,median,poe50,poe10,capacity,floor,sigma,plain_mean,plain_volatility,plain_sigma"

// blockRows make about half a megabyte of JSON.
const blockRows = 1024

// rowLayout is the text around the cells of a row. A curve has 700,000 of them, for which
// encoding/json would take several times as long as the mathematics.
type rowLayout struct {
	before                      []string // Each cell.
	after, between, quote, null string
}

func csvLayout(levels []string) rowLayout {
	layout := rowLayout{before: []string{""}, after: "\n"}
	for range strings.Count(forwardColumns, ",") + len(levels) {
		layout.before = append(layout.before, ",")
	}
	return layout
}

func jsonLayout(levels []string) rowLayout {
	layout := rowLayout{after: "}}", between: ",", quote: `"`, null: "null"}
	addKeys := func(opening string, keys []string) {
		for _, key := range keys {
			layout.before, opening = append(layout.before, opening+`"`+key+`":`), ","
		}
	}
	addKeys("{", strings.Split(forwardColumns, ","))
	addKeys(`,"quantiles":{`, levels)
	return layout
}

// writeForwardLoad streams the answer. A client that hangs up is no failure.
func writeForwardLoad(w http.ResponseWriter, f service.ForwardLoadReport, asCSV bool) error {
	var (
		levels  = each(f.Levels, forecast.FormatNumber)
		layout  rowLayout
		text    []byte
		closing string
	)
	if asCSV {
		layout, text = csvLayout(levels), []byte(forwardColumns+",q"+strings.Join(levels, ",q")+"\n")
		giveWarnings(w.Header(), f.Warnings)
		w.Header().Set("Content-Type", csvType)
	} else {
		header, err := json.Marshal(forwardLoadHeader(f))
		if err != nil {
			return err
		}
		layout, text, closing = jsonLayout(levels), append(bytes.TrimSuffix(header, []byte("}")), `,"intervals":[`...), "]}\n"
		w.Header().Set("Content-Type", "application/json")
	}
	_, err := w.Write(text)
	// Each core fills one block of rows at a time.
	blocks := make([][]byte, parallel.Cores())
	for first := 0; err == nil && first < len(f.Intervals); first += len(blocks) * blockRows {
		if failure := parallel.For(len(blocks), func(b int) error {
			blocks[b] = layout.appendRows(blocks[b][:0], &f, first+b*blockRows)
			return nil
		}); failure != nil {
			return failure
		}
		for _, block := range blocks {
			_, err = w.Write(block)
		}
	}
	_, _ = io.WriteString(w, closing)
	return nil
}

func (l *rowLayout) appendRows(text []byte, f *service.ForwardLoadReport, first int) []byte {
	for i := first; i < min(first+blockRows, len(f.Intervals)); i++ {
		if i > 0 {
			text = append(text, l.between...)
		}
		text = l.appendRow(text, f, i)
	}
	return text
}

func (l *rowLayout) appendRow(text []byte, f *service.ForwardLoadReport, i int) []byte {
	cell := 0
	open := func(quote string) {
		text = append(append(text, l.before[cell]...), quote...)
		cell++
	}
	number := func(value float64) {
		if open(""); math.IsNaN(value) {
			text = append(text, l.null...)
		} else {
			text = appendRounded(text, value)
		}
	}
	interval, distribution := &f.Intervals[i], "plain"
	if interval.Truncated {
		distribution = "truncated"
	}
	for _, t := range []time.Time{f.Start(i), f.Start(i + 1)} {
		open(l.quote)
		text = append(t.AppendFormat(text, time.RFC3339), l.quote...)
	}
	for _, word := range []string{string(interval.Source), distribution} {
		open(l.quote)
		text = append(append(text, word...), l.quote...)
	}
	plain := interval.Plain()
	mean, volatility := interval.Moments()
	plainMean, plainVolatility := plain.Moments()
	for _, value := range []float64{
		mean, volatility, interval.Quantile(0.5), interval.POE50, interval.POE10, interval.Capacity, interval.Floor, interval.Sigma, plainMean, plainVolatility, plain.Sigma,
	} {
		number(value)
	}
	for _, level := range f.Levels {
		number(interval.Quantile(level))
	}
	return append(text, l.after...)
}

// appendRounded writes [forecast.RoundValue] of a finite value, by integer arithmetic where that is exact.
func appendRounded(text []byte, value float64) []byte {
	const millionths = 1_000_000
	if math.Abs(value) >= 1e9 {
		return strconv.AppendFloat(text, forecast.RoundValue(value), 'f', -1, 64)
	}
	scaled := int64(math.Round(value * millionths))
	if scaled < 0 {
		text, scaled = append(text, '-'), -scaled
	}
	text = strconv.AppendInt(text, scaled/millionths, 10)
	if fraction := scaled % millionths; fraction > 0 {
		// The leading 1 keeps the fraction's zeros, and then gives its place to the point.
		point := len(text)
		text = bytes.TrimRight(strconv.AppendInt(text, millionths+fraction, 10), "0")
		text[point] = '.'
	}
	return text
}
