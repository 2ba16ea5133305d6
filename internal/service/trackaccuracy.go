package service

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
)

// Accuracy is the scored track record of some regions.
type Accuracy struct {
	Regions  []RegionAccuracy
	Warnings []market.Warning
}

// RegionAccuracy is the scored track record of one region.
type RegionAccuracy struct {
	TrackRecord
	forecast.Readout                 // Of the latest forecast.
	Models           []ModelAccuracy // In order of name.
	Warnings         []market.Warning
}

// Accuracy scores the track record of the region asked for, or of every region that has the target stored.
func (s *Service) Accuracy(ctx context.Context, request TrackRequest) (Accuracy, error) {
	records, err := s.trackRecords(ctx, request)
	if err != nil {
		return Accuracy{}, err
	}
	var accuracy Accuracy
	for _, record := range records {
		scored, err := s.scoreRecord(ctx, record)
		if err != nil {
			return Accuracy{}, err
		}
		accuracy.Regions, accuracy.Warnings = append(accuracy.Regions, scored), append(accuracy.Warnings, scored.Warnings...)
	}
	if len(records) == 0 {
		accuracy.Warnings = append(accuracy.Warnings, market.Warnf("not_scored", "no region has a stored %s, so no forecast has been issued; %s",
			cmp.Or(request.Target, forecast.Price).Series(), forecast.HowToImport))
	}
	return accuracy, nil
}

func (s *Service) trackRecords(ctx context.Context, request TrackRequest) ([]TrackRecord, error) {
	if request.Region != "" {
		record, err := s.TrackRecord(ctx, request)
		return []TrackRecord{record}, err
	}
	current, err := s.cache.directory(ctx)
	if err != nil {
		return nil, err
	}
	var records []TrackRecord
	for _, region := range current.stored {
		record, err := trackRecordOf(region, request, s.Now())
		if err != nil {
			return nil, err
		}
		if !region.Span(record.Target.Series()).Empty() {
			records = append(records, record)
		}
	}
	return records, nil
}

func (s *Service) scoreRecord(ctx context.Context, record TrackRecord) (RegionAccuracy, error) {
	spec, err := catalogue.Find("", record.Target)
	if err != nil {
		return RegionAccuracy{}, err
	}
	sheets := map[string]*scoreSheet{spec.Name: newScoreSheet(), baseline.History.Name: newScoreSheet()}
	var thresholds []float64 // In the order of their use.
	err = s.eachOrigin(ctx, record, func(forecasts []outturn) error {
		var benchmark []backtest.Row
		if i := slices.IndexFunc(forecasts, func(f outturn) bool { return f.model == baseline.History.Name }); i >= 0 {
			benchmark = forecasts[i].rows
		}
		for _, f := range forecasts {
			if sheets[f.model] == nil {
				sheets[f.model] = newScoreSheet()
			}
			sheets[f.model].add(f, benchmark)
			thresholds = slices.Compact(append(thresholds, f.readout.Threshold))
		}
		return nil
	})
	if err != nil {
		return RegionAccuracy{}, err
	}
	result := RegionAccuracy{
		TrackRecord: record, Warnings: record.Region.Caveats(),
		Readout: forecast.Readout{Levels: TrackLevels()},
	}
	if record.Target == forecast.Price {
		result.Threshold = *record.Region.SpikeThreshold
	}
	if len(thresholds) > 0 {
		result.Threshold = thresholds[len(thresholds)-1]
	}
	// That of load moves by design.
	if len(thresholds) > 1 && record.Target == forecast.Price {
		result.Warnings = append(result.Warnings, market.Warnf("threshold_changed",
			"the spike threshold of %s changed in this range, and each forecast is scored against the one that it was issued for", record.Region.ID))
	}
	for _, model := range slices.Sorted(maps.Keys(sheets)) {
		scored := sheets[model].accuracy(model)
		if result.Models = append(result.Models, scored); scored.Overall.Count == 0 {
			result.Warnings = append(result.Warnings, notScored(record, scored))
		}
	}
	return result, nil
}

func notScored(record TrackRecord, model ModelAccuracy) market.Warning {
	if model.Origins > 0 {
		return market.Warnf("not_scored", "%s has no %s yet for the intervals that %s forecast", record.Region.ID, record.Target.Series(), model.Name)
	}
	return market.Warnf("not_scored", "%s issued no forecast for %s in this range; it does so while the service runs, "+
		"the model has a fit and the latest %s is under a day old, and POST /v1/backtests scores the past", model.Name, record.Region.ID, record.Target.Series())
}

// AccuracyCache remembers scores for [Service.RollingAccuracy]. The zero value is ready for use.
type AccuracyCache struct {
	mutex  sync.Mutex
	scored map[accuracyKey]RegionAccuracy
}

// A forecast has no outcome when it is issued, so only a new revision or a move of the window changes a score.
type accuracyKey struct {
	region             string
	target             forecast.Target
	revision, from, to int64
}

// RollingAccuracy is [Service.Accuracy] over the default window, for a caller that asks often. Its
// counts of origins can lag until the next price. With an error, it still returns what it could gather.
func (s *Service) RollingAccuracy(ctx context.Context, cache *AccuracyCache) ([]RegionAccuracy, error) {
	current, err := s.cache.directory(ctx)
	if err != nil {
		return nil, err
	}
	cache.mutex.Lock()
	defer cache.mutex.Unlock()
	var (
		regions  []RegionAccuracy
		failures []error
	)
	earlier := cache.scored
	cache.scored = map[accuracyKey]RegionAccuracy{}
	for _, region := range current.stored {
		for _, target := range trackedTargets {
			if region.Span(target.Series()).Empty() {
				continue
			}
			record, err := trackRecordOf(region, TrackRequest{Target: target}, s.Now())
			key := accuracyKey{region: region.ID, target: target, revision: region.Revision, from: record.Origins.From.Unix(), to: record.Origins.To.Unix()}
			scored, known := earlier[key]
			if !known && err == nil {
				scored, err = s.scoreRecord(ctx, record)
			}
			if err != nil {
				failures = append(failures, err)
				continue
			}
			cache.scored[key], regions = scored, append(regions, scored)
		}
	}
	return regions, errors.Join(failures...)
}
