package joint

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/vecar"
)

const (
	shortLags      = 5
	longestLagDays = 7
)

// copula is the process of the regions' normal scores.
type copula struct {
	vecar.Model
	// Profiles has each region's mean score by time of day, or is empty.
	Profiles [][]float64 `json:"profiles,omitempty"`

	// For the diagnostics of a new fit.
	bic, shrunkBy float64
}

// lagCandidates pairs the last 1 to 5 intervals with the same time on the last 0 to 7 days, with and without
// that of a week before. No lag is longer than a third of the rows.
func lagCandidates(perDay, rows int) (candidates [][]int) {
	days := min(rows/3/perDay, longestLagDays)
	for short := 1; short <= shortLags; short++ {
		var lags []int
		for lag := 1; lag <= short; lag++ {
			lags = append(lags, lag)
		}
		for day := 0; day <= days; day++ {
			if day > 0 {
				lags = append(lags, day*perDay)
			}
			candidates = append(candidates, slices.Clone(lags))
			if days == longestLagDays && day < longestLagDays-1 {
				candidates = append(candidates, append(slices.Clone(lags), longestLagDays*perDay))
			}
		}
	}
	return candidates
}

// fitCopula changes scores.
func fitCopula(s *sample, scores [][]float64, withProfiles bool) (*copula, error) {
	c := &copula{}
	for j := 0; withProfiles && j < len(scores); j++ {
		c.Profiles = append(c.Profiles, s.region.DailyMeans(market.Series{Start: s.Start, Step: s.Step, Values: scores[j]}))
	}
	c.addProfiles(s.panel, scores, -1)
	for j := range scores {
		scores[j] = scores[j][s.rows[0]:]
	}
	result, err := vecar.Fit(scores, lagCandidates(int(market.Day/s.Step), len(s.rows)))
	if errors.Is(err, vecar.ErrTooShort) {
		return nil, market.Errorf(market.InsufficientData, "the prices of %s have too few successive intervals in common; /v1/coverage lists their gaps, which an import can fill",
			strings.Join(s.ids(), ", "))
	}
	if err != nil {
		return nil, err
	}
	c.bic = result.BIC
	c.Model, c.shrunkBy = result.Stationary()
	return c, nil
}

// addProfiles adds the profiles, times sign, to scores that begin with the panel.
func (c *copula) addProfiles(p panel, scores [][]float64, sign float64) {
	for t := 0; c.Profiles != nil && t < len(scores[0]); t++ {
		at := p.region.TimeOfDay(p.Time(t), p.Step)
		for j, profile := range c.Profiles {
			scores[j][t] += sign * profile[at]
		}
	}
}

// project returns the distribution of each region's score in so many intervals after the past, whose scores it changes.
// The error of a region's forecast grows from that region's own last value.
func (c *copula) project(past panel, scores [][]float64, count int) [][]normal {
	silences := make([]int, len(scores))
	for j, column := range scores {
		silences[j] = silence(column)
		scores[j] = append(column, slices.Repeat([]float64{math.NaN()}, count)...)
	}
	c.addProfiles(past, scores, -1)
	c.Fill(scores)
	c.addProfiles(past, scores, 1)
	deviations, future := c.Deviations(slices.Max(silences)+count), make([][]normal, len(scores))
	for j, column := range scores {
		for t, mean := range column[len(past.Values):] {
			future[j] = append(future[j], normal{mean, deviations[j][silences[j]+t]})
		}
	}
	return future
}

// silence counts the missing values at the end.
func silence(values []float64) (count int) {
	for count < len(values) && math.IsNaN(values[len(values)-1-count]) {
		count++
	}
	return count
}
