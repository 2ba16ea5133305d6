package bayesqr

import (
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const lagDeviation = 0.3

// data is a problem as the chains share it. Its parameters are θ and then β.
type data struct {
	Problem           // With zeros in the rows that are left out.
	missing           []bool
	count             float64 // Of the other rows.
	lags              int     // The length of θ.
	means, precisions []float64
}

func newData(p Problem) *data {
	d := &data{Problem: p, missing: make([]bool, len(p.Y))}
	d.X, d.Y = newColumns(len(p.X), len(p.Y)), make([]float64, len(p.Y))
	for i, y := range p.Y {
		if d.missing[i] = math.IsNaN(y); d.missing[i] {
			continue
		}
		d.Y[i] = y
		for j, column := range p.X {
			d.X[j][i] = column[i]
		}
		d.count++
	}
	if p.Season > 0 {
		d.lags = 2
	}
	d.means, d.precisions = make([]float64, d.lags+len(p.X)), make([]float64, d.lags+len(p.X))
	copy(d.means[d.lags:], p.Prior.Means)
	for j, deviation := range append(slices.Repeat([]float64{lagDeviation}, d.lags), p.Prior.Deviations...) {
		d.precisions[j] = 1 / (deviation * deviation)
	}
	return d
}

func newColumns(count, rows int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, count*rows), rows))
}

// filter sets dst to src with the lagged residuals taken out: w[i] = src[i] − θ₁·w[i−1] − θ₂·w[i−season].
// It is linear, so it turns y − x·β into the residuals, and y and x into a plain regression.
func (d *data) filter(dst, src [][]float64, parameters []float64) {
	for j := range src {
		copy(dst[j], src[j])
	}
	if d.lags == 0 {
		return
	}
	near, far, season, rows, last := parameters[0], parameters[1], d.Season, len(d.missing), len(src)-1
	// Each row waits for the one before, so four columns take little longer than one.
	for j := 0; j <= last; j += 4 {
		a, b, c, e := dst[j][:rows], dst[min(j+1, last)][:rows], dst[min(j+2, last)][:rows], dst[min(j+3, last)][:rows]
		var wa, wb, wc, we float64
		for i, missing := range d.missing {
			switch k := i - season; {
			case missing:
				wa, wb, wc, we = 0, 0, 0, 0
			case uint(k) < uint(rows):
				wa, wb, wc, we = a[i]-far*a[k]-near*wa, b[i]-far*b[k]-near*wb, c[i]-far*c[k]-near*wc, e[i]-far*e[k]-near*we
			default:
				wa, wb, wc, we = a[i]-near*wa, b[i]-near*wb, c[i]-near*wc, e[i]-near*we
			}
			a[i], b[i], c[i], e[i] = wa, wb, wc, we
		}
	}
}

// loss returns the sum of the pinball losses of residuals.
func (d *data) loss(residuals []float64) float64 {
	var size, sum float64
	for _, residual := range residuals {
		size, sum = size+math.Abs(residual), sum+residual
	}
	return size/2 + (d.Level-0.5)*sum
}

// density estimates that of the residuals at their level's quantile, from the distance between its neighbours.
func (d *data) density(residuals []float64) float64 {
	known := make([]float64, 0, len(residuals))
	for i, residual := range residuals {
		if !d.missing[i] {
			known = append(known, residual)
		}
	}
	reach := min(d.Level, 1-d.Level) / 2
	return 2 * reach / (stats.QuickQuantile(known, d.Level+reach) - stats.QuickQuantile(known, d.Level-reach))
}
