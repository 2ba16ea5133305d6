package api

import (
	"cmp"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/analysis"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/monotone"
	"github.com/meritcast/meritcast/internal/service"
)

// serveStudy answers with the job of the study's fit while that is under way.
func serveStudy[Answer interface{ Provenance() service.Study }, Body any](s *server, w http.ResponseWriter, r *http.Request, format string,
	run func() (Answer, error), body func(Answer) Body, rows func(Answer) iter.Seq[[]string],
) {
	var answer Answer
	asCSV, err := wantsCSV(w, r, format)
	if err == nil {
		answer, err = run()
	}
	switch study := answer.Provenance(); {
	case err != nil:
		s.fail(w, r, err)
	case study.Pending != nil:
		s.respondJob(w, r, http.StatusAccepted, *study.Pending, nil)
	case asCSV:
		w.Header().Set("Meritcast-Model", study.Model)
		writeCSV(w, rows(answer), study.Warnings)
	default:
		respond(s, w, r, body(answer), nil)
	}
}

func studyModel(study service.Study) contract.ModelUsed {
	return contract.ModelUsed{Name: study.Model, FitID: study.FitID, TrainedTo: study.TrainedTo}
}

func (s *server) GetSupplyCurves(w http.ResponseWriter, r *http.Request, p contract.GetSupplyCurvesParams) {
	serveStudy(s, w, r, p.Format, func() (service.SupplyCurves, error) {
		return s.service.SupplyCurves(r.Context(), service.StudyRequest{Region: p.Region, Model: p.Model, Step: p.Step, AsOf: p.AsOf, Fit: p.Fit, Wait: p.Wait})
	}, supplyCurvesBody, supplyCurvesTable)
}

func supplyCurvesBody(c service.SupplyCurves) contract.SupplyCurves {
	curve := func(points []analysis.Point) []contract.SupplyPoint {
		return each(points, func(p analysis.Point) contract.SupplyPoint {
			return contract.SupplyPoint{MW: p.MW, Price: p.Mean, Lower: p.Lower, Upper: p.Upper}
		})
	}
	regression := func(r analysis.Regression) contract.SupplyRegression {
		body := contract.SupplyRegression{
			PriceRegion: r.PriceRegion, Curve: curve(r.Supply), Converged: r.Converged, RHat: r.RHat, EffectiveSize: r.EffectiveSize,
			FlowCosts: each(r.Flows, func(f analysis.FlowCost) contract.FlowCost {
				return contract.FlowCost{Interconnector: f.Interconnector, Curve: curve(f.Curve)}
			}),
		}
		for l, name := range []string{monotone.Baseline: "baseline", monotone.Low: "low", monotone.High: "high"} {
			m := r.Mixture[l]
			body.Mixture = append(body.Mixture, contract.MixtureComponent{
				Name: name, Weight: contract.CredibleBand(m.Weight), Mean: contract.CredibleBand(m.Mean), Deviation: contract.CredibleBand(m.Deviation),
			})
		}
		return body
	}
	return contract.SupplyCurves{
		Region: c.Region.ID, Unit: c.Region.Unit(market.Price), Simulated: c.Region.Simulated, AsOf: c.AsOf, Step: market.FormatDuration(c.Step),
		Model: studyModel(c.Study), Warnings: warningsOf(c.Warnings), TrainedFrom: c.TrainedFrom, Credibility: monotone.Credibility, PriceScale: c.Scale,
		Supplies: each(c.Supplies, func(s analysis.Supply) contract.RegionSupply {
			return contract.RegionSupply{Region: s.Region, Curve: curve(s.Curve), Regressions: each(s.Regressions, regression)}
		}),
	}
}

func supplyCurvesTable(c service.SupplyCurves) iter.Seq[[]string] {
	rows := [][]string{{"curve", "supply_region", "price_region", "interconnector", "mw", "price", "lower", "upper", "weight_baseline", "weight_low", "weight_high"}}
	add := func(points []analysis.Point, weights []string, names ...string) {
		for _, p := range points {
			rows = append(rows, slices.Concat(names, each([]float64{p.MW, p.Mean, p.Lower, p.Upper}, forecast.FormatNumber), weights))
		}
	}
	for _, s := range c.Supplies {
		add(s.Curve, make([]string, 3), "ensemble", s.Region, "", "")
		for _, r := range s.Regressions {
			weights := each([]float64{r.Mixture[0].Weight.Mean, r.Mixture[1].Weight.Mean, r.Mixture[2].Weight.Mean}, forecast.FormatNumber)
			add(r.Supply, weights, "supply", s.Region, r.PriceRegion, "")
			for _, f := range r.Flows {
				add(f.Curve, weights, "flow_cost", s.Region, r.PriceRegion, textCell(f.Interconnector))
			}
		}
	}
	return slices.Values(rows)
}

// checkEvent refuses what the body and query of an event study get wrong between them.
func checkEvent(region, bodyWait, queryWait string) error {
	if bodyWait != "" && queryWait != "" {
		return market.Errorf(market.Invalid, "wait is in both the query and the body; give it once")
	}
	return requireRegion(region)
}

