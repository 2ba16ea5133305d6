package market

import (
	"math"
	"time"
)

// TimeOfDay numbers the intervals of a day by the market's clock, and returns the one that contains t.
func (r *Region) TimeOfDay(t time.Time, step time.Duration) int {
	hour, minute, _ := r.Local(t).Clock()
	return int((time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute) / step)
}

// DailyMeans returns the mean of a series for each [Region.TimeOfDay]. One that has no value gets the mean of all.
func (r *Region) DailyMeans(series Series) []float64 {
	means, counts := make([]float64, Day/series.Step), make([]float64, Day/series.Step)
	total := 0.0
	for i, value := range series.Values {
		if !math.IsNaN(value) {
			at := r.TimeOfDay(series.Time(i), series.Step)
			means[at], counts[at], total = means[at]+value, counts[at]+1, total+value
		}
	}
	for at, count := range counts {
		if means[at] /= count; count == 0 {
			means[at] = total / float64(series.Present())
		}
	}
	return means
}
