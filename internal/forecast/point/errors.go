package point

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

const (
	holdoutDays = 28
	// Origins this far apart fall at every time of day.
	originSpacing = 7 * time.Hour
	// Only one origin in this many is followed beyond a day, as those intervals are many.
	farEvery = 4
)

// leads end the bands of lead time that have errors of their own. Stored fits depend on them.
var leads = [...]time.Duration{time.Hour, 3 * time.Hour, 8 * time.Hour, market.Day, 2 * market.Day, forecast.MaxHorizon}

func bandOf(lead time.Duration) int {
	band, _ := slices.BinarySearch(leads[:len(leads)-1], lead)
	return band
}

// errors are on a compressed scale, so that they grow with the price.
type errors struct {
	Scale   Scale                       `json:"scale"`
	Spreads [len(leads)]forecast.Spread `json:"spreads"`
}

func (e errors) around(point float64, lead time.Duration) forecast.Distribution {
	return e.Spreads[bandOf(lead)].Around(e.Scale.Compress(point)).Through(e.Scale.Expand)
}

// holdoutStart keeps back four weeks, or a quarter of a shorter history.
func holdoutStart(training forecast.Training) time.Time {
	view := training.View
	known := view.Past(training.Series, training.Step, 4*holdoutDays*market.Day)
	// Counting values, and not days, keeps the earlier estimate clear of a long gap.
	held, i := min(known.Present()/4, int(holdoutDays*market.Day/training.Step)), len(known.Values)
	if start := view.Region().AddDays(view.AsOf(), -holdoutDays); len(known.Trim().Values) >= len(known.Values)-int(market.Day/training.Step) && known.Present() > len(known.Values)/2 {
		return start
	}
	for held > 0 {
		if i--; !math.IsNaN(known.Values[i]) {
			held--
		}
	}
	return known.Time(max(i, known.Index(view.AsOf().Add(-holdoutDays*market.Day))))
}

// replay gathers the errors of forecasts made between from and the training's cut-off.
func replay(ctx context.Context, training forecast.Training, from time.Time, horizon time.Duration, ask func(forecast.Question) ([]float64, error)) (errors, error) {
	view, step := training.View, training.Step
	actual := view.Past(training.Series, step, 4*holdoutDays*market.Day)
	result := errors{Scale: NewScale(actual.Values)}
	first := view.Region().Ceil(from, step)
	found := make([][len(leads)][]float64, max((view.AsOf().Sub(first)-step)/originSpacing+1, 0))
	err := parallel.For(len(found), func(k int) error {
		origin, reach := first.Add(time.Duration(k)*originSpacing), horizon
		if k%farEvery != 0 {
			reach = min(reach, market.Day)
		}
		question := forecast.Question{View: view.Rewind(origin), Series: training.Series, Step: step, Count: int(min(reach, view.AsOf().Sub(origin)) / step)}
		latest, ok := question.View.Last(forecast.MaxSilence).Latest(training.Series)
		if !ok || question.Count == 0 || ctx.Err() != nil {
			return ctx.Err()
		}
		points, err := ask(question)
		if forecast.LacksData(err) {
			return nil
		}
		for i, point := range points {
			band := bandOf(question.Start(i + 1).Sub(latest.End))
			found[k][band] = append(found[k][band], result.Scale.Compress(actual.At(question.Start(i)))-result.Scale.Compress(point))
		}
		return err
	})
	// A band with no errors borrows from the one before, and the first from the values themselves.
	spread := forecast.NewSpread(result.Scale.CompressAll(actual.Values))
	for band := range leads {
		var all []float64
		for _, ofOrigin := range found {
			all = append(all, ofOrigin[band]...)
		}
		if own := forecast.NewSpread(all); own != nil {
			spread = own
		}
		result.Spreads[band] = spread
	}
	return result, err
}
