package ensemble

import (
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

func (s sight) String() string {
	name := "demand, calendar"
	if s.Weather {
		name += ", weather"
	}
	if s.Ahead {
		name += ", drivers ahead"
	}
	return name
}

// diagnostics give the regressions of the team with the most inputs, on the hour.
func (m *model) diagnostics(view market.View, f *frame, s *state) forecast.Diagnostics {
	d := forecast.Diagnostics{
		Observations: f.demand.Present(), Converged: true, Warnings: f.demand.FitWarnings(),
		Statistics: []forecast.Statistic{{Name: "shift_mw", Value: s.Scale.Shift}, {Name: "unit", Value: s.Unit}},
	}
	for _, warning := range f.faults(time.Time{}) {
		if !market.HasWarning(d.Warnings, warning.Code) {
			d.Warnings = append(d.Warnings, warning)
		}
	}
	if !slices.ContainsFunc(s.Teams, func(t *team) bool { return t.Weather }) {
		d.Warnings = append(d.Warnings, load.NoWeather(view.Region()))
	}
	d.Warnings = append(d.Warnings, forecast.AbsentDrivers(view, m.Drivers, func(name string) bool {
		return name == market.Demand || name == market.Temperature || name == load.TemperatureForecast ||
			slices.ContainsFunc(s.Drivers, func(d driver) bool { return d.Name == name })
	})...)

	richest := s.Teams[0]
	for _, term := range f.terms(richest.sight) {
		d.Terms = append(d.Terms, term.name)
	}
	for slot := 0; slot < len(richest.Regressions); slot += f.intervals(time.Hour) {
		d.Equations = append(d.Equations, forecast.Equation{Name: time.Time{}.Add(time.Duration(slot) * f.Step).Format("15:04"), Coefficients: richest.Regressions[slot]})
	}
	errors := forecast.Table{Name: "errors_out_of_sample", Columns: []string{"days", "mean_absolute_log_error"}}
	for _, t := range s.Teams {
		errors.Rows = append(errors.Rows, forecast.TableRow{Name: t.String(), Values: forecast.Finite(float64(t.days), t.meanError*s.Unit)})
	}
	d.Tables = []forecast.Table{errors}
	if s.Climate != nil {
		d.Tables = append(d.Tables, forecast.Table{
			Name: "weather_forecast_error", Columns: []string{"day_1", "day_2", "day_3", "day_4", "day_5", "day_6", "day_7"},
			Rows: []forecast.TableRow{{Name: market.Temperature, Values: forecast.Finite(s.Climate.Doubt[:]...)}},
		})
	}
	return d
}
