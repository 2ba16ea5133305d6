package main

import (
	"context"
	_ "embed"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/boost"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
)

//go:embed trees.py
var treesScript string

// treeWork is some fits on one matrix, as the peer's script reads them. The rows after Rows are held out.
type treeWork struct {
	Columns             [][]float64
	Rows, Trees         int
	LearningRate, Ridge float64
	Jobs                []treeJob
}

type treeJob struct {
	Level    float64 // Zero for the logistic loss.
	Outcomes []float64
}

// trees boosts Queensland's half-hourly price a day ahead, on 30,000 rows of 90 features. Times include binning.
func (b bench) trees(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202301", "202504")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", paths)
	if err != nil {
		return nil, err
	}
	columns, prices := priceFeatures(history)
	spikes, compressed := make([]float64, len(prices)), make([]float64, len(prices))
	for i, price := range prices {
		if compressed[i] = math.Asinh(price / 50); price > 300 {
			spikes[i] = 1
		}
	}
	var quantiles []treeJob
	for _, level := range []float64{0.1, 0.25, 0.5, 0.75, 0.9} {
		quantiles = append(quantiles, treeJob{level, compressed})
	}

	table := report.New("Fits of 200 trees | Cores | meritcast | scikit-learn | Its version | Times as fast | Held-out loss | scikit-learn's")
	for _, set := range []struct {
		name string
		jobs []treeJob
	}{{"Median", quantiles[2:3]}, {"Five quantiles", quantiles}, {"Logistic", []treeJob{{0, spikes}}}} {
		work := treeWork{Columns: columns, Rows: 30_000, Trees: 200, LearningRate: 0.05, Ridge: 1, Jobs: set.jobs}
		for _, cores := range coreCounts() {
			peer, err := runPython(ctx, treesScript, cores, work)
			if err != nil {
				return nil, err
			}
			var models []*boost.Model
			own, err := medianSeconds(cores, 3, func() (err error) {
				models, err = work.fit(ctx)
				return err
			})
			if err != nil {
				return nil, err
			}
			table.Addf("%s | %d | %.2f s | %.2f s | %s | %.1f | %.4f | %.4f", set.name, cores, own, peer.Seconds, peer.Version,
				peer.Seconds/own, work.loss(work.predict(models)), work.loss(peer.Predictions))
		}
	}
	return table, nil
}

// priceFeatures returns what was known at the midnight before each half-hour, and its price.
func priceFeatures(history *market.History) (columns [][]float64, prices []float64) {
	const day, lookback = 48, 28
	first := time.Date(2023, time.January, 2, 0, 0, 0, 0, history.Region().Zone)
	span := market.Span{From: first, To: first.AddDate(2, 3, 0)}
	price, demand := history.Series(market.Price, 30*time.Minute, span).Values, history.Series(market.Demand, 30*time.Minute, span).Values
	for i := lookback * day; i < len(price); i++ {
		midnight := i - i%day
		row := []float64{float64(i % day), float64(i / day % 7)}
		for _, values := range [][]float64{price, demand} {
			var sameTime []float64
			for days := 1; days <= lookback; days++ {
				sameTime = append(sameTime, values[i-days*day])
			}
			row = append(append(row, sameTime[:14]...), values[midnight-6:midnight]...)
			for _, days := range []int{2, 7} {
				row = append(row, values[i-days*day-2], values[i-days*day-1], values[i-days*day+1], values[i-days*day+2])
			}
			for _, sample := range [][]float64{sameTime[:7], sameTime, values[midnight-day : midnight], values[midnight-7*day : midnight]} {
				sorted := stats.Sorted(sample)
				row = append(row, stats.Quantile(sorted, 0.1), stats.Quantile(sorted, 0.5), stats.Quantile(sorted, 0.9), stats.Mean(sorted))
			}
		}
		if columns == nil {
			columns = make([][]float64, len(row))
		}
		for j, value := range row {
			columns[j] = append(columns[j], value)
		}
	}
	return columns, price[lookback*day:]
}

// fit runs the jobs side by side, as a model does. scikit-learn spreads each one over the cores instead.
func (w treeWork) fit(ctx context.Context) ([]*boost.Model, error) {
	columns := make([][]float64, len(w.Columns))
	for j, column := range w.Columns {
		columns[j] = column[:w.Rows]
	}
	data, models := boost.NewData(columns), make([]*boost.Model, len(w.Jobs))
	return models, parallel.For(len(w.Jobs), func(i int) (err error) {
		options := boost.Options{Loss: boost.Quantile, Level: w.Jobs[i].Level, Trees: w.Trees, LearningRate: w.LearningRate, Ridge: w.Ridge}
		if options.Level == 0 {
			options.Loss = boost.Logistic
		}
		models[i], err = boost.Fit(ctx, data, w.Jobs[i].Outcomes[:w.Rows], options)
		return err
	})
}

func (w treeWork) predict(models []*boost.Model) [][]float64 {
	predictions, row := make([][]float64, len(models)), make([]float64, len(w.Columns))
	for i := w.Rows; i < len(w.Columns[0]); i++ {
		for j, column := range w.Columns {
			row[j] = column[i]
		}
		for k, model := range models {
			predictions[k] = append(predictions[k], model.Predict(row))
		}
	}
	return predictions
}

// loss returns the mean, over the jobs and the held-out rows, of the pinball or logistic loss.
func (w treeWork) loss(predictions [][]float64) float64 {
	var losses []float64
	for k, job := range w.Jobs {
		for i, outcome := range job.Outcomes[w.Rows:] {
			if predicted := predictions[k][i]; job.Level == 0 {
				losses = append(losses, math.Log1p(math.Exp(predicted))-outcome*predicted)
			} else {
				losses = append(losses, stats.Pinball(job.Level, outcome, predicted))
			}
		}
	}
	return stats.Mean(losses)
}
