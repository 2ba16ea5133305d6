package joint

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

func (f *Fit) diagnostics(rows int, warnings []market.Warning) forecast.Diagnostics {
	d := forecast.Diagnostics{
		Observations: rows, Converged: true, Warnings: warnings,
		Statistics: []forecast.Statistic{{Name: "regions", Value: float64(len(f.Regions))}},
	}
	if f.Links != nil {
		f.describeRegressions(&d)
	}
	if f.Members[0].Copula != nil {
		f.describeCopula(&d)
	}
	return d
}

func (f *Fit) describeRegressions(d *forecast.Diagnostics) {
	table := forecast.Table{Name: "regressions", Columns: []string{"weight_baseline", "weight_low", "weight_high", "terms", "r_hat", "effective_size", "sweeps"}}
	converged, rHat, size := 0.0, 0.0, math.Inf(1)
	for i, member := range f.Members {
		for j, r := range member.Supply.Regressions {
			table.Rows = append(table.Rows, forecast.TableRow{
				Name:   fmt.Sprintf("price of %s on supply of %s", f.Regions[j], f.Regions[i]),
				Values: forecast.Finite(r.Mixture[0].Weight.Mean, r.Mixture[1].Weight.Mean, r.Mixture[2].Weight.Mean, r.Terms, r.RHat, r.EffectiveSize, float64(r.Sweeps)),
			})
			if rHat, size, d.Converged = max(rHat, r.RHat), min(size, r.EffectiveSize), d.Converged && r.Converged; r.Converged {
				converged++
			}
		}
	}
	d.Tables = append(d.Tables, table)
	d.Statistics = append(d.Statistics, []forecast.Statistic{
		{Name: "regressions", Value: float64(len(table.Rows))}, {Name: "converged_regressions", Value: converged},
		{Name: "max_r_hat", Value: rHat}, {Name: "min_effective_size", Value: size},
	}...)
}

// describeCopula gives the first member's. Each other region's own fit shows the member for its supply.
func (f *Fit) describeCopula(d *forecast.Diagnostics) {
	c := f.Members[0].Copula
	d.Statistics = append(d.Statistics, []forecast.Statistic{{Name: "bic", Value: c.bic}, {Name: "spectral_radius", Value: c.Radius()}}...)
	for _, lag := range c.Lags {
		for _, id := range f.Regions {
			d.Terms = append(d.Terms, fmt.Sprintf("%s lag %d", id, lag))
		}
	}
	for j, id := range f.Regions {
		d.Equations = append(d.Equations, forecast.Equation{Name: id, Coefficients: c.Coefficients[j]})
	}
	day := int(market.Day / f.Step)
	lags := []int{0, 1, 2, 3, day, longestLagDays * day}
	for k, matrix := range c.Correlations(lags) {
		lag := market.FormatDuration(time.Duration(lags[k]) * f.Step)
		d.Tables = append(d.Tables,
			f.dependenceTable("Kendall's tau at lag "+lag, matrix, func(phi float64) float64 { return 2 / math.Pi * math.Asin(phi) }),
			f.dependenceTable("Spearman's rho at lag "+lag, matrix, func(phi float64) float64 { return 6 / math.Pi * math.Asin(phi/2) }))
	}
	if least := slices.MinFunc(f.Members, func(a, b Member) int { return cmp.Compare(a.Copula.shrunkBy, b.Copula.shrunkBy) }).Copula.shrunkBy; least < 1 {
		d.Warnings = append(d.Warnings, market.Warnf("not_stationary",
			"the copula's autoregression was not stationary, so its eigenvalues were shrunk by a factor of %.6f; prices drift through the training window, and a longer one may help", least))
	}
}

// dependenceTable has each region in a row, and in a column as it was a lag before.
func (f *Fit) dependenceTable(name string, correlations [][]float64, measure func(correlation float64) float64) forecast.Table {
	table := forecast.Table{Name: name, Columns: f.Regions}
	for j, row := range correlations {
		values := make([]float64, len(row))
		for l, correlation := range row {
			values[l] = forecast.RoundValue(measure(min(max(correlation, -1), 1)))
		}
		table.Rows = append(table.Rows, forecast.TableRow{Name: f.Regions[j], Values: forecast.Finite(values...)})
	}
	return table
}
