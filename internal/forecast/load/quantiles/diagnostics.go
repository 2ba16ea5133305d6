package quantiles

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/mcmc"
)

// shownDigits keep thousands of rows small.
const shownDigits = 5

// rounded returns values with so many significant digits.
func rounded(values []float64, digits int) []float64 {
	short := slices.Clone(values)
	for i, value := range short {
		if unit := math.Pow(10, float64(digits)-math.Ceil(math.Log10(math.Abs(value)))); unit > 0 && !math.IsInf(unit, 0) {
			short[i] = math.Round(value*unit) / unit
		}
	}
	return short
}

func newRow(name string, values ...float64) forecast.TableRow {
	return forecast.TableRow{Name: name, Values: forecast.Finite(rounded(values, shownDigits)...)}
}

// worst returns the largest R-hat and the least effective size. A chain that never moved has the worst of both.
func worst(parameters []mcmc.Summary) (rHat, effectiveSize float64) {
	effectiveSize = math.Inf(1)
	for _, parameter := range parameters {
		if math.IsNaN(parameter.RHat) {
			return math.Inf(1), 0
		}
		rHat, effectiveSize = max(rHat, parameter.RHat), min(effectiveSize, parameter.EffectiveSize)
	}
	return rHat, effectiveSize
}

func (m *model) describe(history *equations.History, outcomes []outcome) forecast.Diagnostics {
	described := forecast.Diagnostics{Observations: history.Observations, Terms: history.Names(), Warnings: history.Warnings}
	chains := forecast.Table{Name: "chains", Columns: []string{"draws", "largest_r_hat", "least_effective_size", "acceptance", "effective_parameters"}}
	posterior := forecast.Table{Name: "posterior", Columns: []string{"mean", "lower_95", "upper_95", "r_hat", "effective_size"}}
	names, terms := append(slices.Clone(described.Terms), "scale"), len(described.Terms)-2
	var (
		all         []mcmc.Summary
		unconverged int
	)
	for i, found := range outcomes {
		name := time.Time{}.Add(time.Duration(i/len(m.Levels))*history.Step).Format("15:04") + " q" + forecast.FormatNumber(m.Levels[i%len(m.Levels)])
		described.Equations = append(described.Equations, forecast.Equation{Name: name, Coefficients: rounded(found.coefficients, storedDigits)})
		parameters := found.Parameters()
		for k, j := range slices.Concat(found.sampled, []int{terms, terms + 1, terms + 2}) {
			term, p := names[j], parameters[k]
			if j == 0 {
				term = "centred_constant"
			}
			posterior.Rows = append(posterior.Rows, newRow(name+" "+term, p.Mean, p.Lower, p.Upper, p.RHat, math.Floor(p.EffectiveSize)))
		}
		rHat, effectiveSize := worst(parameters)
		chains.Rows = append(chains.Rows, newRow(name, float64(found.Draws), rHat, math.Floor(effectiveSize), found.Acceptance, found.Freedom))
		if all = append(all, parameters...); !found.Converged() {
			unconverged++
		}
	}
	rHat, effectiveSize := worst(all)
	described.Converged, described.Tables = unconverged == 0, []forecast.Table{chains, posterior}
	described.Statistics = append([]forecast.Statistic{
		{Name: "unconverged_equations", Value: float64(unconverged)},
		{Name: "least_effective_size", Value: math.Floor(effectiveSize)},
	}, history.Statistics()...)
	if !math.IsInf(rHat, 0) {
		described.Statistics = slices.Insert(described.Statistics, 1, forecast.Statistic{Name: "largest_r_hat", Value: rHat})
	}
	if unconverged > 0 {
		described.Warnings = append(described.Warnings, market.Warnf("short_chains",
			"after %d draws, %d of %d equations have a parameter with an R-hat above %v or an effective sample size below %d, so their credible intervals are unreliable; raise draws",
			m.Draws, unconverged, len(outcomes), mcmc.MaxRHat, mcmc.MinEffectiveSize))
	}
	return described
}
