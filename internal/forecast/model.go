// Package forecast defines what a model is and how one is fitted and asked.
//
// A model never touches the store: it gets a [market.View]. Live forecasts and
// backtests both go through [Task], so a backtest measures what the API serves.
package forecast

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Target is the quantity forecast.
type Target string

// The targets.
const (
	Price Target = "price" // The spot price.
	Load  Target = "load"  // The region's demand.
)

// Series returns the name of the stored series that holds the target.
func (t Target) Series() string {
	if t == Load {
		return market.Demand
	}
	return string(t)
}

// Spec is a model's entry in the catalogue. A name that serves both targets has an entry for each.
type Spec struct {
	Name       string
	Summary    string
	Target     Target
	Needs      []string // The series without which it cannot forecast.
	Steps      []time.Duration
	MaxHorizon time.Duration
	RefitDays  int
	Params     []Param

	// Instant says that a fit takes milliseconds, so it needs no job.
	Instant bool
	// Format is the version of the state that Fit writes. Load must read every earlier one.
	Format int
	// New returns a pointer to the model with default parameters. Its JSON fields are the parameters.
	New func() Model
}

// Param documents one parameter.
type Param struct{ Name, Type, Description string }

// Model is a forecasting method with its parameters set.
type Model interface {
	// Check refuses parameters that are out of range.
	Check() error
	// Windows says how much history the model reads. It is shown no more.
	Windows() Windows
	// Inputs picks, from the stored series, those besides the target that a fit may read.
	Inputs(region *market.Region, stored []market.Key) []string
	// Fit estimates the model. The same training gives the same state on any number of cores.
	Fit(ctx context.Context, training Training) (Estimate, error)
	// Load turns a state of the given format into a predictor.
	Load(format int, state []byte) (Predictor, error)
}

// InputChecker is a model that cannot be fitted on its target alone.
type InputChecker interface {
	// CheckInputs refuses a view whose last stretch of that length lacks them, and says what to import.
	CheckInputs(view market.View, step, length time.Duration) error
}

// Windows are lengths of history.
type Windows struct {
	Minimum  time.Duration // The least that a fit needs.
	Training time.Duration // Read by a fit, back from its cut-off.
	Lookback time.Duration // Read by a forecast, back from its origin.
}

// Estimate is what a fit produces.
type Estimate struct {
	State       []byte
	Diagnostics Diagnostics
}

// Diagnostics describe a fit to its users.
type Diagnostics struct {
	Observations int              `json:"observations"` // Values of the target that the fit drew on.
	Converged    bool             `json:"converged"`
	Statistics   []Statistic      `json:"statistics"`
	Terms        []string         `json:"terms"` // The name of each coefficient of an equation.
	Equations    []Equation       `json:"equations"`
	Tables       []Table          `json:"tables,omitempty"`
	Warnings     []market.Warning `json:"warnings"` // Repeated on every forecast from the fit.
}

// Statistic is a named figure of a fit.
type Statistic struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// Equation is one set of coefficients.
type Equation struct {
	Name         string    `json:"name"`
	Coefficients []float64 `json:"coefficients"`
	// Terms, if set, names the coefficients in place of the diagnostics' own.
	Terms []string `json:"terms,omitempty"`
	// StandardErrors, if set, has one for each coefficient. Nil is one that cannot be had.
	StandardErrors []*float64 `json:"standard_errors,omitempty"`
}

// Table is a named matrix of figures, such as tests at several lags.
type Table struct {
	Name    string     `json:"name"`
	Columns []string   `json:"columns"`
	Rows    []TableRow `json:"rows"`
}

// TableRow has a value for each column. Nil is one that cannot be had.
type TableRow struct {
	Name   string     `json:"name"`
	Values []*float64 `json:"values"`
}

// Predictor forecasts from a fit. It is safe for concurrent use. It may cache
// what it derives from past data, so it must be loaded anew when history changes.
type Predictor interface {
	Predict(ctx context.Context, question Question) (Prediction, error)
}

// Question asks for Count intervals from the one that contains the view's instant.
type Question struct {
	View    market.View
	Series  string // The target's.
	Step    time.Duration
	Count   int
	Explain bool // Whether an explanation is wanted.
}

// Start returns the start of interval i.
func (q Question) Start(i int) time.Time {
	return q.View.Region().Floor(q.View.AsOf(), q.Step).Add(time.Duration(i) * q.Step)
}

// Prediction has one distribution for each interval asked for. [Task] applies the market's limits.
type Prediction struct {
	Distributions []Distribution
	Warnings      []market.Warning
	Explanation   *Explanation // Nil unless asked for, or if the model has none.
	Days          []Outlook
}

// Configure returns the model with params, a JSON object, laid over its defaults.
func (s *Spec) Configure(params json.RawMessage) (Model, error) {
	model := s.New()
	if len(params) == 0 {
		return model, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(params))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(model); err != nil {
		return nil, market.Errorf(market.Invalid, "params: %s; %s", describeParamError(err), s.listParams())
	}
	return model, model.Check()
}

func describeParamError(err error) string {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Sprintf("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "params"), mismatch.Value)
	}
	return strings.TrimPrefix(err.Error(), "json: ")
}

func (s *Spec) listParams() string {
	if len(s.Params) == 0 {
		return s.Name + " takes no parameters"
	}
	names := make([]string, len(s.Params))
	for i, param := range s.Params {
		names[i] = fmt.Sprintf("%s (%s)", param.Name, param.Type)
	}
	return s.Name + " takes " + strings.Join(names, ", ")
}

// CheckRange refuses a whole-number parameter outside [least, most].
func CheckRange(name string, value, least, most int) error {
	if value < least || value > most {
		return market.Errorf(market.Invalid, "params: %s is %d and must lie between %d and %d", name, value, least, most)
	}
	return nil
}

// DecodeState reads a JSON state into dst, and refuses a format newer than newest.
func DecodeState[T any](format, newest int, state []byte, dst *T) error {
	if format > newest {
		return market.Errorf(market.Unsupported, "the fit has format %d and this version reads up to %d; upgrade meritcast", format, newest)
	}
	return json.Unmarshal(state, dst)
}