func (s *server) StudySupplyShock(w http.ResponseWriter, r *http.Request, p contract.StudySupplyShockParams) {
	b, err := decodeJSON[contract.SupplyShockRequest](w, r)
	serveStudy(s, w, r, p.Format, func() (service.SupplyShock, error) {
		if err := cmp.Or(err, checkEvent(b.Region, b.Wait, p.Wait)); err != nil {
			return service.SupplyShock{}, err
		}
		study := service.StudyRequest{Region: b.Region, Model: b.Model, Step: b.Step, AsOf: b.AsOf, Fit: b.Fit, Wait: cmp.Or(b.Wait, p.Wait)}
		return s.service.SupplyShock(r.Context(), service.EventRequest{StudyRequest: study, Levels: b.Quantiles, Threshold: b.Threshold}, b.MW)
	}, supplyShockBody, supplyShockTable)
}

func eventPrice(readout forecast.Readout, f forecast.Figures) contract.EventPrice {
	price := contract.EventPrice{Mean: f.Mean, Median: f.Median, PAbove: f.Above, Quantiles: make(map[string]float64, len(readout.Levels))}
	for l, level := range readout.Levels {
		price.Quantiles[forecast.FormatNumber(level)] = f.Quantiles[l]
	}
	return price
}

func supplyShockBody(a service.SupplyShock) contract.SupplyShock {
	return contract.SupplyShock{
		Region: a.Region.ID, Unit: a.Region.Unit(market.Price), Simulated: a.Region.Simulated, AsOf: a.AsOf, Step: market.FormatDuration(a.Step),
		Model: studyModel(a.Study), Warnings: warningsOf(a.Warnings), Threshold: a.Readout.Threshold,
		Start: a.Result.Interval.From, End: a.Result.Interval.To, SupplyMW: a.Result.Supply,
		Regions: each(a.Result.Regions, func(r analysis.ShockedRegion) contract.ShockedRegion {
			return contract.ShockedRegion{Region: r.Region.ID, Actual: forecast.Defined(r.Actual), Change: r.Change(), Before: eventPrice(a.Readout, r.Before), After: eventPrice(a.Readout, r.After)}
		}),
	}
}

// contrastHeader names the cells of contrastRow.
func contrastHeader(readout forecast.Readout) []string {
	header := []string{"region", "start", "end", "change"}
	for _, side := range []string{"before_", "after_"} {
		header = append(header, each(readout.Columns(), func(column string) string { return side + column })...)
	}
	return header
}

func contrastRow(region *market.Region, start time.Time, step time.Duration, c analysis.Contrast) []string {
	return slices.Concat([]string{region.ID, timeCell(start), timeCell(start.Add(step)), forecast.FormatNumber(c.Change())}, c.Before.Cells(), c.After.Cells())
}

func supplyShockTable(a service.SupplyShock) iter.Seq[[]string] {
	return table(append(contrastHeader(a.Readout), "actual"), len(a.Result.Regions), func(j int) []string {
		r := a.Result.Regions[j]
		return append(contrastRow(r.Region, a.Result.Interval.From, a.Step, r.Contrast), forecast.FormatNumber(r.Actual))
	})
}

func (s *server) StudyPriceImpulse(w http.ResponseWriter, r *http.Request, p contract.StudyPriceImpulseParams) {
	b, err := decodeJSON[contract.PriceImpulseRequest](w, r)
	serveStudy(s, w, r, p.Format, func() (service.PriceImpulse, error) {
		if err := cmp.Or(err, checkEvent(b.Region, b.Wait, p.Wait)); err != nil {
			return service.PriceImpulse{}, err
		}
		study := service.StudyRequest{Region: b.Region, Model: b.Model, Step: b.Step, AsOf: b.AsOf, Fit: b.Fit, Wait: cmp.Or(b.Wait, p.Wait)}
		event := service.EventRequest{StudyRequest: study, Levels: b.Quantiles, Threshold: b.Threshold}
		return s.service.PriceImpulse(r.Context(), service.ImpulseRequest{EventRequest: event, Amount: b.Amount, Duration: b.Duration, Horizon: b.Horizon})
	}, priceImpulseBody, priceImpulseTable)
}

func priceImpulseBody(a service.PriceImpulse) contract.PriceImpulse {
	return contract.PriceImpulse{
		Region: a.Region.ID, Unit: a.Region.Unit(market.Price), Simulated: a.Region.Simulated, AsOf: a.AsOf, Step: market.FormatDuration(a.Step),
		Model: studyModel(a.Study), Warnings: warningsOf(a.Warnings), Threshold: a.Readout.Threshold, ImpulseStart: a.Result.During.From, ImpulseEnd: a.Result.During.To,
		Regions: each(a.Result.Regions, func(r analysis.Response) contract.ImpulseResponse {
			body := contract.ImpulseResponse{Region: r.Region.ID, Unit: r.Region.Unit(market.Price)}
			for t, c := range r.Intervals {
				start := a.Result.First.Add(time.Duration(t) * a.Step)
				body.Intervals = append(body.Intervals, contract.ImpulseInterval{
					Start: start, End: start.Add(a.Step), Change: c.Change(), Before: eventPrice(a.Readout, c.Before), After: eventPrice(a.Readout, c.After),
				})
			}
			return body
		}),
	}
}

func priceImpulseTable(a service.PriceImpulse) iter.Seq[[]string] {
	count := len(a.Result.Regions[0].Intervals)
	return table(contrastHeader(a.Readout), len(a.Result.Regions)*count, func(n int) []string {
		r, t := a.Result.Regions[n/count], n%count
		return contrastRow(r.Region, a.Result.First.Add(time.Duration(t)*a.Step), a.Step, r.Intervals[t])
	})
}
