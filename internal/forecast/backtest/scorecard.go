package backtest

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// tally adds to a group's losses what only a backtest reports.
type tally struct {
	Losses
	nonZero                           int
	squared, bias                     float64
	percent, symmetricPercent         float64
	spikeForecasts, nonSpikeForecasts []float64 // The probabilities given, by outcome.
}

func (t *tally) add(row Row, readout forecast.Readout) {
	t.Add(row, readout)
	miss := math.Abs(row.Actual - row.Median)
	t.squared += (row.Mean - row.Actual) * (row.Mean - row.Actual)
	t.bias += row.Mean - row.Actual
	if row.Actual != 0 {
		t.nonZero++
		t.percent += 100 * miss / math.Abs(row.Actual)
	}
	if miss > 0 {
		t.symmetricPercent += 200 * miss / (math.Abs(row.Actual) + math.Abs(row.Median))
	}
	if row.Actual > readout.Threshold {
		t.spikeForecasts = append(t.spikeForecasts, row.Above)
	} else {
		t.nonSpikeForecasts = append(t.nonSpikeForecasts, row.Above)
	}
}

// scores needs the naive model's tally of the same rows.
func (t *tally) scores(naive *tally, levels []float64) Scores {
	count := float64(t.Count)
	return Scores{
		Count: t.Count, Spikes: t.Spikes,
		MAE: t.MAE(), RMSE: math.Sqrt(t.squared / count), Bias: t.bias / count,
		MAPE: forecast.Defined(t.percent / float64(t.nonZero)), SMAPE: t.symmetricPercent / count,
		RelativeMAE: forecast.Defined(t.absolute / naive.absolute), Pinball: t.Pinball(), Coverage: t.Coverage(levels),
		Brier: t.Brier(), AUC: forecast.Defined(stats.AUC(t.spikeForecasts, t.nonSpikeForecasts)),
	}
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
	if t := c.atLastOrigin; t.Count > 0 {
		c.absoluteLosses = append(c.absoluteLosses, t.MAE())
		c.pinballLosses = append(c.pinballLosses, t.Pinball())
	}
	c.atLastOrigin = tally{}
}
