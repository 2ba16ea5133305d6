package constraints

import (
	"context"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Limits of a study.
const (
	MaxRange  = 1096 * market.Day
	MaxLevels = 50
	MinDraws  = 50
	MaxDraws  = 10_000
	// MaxWork bounds days × levels × draws. A year with the defaults is 365,000.
	MaxWork = 20_000_000

	DefaultDraws = 200
	// mostExtreme is how close a level may come to 0 or 1.
	mostExtreme = 0.001
)

// DefaultLevels returns those of the thesis's Table 5.3.
func DefaultLevels() []float64 { return []float64{0.5, 0.75, 0.9, 0.95, 0.99} }

// Options are the settings of a study.
type Options struct {
	Levels   []float64 `json:"quantiles"` // Rising.
	Draws    int       `json:"draws"`     // Zero for no bootstrap.
	Seed     int64     `json:"seed"`
	Prefixes []string  `json:"prefixes"` // Of the ids of the network constraints that count.
}

// Check refuses a study of span that is past a limit.
func (o Options) Check(span market.Span) error {
	switch work := span.To.Sub(span.From).Hours() / 24 * float64(len(o.Levels)) * float64(o.Draws); {
	case len(o.Levels) > MaxLevels:
		return market.Errorf(market.Invalid, "quantiles has %d levels; the limit is %d", len(o.Levels), MaxLevels)
	case slices.ContainsFunc(o.Levels, func(level float64) bool { return !(level >= mostExtreme && level <= 1-mostExtreme) }):
		return market.Errorf(market.Invalid, "quantiles must lie between %g and %g; the 90th percentile is 0.9", mostExtreme, 1-mostExtreme)
	case o.Draws != 0 && (o.Draws < MinDraws || o.Draws > MaxDraws):
		return market.Errorf(market.Invalid, "draws is %d and must lie between %d and %d, or be 0 for no bootstrap", o.Draws, MinDraws, MaxDraws)
	case work > MaxWork:
		return market.Errorf(market.Invalid, "days × quantiles × draws is %.0f and the limit is %d; lower one of them", work, MaxWork)
	}
	return nil
}

// Result is a study. A part that the data cannot give is empty, and a warning says why.
type Result struct {
	Region    string    `json:"region"`
	Unit      string    `json:"unit"`
	Simulated bool      `json:"simulated"`
	From      time.Time `json:"from"`
	To        time.Time `json:"to"`
	Options
	Intervals    Counts           `json:"intervals"`
	Prices       []Prices         `json:"prices"`
	Observations int              `json:"observations"` // Rows of equation 5.1.
	Regressions  []Regression     `json:"regressions"`
	FTest        *FTest           `json:"f_test"`
	Tests        []Test           `json:"tests"`
	ValueAtRisk  []ValueAtRisk    `json:"value_at_risk"`
	Warnings     []market.Warning `json:"warnings"`
}

// Prices describes the prices of one state, as in the thesis's Table 5.1.
type Prices struct {
	State     string             `json:"state"`
	Intervals int                `json:"intervals"`
	Mean      float64            `json:"mean"`
	Deviation *float64           `json:"deviation"`
	Minimum   float64            `json:"minimum"`
	Maximum   float64            `json:"maximum"`
	Quantiles map[string]float64 `json:"quantiles"`
}

// study is a result in the making.
type study struct {
	Result
	in       Intervals
	progress func(done float64)
}

// Run makes the study. options must pass [Options.Check]. progress takes the share done, from any goroutine.
func Run(ctx context.Context, in Intervals, options Options, progress func(done float64)) (Result, error) {
	region := in.Region
	s := study{in: in, progress: progress, Result: Result{
		Region: region.ID, Unit: region.Unit(market.Price), Simulated: region.Simulated, From: region.Local(in.Price.Time(1)), To: region.Local(in.Price.Span().To),
		Options: options, Intervals: in.Count(), Prices: []Prices{}, Regressions: []Regression{}, Tests: []Test{}, ValueAtRisk: []ValueAtRisk{},
		Warnings: append(append([]market.Warning{}, region.Caveats()...), in.Missing(options.Prefixes)...),
	}}
	states := in.byState()
	s.describe(states)
	equation, dropped := in.newSample(states, in.Price.Value,
		regressor{"previous_price", func(i int) float64 { return in.Price.Value(i - 1) }},
		regressor{"demand_change", in.DemandChange}, regressor{"offer_change", in.OfferChange})
	if s.explain(states, equation, dropped); len(equation.states) == 0 {
		return s.Result, nil
	}
	if err := s.regress(ctx, equation); err != nil {
		return Result{}, err
	}
	err := s.measureRisk(ctx, states)
	return s.Result, err
}

func (s *study) warn(code, format string, args ...any) {
	s.Warnings = append(s.Warnings, market.Warnf(code, format, args...))
}

func (s *study) describe(states []state) {
	for _, part := range states {
		prices := make([]float64, len(part.at))
		for row, i := range part.at {
			prices[row] = s.in.Price.Values[i]
		}
		if slices.Sort(prices); len(prices) == 0 {
			continue
		}
		mean, deviation := stat.MeanStdDev(prices, nil)
		quantiles := map[string]float64{}
		for _, level := range s.Levels {
			quantiles[forecast.FormatNumber(level)] = stats.Quantile(prices, level)
		}
		s.Prices = append(s.Prices, Prices{
			State: part.name, Intervals: len(prices), Mean: mean, Deviation: forecast.Defined(deviation), Minimum: prices[0], Maximum: prices[len(prices)-1], Quantiles: quantiles,
		})
	}
}

// explain says what the equation lacks, and why.
func (s *study) explain(states []state, equation sample, dropped []string) {
	const consequence = "so the effect of constraints is not estimated"
	switch {
	case len(states) == 1:
		s.warn("no_indicator", "too few intervals have import headroom or network constraints to tell when %s was constrained, %s", s.Region, consequence)
	case len(states[1].at) == 0:
		s.warn("no_constraint", "%s was never constrained in that range, %s", s.Region, consequence)
	case len(states[0].at) == 0:
		s.warn("always_constrained", "%s was constrained throughout that range, %s; prefixes narrows the constraints that count", s.Region, consequence)
	case len(equation.states) == 1:
		s.warn("rare_state", "%d intervals were constrained and %d were not, and each state needs %d, %s", len(states[1].at), len(states[0].at), fewestRows, consequence)
	}
	if len(equation.states) == 0 {
		s.warn("short_history", "a regression needs %d intervals in one state; widen the range", fewestRows)
	} else if dropped != nil {
		s.warn("dropped_terms", "the regressions leave out what is mostly missing, or does not vary in some state: %s", strings.Join(dropped, ", "))
	}
}
