package forecast

import (
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Recent is how far back a series counts as current.
const Recent = 28 * market.Day

// searchWindow is the stretch before a cut-off that must hold the model's minimum
// history. It spans a missing month or two without loading years for a forecast.
func (t Task) searchWindow() time.Duration {
	return max(Recent, min(t.Model.Windows().Training, 90*market.Day))
}

// HowToImport ends a message about missing history.
const HowToImport = "import more with `meritcast import FILES` or POST /v1/imports, from AEMO's monthly PRICE_AND_DEMAND files or a table of times with prices or demand"

// LacksData reports whether err says that the history is too short, or too coarse for the step.
func LacksData(err error) bool {
	code := market.CodeOf(err)
	return code == market.InsufficientData || code == market.Unsupported
}

// NoHistory returns the error for a region with no value of the target when, such as "at all".
func (t Task) NoHistory(region *market.Region, when string) error {
	return market.Errorf(market.InsufficientData, "%s has no %s %s, and model %s needs %d days of it; %s",
		region.ID, t.Target.Series(), when, t.Spec.Name, t.Model.Windows().Minimum/market.Day, HowToImport)
}

// ChooseStep checks step against the model and the data in view. A zero step gives the default.
func (t Task) ChooseStep(view market.View, step time.Duration) (time.Duration, error) {
	latest, ok := view.Last(MaxSilence).Latest(t.Target.Series())
	if !ok {
		return 0, t.NoHistory(view.Region(), fmt.Sprintf("in the %d days before %s", MaxSilence/market.Day, view.Region().Stamp(view.AsOf())))
	}
	if step == 0 {
		step = t.defaultStep(view, latest.Step)
	}
	if step < latest.Step {
		return 0, market.Errorf(market.Unsupported, "step %s is finer than the %s data of %s at %s; use step=%[2]s or coarser",
			market.FormatDuration(step), market.FormatDuration(latest.Step), view.Region().ID, view.Region().Stamp(view.AsOf()))
	}
	return step, t.Spec.checkStep(step)
}

// defaultStep stays at an hour for a while after hourly data turns finer, until the finer data suffices.
func (t Task) defaultStep(view market.View, latest time.Duration) time.Duration {
	step := max(DefaultStep, latest)
	hourly := slices.Contains(view.Last(Recent).Keys(), market.Key{Name: t.Target.Series(), Step: time.Hour, Timing: market.Observed})
	if midnight := view.Rewind(view.Region().Midnight(view.AsOf())); hourly && !t.suffices(t.stored(midnight, step)) {
		return time.Hour
	}
	return step
}

// GridCutoff returns the last cut-off at or before t on the fixed grid of every refitDays-th market midnight.
func GridCutoff(region *market.Region, t time.Time, refitDays int) time.Time {
	day := region.DayNumber(t)
	return region.DayStart(day - (day%refitDays+refitDays)%refitDays)
}

// Cutoff returns the cut-off of the fit that answers at the view's instant:
// the grid's, or the last midnight where the history is too short for that.
func (t Task) Cutoff(view market.View, refitDays int) (time.Time, error) {
	if _, err := t.ChooseStep(view, t.Step); err != nil {
		return time.Time{}, err
	}
	if cutoff := GridCutoff(view.Region(), view.AsOf(), refitDays); t.CheckHistory(view.Rewind(cutoff)) == nil {
		return cutoff, nil
	}
	midnight := view.Region().Midnight(view.AsOf())
	return midnight, t.CheckHistory(view.Rewind(midnight))
}

// CheckHistory refuses a cut-off, the view's instant, with too little history before it.
func (t Task) CheckHistory(view market.View) error {
	have := t.stored(view, t.Step)
	if t.suffices(have) {
		if checker, ok := t.Model.(InputChecker); ok {
			return checker.CheckInputs(view, t.Step, t.searchWindow())
		}
		return nil
	}
	remedy := HowToImport
	if t.suffices(t.stored(view, time.Hour)) {
		remedy = "use a coarser step such as 1h, or " + remedy
	}
	return market.Errorf(market.InsufficientData, "model %s needs %d days of %s at step %s in the %d days before %s, and %s has %.1f; %s",
		t.Spec.Name, t.Model.Windows().Minimum/market.Day, t.Target.Series(), market.FormatDuration(t.Step), t.searchWindow()/market.Day,
		view.Region().Stamp(view.AsOf()), view.Region().ID, have.Hours()/24, remedy)
}

// stored returns how much of the target the search window holds at step.
func (t Task) stored(view market.View, step time.Duration) time.Duration {
	return time.Duration(view.Past(t.Target.Series(), step, t.searchWindow()).Present()) * step
}

// suffices allows for the hour that a change of clocks takes from a day.
func (t Task) suffices(history time.Duration) bool {
	return history >= t.Model.Windows().Minimum-time.Hour
}
