package backtest

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// tally sums the losses of a group of rows.
type tally struct {
	count, nonZero                    int
	absolute, squared, bias           float64
	percent, symmetricPercent         float64
	pinball, brier                    float64
	covered                           []int     // For each level, the outcomes at or below its quantile.
	spikeForecasts, nonSpikeForecasts []float64 // The probabilities given, by outcome.
}

func (t *tally) add(row Row, readout forecast.Readout) {
	miss := math.Abs(row.Actual - row.Median)
	t.count++
	t.absolute += miss
	t.squared += (row.Mean - row.Actual) * (row.Mean - row.Actual)
	t.bias += row.Mean - row.Actual
	if row.Actual != 0 {
		t.nonZero++
		t.percent += 100 * miss / math.Abs(row.Actual)
	}
	if miss > 0 {
		t.symmetricPercent += 200 * miss / (math.Abs(row.Actual) + math.Abs(row.Median))
	}
	if t.covered == nil {
		t.covered = make([]int, len(readout.Levels))
	}
	for i, level := range readout.Levels {
		t.pinball += stats.Pinball(level, row.Actual, row.Quantiles[i]) / float64(len(readout.Levels))
		if row.Actual <= row.Quantiles[i] {
			t.covered[i]++
		}
	}
	if row.Actual > readout.Threshold {
		t.brier += (1 - row.Above) * (1 - row.Above)
		t.spikeForecasts = append(t.spikeForecasts, row.Above)
	} else {
		t.brier += row.Above * row.Above
		t.nonSpikeForecasts = append(t.nonSpikeForecasts, row.Above)
	}
}

// scores needs the naive model's tally of the same rows.
func (t *tally) scores(naive *tally, levels []float64) Scores {
	count := float64(t.count)
	scores := Scores{
		Count: t.count, Spikes: len(t.spikeForecasts),
		MAE: t.absolute / count, RMSE: math.Sqrt(t.squared / count), Bias: t.bias / count,
		MAPE: defined(t.percent / float64(t.nonZero)), SMAPE: t.symmetricPercent / count,
		RelativeMAE: defined(t.absolute / naive.absolute), Pinball: t.pinball / count,
		Brier: t.brier / count, AUC: defined(stats.AUC(t.spikeForecasts, t.nonSpikeForecasts)),
		Coverage: make(map[string]float64, len(levels)),
	}
	for i, level := range levels {
		scores.Coverage[forecast.FormatNumber(level)] = float64(t.covered[i]) / count
	}
	return scores
}

// defined returns nil for a figure that has no value, since JSON has no NaN.
func defined(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

// scorecard holds one model's tallies.
type scorecard struct {
	readout     forecast.Readout
	step        time.Duration
	overall     tally
	byHorizon   []tally
	byTimeOfDay []tally

	// The mean losses of each origin, for the Diebold–Mariano tests.
	absoluteLosses, pinballLosses []float64
	atLastOrigin                  tally
}

func newScorecard(readout forecast.Readout, intervals int, step time.Duration) *scorecard {
	return &scorecard{readout: readout, step: step, byHorizon: make([]tally, intervals), byTimeOfDay: make([]tally, market.Day/step)}
}

func (c *scorecard) add(row Row, interval int) {
	hour, minute, _ := row.Start.Clock()
	slot := (time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute) / c.step
	for _, t := range []*tally{&c.overall, &c.byHorizon[interval], &c.byTimeOfDay[slot], &c.atLastOrigin} {
		t.add(row, c.readout)
	}
}

func (c *scorecard) endOrigin() {
	if t := c.atLastOrigin; t.count > 0 {
		c.absoluteLosses = append(c.absoluteLosses, t.absolute/float64(t.count))
		c.pinballLosses = append(c.pinballLosses, t.pinball/float64(t.count))
	}
	c.atLastOrigin = tally{}
}
