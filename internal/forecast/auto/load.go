package auto

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/market"
)

// loadForecast names the driver that is our own forecast of the demand.
var loadForecast = market.VintageName("meritcast", market.Demand)

// ownLoad makes the runs of that driver, one from each midnight.
type ownLoad struct {
	Outlook *ensemble.Outlook `json:"outlook"`

	// kept is set once the fit has been loaded. A forecast then need not repeat the runs of earlier days.
	kept *sync.Map
}

// fitLoad returns nil unless the weather is foreseen. Without that, a load forecast is made of what the price model already reads.
func fitLoad(ctx context.Context, view market.View, drivers []driver) (*ownLoad, error) {
	if len(drivers) == market.MaxDrivers || !slices.ContainsFunc(drivers, func(d driver) bool {
		return d.Name == load.TemperatureForecast || d.Name == market.Temperature && d.Ahead
	}) {
		return nil, nil
	}
	outlook, err := ensemble.FitOutlook(ctx, view)
	if outlook == nil {
		return nil, err
	}
	return &ownLoad{Outlook: outlook}, nil
}

// loadInputs are the series that the load forecast adds to a model's inputs.
func loadInputs(region *market.Region, stored []market.Key, inputs []string) []string {
	if !slices.Contains(inputs, load.TemperatureForecast) && !slices.Contains(inputs, market.Temperature) {
		return nil
	}
	return slices.DeleteFunc(ensemble.OutlookInputs(region, stored), func(name string) bool { return slices.Contains(inputs, name) })
}

// extend adds the runs that describe the time from since on. Those that an origin from firstOrigin on can use reach the furthest horizon.
func (l *ownLoad) extend(view market.View, since, firstOrigin time.Time) market.View {
	type key struct {
		day    int
		length time.Duration
	}
	region := view.Region()
	first := region.DayNumber(since)
	runs := make([]market.Run, region.DayNumber(view.AsOf())-first+1)
	for i := range runs {
		k := key{day: first + i, length: market.Day + time.Hour}
		if k.day >= region.DayNumber(firstOrigin) {
			k.length += forecast.MaxHorizon
		}
		runs[i] = market.Run{Name: loadForecast, Known: region.DayStart(k.day)}
		if l.kept != nil {
			if kept, ok := l.kept.Load(k); ok {
				runs[i].Series = kept.(market.Series)
				continue
			}
		}
		if runs[i].Series = l.Outlook.Run(view.Rewind(runs[i].Known), k.length); l.kept != nil {
			l.kept.Store(k, runs[i].Series)
		}
	}
	return view.With(slices.DeleteFunc(runs, func(run market.Run) bool { return run.Values == nil })...)
}
