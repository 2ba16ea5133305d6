package equations

import (
	"fmt"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/numeric/ols"
)

func (e *Estimate) describe(s *sample, d design, fits []ols.Iterated) forecast.Diagnostics {
	described := forecast.Diagnostics{Observations: present(s.targets), Terms: d.names(), Warnings: s.warnings}
	table := forecast.Table{Name: "equations", Columns: []string{"residual_sd", "carry", "iterations"}}
	unsettled := 0.0
	for slot, fit := range fits {
		name := time.Time{}.Add(time.Duration(slot) * s.Step).Format("15:04")
		described.Equations = append(described.Equations, forecast.Equation{Name: name, Coefficients: fit.Coefficients, StandardErrors: forecast.Finite(fit.StandardErrors...)})
		table.Rows = append(table.Rows, forecast.TableRow{Name: name, Values: forecast.Finite(math.Sqrt(fit.Variance), e.Equations[slot].Carry, float64(fit.Iterations))})
		if !fit.Converged {
			unsettled++
		}
	}
	described.Converged, described.Tables = unsettled == 0, []forecast.Table{table}
	described.Statistics = append([]forecast.Statistic{{Name: "unconverged_equations", Value: unsettled}}, e.statistics(e.Scale)...)
	return described
}

func (l layout) statistics(scale load.Scale) []forecast.Statistic {
	all := []forecast.Statistic{
		{Name: "harmonics", Value: float64(l.Harmonics)},
		{Name: "local_holidays", Value: float64(len(l.Local))},
		{Name: "shift", Value: scale.Shift},
	}
	for i, knot := range l.Knots {
		all = append(all, forecast.Statistic{Name: fmt.Sprint("knot_", i+1), Value: knot})
	}
	return all
}
