package service

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// The length of a stretch of the track record.
const (
	defaultTrackWindow = 7 * market.Day
	minTrackWindow     = time.Hour
	maxTrackWindow     = 366 * market.Day
	// trackPage is how much is read at a time, so that a slow download holds no connection and little memory.
	trackPage = 8 * market.Day
)

// TrackLevels returns the quantile levels of the track record.
func TrackLevels() []float64 { return slices.Clone(store.IssuedLevels[:]) }

// TrackRequest chooses a stretch of the track record by its origins. Every field has a default.
type TrackRequest struct {
	Region           string
	Target           forecast.Target
	Window, From, To string
}

// TrackRecord is a stretch of one region's track record.
type TrackRecord struct {
	Region  *market.Region
	Target  forecast.Target
	Origins market.Span
}

// TrackRecord checks a request for one region's track record.
func (s *Service) TrackRecord(ctx context.Context, request TrackRequest) (TrackRecord, error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return TrackRecord{}, err
	}
	return trackRecordOf(region, request, s.Now())
}

func trackRecordOf(region store.Region, request TrackRequest, now time.Time) (TrackRecord, error) {
	record := TrackRecord{Region: region.Region, Target: cmp.Or(request.Target, forecast.Price)}
	if _, err := catalogue.Find("", record.Target); err != nil {
		return TrackRecord{}, err
	}
	window, err := durationOr("window", request.Window, defaultTrackWindow)
	switch {
	case err != nil:
		return TrackRecord{}, err
	case window < minTrackWindow || window > maxTrackWindow:
		return TrackRecord{}, market.Errorf(market.Invalid, "window must lie between %s and %s", market.FormatDuration(minTrackWindow), market.FormatDuration(maxTrackWindow))
	case request.Window != "" && request.From != "":
		return TrackRecord{}, market.Errorf(market.Invalid, "window and from both say where the origins start; give one of them")
	}
	// The latest origin is ahead of the clock where prices are.
	end, latest := now, now
	if stored := region.Span(record.Target.Series()).To; stored.After(now) && stored.Sub(now) <= maxLead {
		latest = stored
	}
	record.Origins.To = region.Floor(latest, forecast.DefaultStep).Add(forecast.DefaultStep)
	if request.To != "" {
		if end, err = region.ParseEnd("to", request.To); err != nil {
			return TrackRecord{}, err
		}
		record.Origins.To = end
	}
	if request.From == "" {
		record.Origins.From = region.Ceil(end.Add(-window), forecast.DefaultStep)
		return record, nil
	}
	if record.Origins.From, err = region.ParseTime("from", request.From); err != nil {
		return TrackRecord{}, err
	}
	switch {
	case record.Origins.Empty():
		return TrackRecord{}, market.Errorf(market.Invalid, "from must be before to, which is %s", region.Stamp(record.Origins.To))
	case end.After(region.AddOnClock(record.Origins.From, maxTrackWindow)):
		return TrackRecord{}, market.Errorf(market.Invalid, "from and to are more than %s apart, which is the limit", market.FormatDuration(maxTrackWindow))
	}
	return record, nil
}

// WriteTrackRecord writes the issued forecasts with their outcomes, as CSV in a backtest's columns.
func (s *Service) WriteTrackRecord(ctx context.Context, record TrackRecord, w io.Writer) error {
	table := backtest.NewCSV(w, forecast.Readout{Levels: TrackLevels()})
	err := s.eachOrigin(ctx, record, func(forecasts []outturn) error {
		for _, f := range forecasts {
			for _, row := range f.rows {
				if err := table.Write(row); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return table.Flush()
}

// outturn is an issued forecast beside what came of it.
type outturn struct {
	model   string
	readout forecast.Readout
	rows    []backtest.Row
}

// eachOrigin calls visit with the forecasts of each origin in turn.
func (s *Service) eachOrigin(ctx context.Context, record TrackRecord, visit func([]outturn) error) error {
	series := record.Target.Series()
	for from := record.Origins.From; from.Before(record.Origins.To); from = from.Add(trackPage) {
		page := record.Origins.Intersect(market.Span{From: from, To: from.Add(trackPage)})
		issued, err := s.store.IssuedForecasts(ctx, record.Region.ID, string(record.Target), page)
		if err != nil {
			return err
		}
		if len(issued) == 0 {
			continue
		}
		var described market.Span
		for _, f := range issued {
			described = described.Union(f.Span())
		}
		history, err := s.seriesOf(ctx, record.Region.ID, described, series)
		if err != nil {
			return err
		}
		var forecasts []outturn
		for i, f := range issued {
			forecasts = append(forecasts, outturnOf(record.Region, f, history.Series(series, f.Step, f.Span())))
			if i+1 < len(issued) && issued[i+1].Origin.Equal(f.Origin) {
				continue
			}
			if err := visit(forecasts); err != nil {
				return err
			}
			forecasts = nil
		}
	}
	return nil
}

func outturnOf(region *market.Region, f store.Issued, actuals market.Series) outturn {
	readout := forecast.Readout{Levels: TrackLevels(), Threshold: f.Threshold}
	median := f.Quantiles[slices.Index(readout.Levels, 0.5)]
	rows := make([]backtest.Row, len(f.Mean))
	for i := range rows {
		quantiles := make([]float64, len(f.Quantiles))
		for level := range quantiles {
			quantiles[level] = f.Quantiles[level][i]
		}
		rows[i] = backtest.Row{
			Figures: forecast.Figures{Mean: f.Mean[i], Median: median[i], Quantiles: quantiles, Above: f.Above[i]},
			Model:   f.Model, Origin: region.Local(f.Origin), Start: region.Local(f.Start(i)), End: region.Local(f.Start(i + 1)),
			Actual: forecast.RoundValue(actuals.At(f.Start(i))),
		}
	}
	return outturn{model: f.Model, readout: readout, rows: rows}
}
