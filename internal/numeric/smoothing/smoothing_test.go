package smoothing

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

// simulate follows the recursion from a flat first week that starts on weekday 3.
func simulate(m Model, day, days int) Series {
	s := Series{Values: make([]float64, day*days), Day: day, Weekday: 3}
	level, trend, r, season := 0.0, 0.0, 0.0, make([]float64, Week*day)
	for t := Week * day; t < len(s.Values); t++ {
		weekday, slot := (3+t/day)%Week, t%day
		r = m.Persistence*r + distuv.UnitNormal.Quantile(stats.Uniform(1, uint64(t)))
		s.Values[t] = level + trend + season[weekday*day+slot] + r
		level += trend + m.Level*r
		trend += m.Trend * r
		for k := range Week {
			season[k*day+slot] += m.Season[weekday][k] * r
		}
	}
	return s
}

// By hand: the first week gives level 4. Then r = 10, so the level is 9, the trend 1 and the next day's season −2 + 3.
// The first forecast is 9 + 1 + 1 + 2, after which the level is 11 and the trend 1.2. The second is 11 + 1.2 − 1 + 0.4.
func TestCompleteByHand(t *testing.T) {
	m := Model{Level: 0.5, Trend: 0.1, Persistence: 0.2}
	m.Season[6][0] = 0.3
	got := testkit.Must(m.Complete(Series{Values: []float64{1, 2, 3, 4, 5, 6, 7, 11, math.NaN(), math.NaN()}, Day: 1, Weekday: 6}))(t)
	if !floats.EqualApprox(got[7:], []float64{11, 13, 11.6}, 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestSlopesAgreeWithDifferences(t *testing.T) {
	m := usual(4)
	m.Trend = 0.003
	s := simulate(m, 4, 30)
	s.Values = s.Values[:len(s.Values)-1]
	s.Values[40], s.Values[41], s.Values[90] = math.NaN(), math.NaN(), math.NaN()
	completed, r := slices.Clone(s.Values), make([]float64, len(s.Values))
	m.filter(s, completed, r)
	by := m.slopes(s, r)
	for i, parameter := range m.parameters() {
		const nudge = 1e-6
		*parameter += nudge
		above := m.filter(s, completed, r)
		*parameter -= 2 * nudge
		want := (above - m.filter(s, completed, r)) / (2 * nudge)
		if *parameter += nudge; !testkit.Near(*by.parameters()[i], want, 1e-4) {
			t.Errorf("parameter %d: got %v, want %v", i, *by.parameters()[i], want)
		}
	}
}

func TestFitRecoversPlantedParameters(t *testing.T) {
	planted := usual(12)
	planted.Level, planted.Persistence, planted.Season[2][2], planted.Season[2][4] = 0.1, 0.6, 0.5, 0.35
	fit := testkit.Must(Fit(t.Context(), simulate(planted, 12, 1400)))(t)
	if !fit.Converged || !testkit.Near(fit.Variance, 1, 0.03) {
		t.Errorf("got %+v", fit)
	}
	for i, got := range fit.Model.parameters() {
		if want := *planted.parameters()[i]; !testkit.Near(*got, want, 0.06) {
			t.Errorf("parameter %d: got %v, want %v", i, *got, want)
		}
	}
}

func TestMalformedSeriesAreRefused(t *testing.T) {
	week := make([]float64, Week)
	for _, s := range []Series{
		{Values: week}, {Values: week, Day: 2}, {Values: week, Day: 1, Weekday: Week},
		{Values: append([]float64{math.NaN()}, week...), Day: 1}, {Values: append(week, math.Inf(1)), Day: 1},
	} {
		if _, err := Fit(t.Context(), s); err == nil {
			t.Errorf("%+v is accepted", s)
		}
	}
}
