package api

import (
	"bufio"
	"encoding/json"
	"io"
	"iter"
	"math"
	"net/http"
	"slices"
	"strconv"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ForecastScenarios(w http.ResponseWriter, r *http.Request, p contract.ForecastScenariosParams) {
	asCSV, err := wantsCSV(w, r, p.Format)
	var drawn service.Scenarios
	if err == nil {
		drawn, err = s.service.Scenarios(r.Context(), p.Regions, service.PathSettings{
			Horizon: p.Horizon, Step: p.Step, AsOf: p.AsOf, Model: p.Model, LoadModel: p.LoadModel, Wait: p.Wait, Paths: p.Paths, Seed: p.Seed,
		})
	}
	switch {
	case err != nil:
		s.fail(w, r, err)
	case asCSV:
		writeCSV(w, scenarioTable(drawn), drawn.Warnings)
	default:
		w.Header().Set("Content-Type", "application/json")
		writeScenarios(w, drawn)
	}
}

func marginsOf(series []service.Drawn) []contract.PathMargin {
	return each(series, func(d service.Drawn) contract.PathMargin {
		return contract.PathMargin{
			Region: d.Region.ID, Target: string(d.Target), Unit: d.Region.Unit(d.Target.Series()),
			Model: contract.ModelUsed{Name: d.Model, FitID: d.FitID, TrainedTo: d.TrainedTo},
		}
	})
}

func anySimulated(regions []*market.Region) bool {
	return slices.ContainsFunc(regions, func(r *market.Region) bool { return r.Simulated })
}

// writeScenarios streams the contract's Scenarios.
func writeScenarios(w io.Writer, drawn service.Scenarios) {
	header := contract.ScenariosHeader{
		Simulated: anySimulated(drawn.Regions), AsOf: drawn.AsOf, Step: market.FormatDuration(drawn.Step), Paths: len(drawn.Series[0].Paths),
		Seed: drawn.Seed, PastDays: drawn.PastDays, Margins: marginsOf(drawn.Series), Warnings: warningsOf(drawn.Warnings),
	}
	for i := range drawn.Count {
		header.Intervals = append(header.Intervals, contract.PathInterval{Start: drawn.Start(i), End: drawn.Start(i + 1)})
	}
	// Strings, whole numbers and times within the region's years always encode.
	opening, _ := json.Marshal(header)
	out, text := bufio.NewWriterSize(w, 64<<10), opening[:len(opening)-1]
	for _, target := range []forecast.Target{forecast.Price, forecast.Load} {
		text = append(text, `,"`+target+`":{`...)
		for k, series := range slices.DeleteFunc(slices.Clone(drawn.Series), func(d service.Drawn) bool { return d.Target != target }) {
			text = append(strconv.AppendQuote(comma(text, k), series.Region.ID), ":["...)
			for p, path := range series.Paths {
				text = append(comma(text, p), '[')
				for i, value := range path {
					text = appendValue(comma(text, i), value)
				}
				if _, err := out.Write(append(text, ']')); err != nil {
					return
				}
				text = text[:0]
			}
			text = append(text, ']')
		}
		text = append(text, '}')
	}
	_, _ = out.Write(append(text, "}\n"...))
	_ = out.Flush()
}

// comma goes before every item but the first.
func comma(text []byte, item int) []byte {
	if item == 0 {
		return text
	}
	return append(text, ',')
}

// appendValue writes a value of six decimals at most, as [forecast.FormatNumber] would.
func appendValue(text []byte, value float64) []byte {
	if math.Abs(value) >= 1e9 {
		return strconv.AppendFloat(text, value, 'f', -1, 64)
	}
	if value < 0 {
		text = append(text, '-')
	}
	millionths := int64(math.Abs(value)*1e6 + 0.5)
	if text = strconv.AppendInt(text, millionths/1e6, 10); millionths%1e6 == 0 {
		return text
	}
	// The leading 1 keeps the fraction's zeros, and gives its place to the point.
	point := len(text)
	text = strconv.AppendInt(text, 1e6+millionths%1e6, 10)
	for text[point] = '.'; text[len(text)-1] == '0'; {
		text = text[:len(text)-1]
	}
	return text
}

func scenarioTable(drawn service.Scenarios) iter.Seq[[]string] {
	header, stamps := []string{"path", "start", "end"}, make([]string, drawn.Count+1)
	for _, series := range drawn.Series {
		header = append(header, series.Region.ID+"."+string(series.Target))
	}
	for i := range stamps {
		stamps[i] = timeCell(drawn.Start(i))
	}
	return table(header, len(drawn.Series[0].Paths)*drawn.Count, func(n int) []string {
		path, i := n/drawn.Count, n%drawn.Count
		row := []string{strconv.Itoa(path), stamps[i], stamps[i+1]}
		for _, series := range drawn.Series {
			row = append(row, forecast.FormatNumber(series.Paths[path][i]))
		}
		return row
	})
}
