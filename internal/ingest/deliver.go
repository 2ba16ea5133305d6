package ingest

import (
	"math"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Air on Earth stays within these, in °C.
const (
	coldestAir = -90
	hottestAir = 60
)

// deliver checks a group's values and adds them to the upload's series.
func (t *table) deliver(g *group) error {
	in, err := t.intervalsOf(g)
	if err != nil {
		return err
	}
	for i, column := range t.values {
		if column.series == "" {
			continue
		}
		if err := t.checkUnit(column, g.region); err != nil {
			return err
		}
		for _, step := range market.Steps() {
			if err := t.deliverStep(g, in, column, g.values[i].numbers, step); err != nil {
				return err
			}
		}
		g.values[i] = values{}
	}
	g.rows, g.ends = nil, nil
	return nil
}

// deliverStep delivers those of a column's numbers whose intervals have one step.
func (t *table) deliverStep(g *group, in intervals, column *valueColumn, numbers []float64, step time.Duration) error {
	belongs := func(i int) bool { return in.step(i) == step && !math.IsNaN(numbers[i]) }
	count := 0
	for i := range numbers {
		count += score(belongs(i))
	}
	if count == 0 {
		return nil
	}
	s, err := t.upload.seriesFor(g.region, market.Key{Name: column.series, Step: step, Timing: column.timing})
	if err != nil {
		return err
	}
	s.open(t.from, column.String(), count)
	var implausible sighting
	for i, number := range numbers {
		if !belongs(i) {
			continue
		}
		value, line := column.unit.convert(number, step), g.rows[i].line
		if err := column.checkValue(g.region, in.starts[i], value, int(line)); err != nil {
			return err
		}
		if column.series == market.Temperature && (value < coldestAir || value > hottestAir) {
			implausible.note(int(line), "")
		}
		s.add(in.starts[i], value, line)
	}
	if implausible.seen() {
		t.warn("implausible_values", "%v has %s outside %d to %d °C, from line %d; state another unit in the header, such as (°F), and leave missing values empty",
			column.heading, counted(implausible.count, "value"), coldestAir, hottestAir, implausible.line)
	}
	if column.missing.count >= count {
		t.warnIfCoarser(column, s.Starts[len(s.Starts)-count:], step)
	}
	return nil
}

func (c *valueColumn) checkValue(region *market.Region, start int64, value float64, line int) error {
	if math.Abs(value) > market.MaxMagnitude {
		return c.errorf(line, "the value is beyond ±%g once converted to %s", market.MaxMagnitude, region.Unit(c.series))
	}
	at := time.Unix(start, 0)
	bounds := region.Bounds(c.series, at)
	if value >= bounds.Floor && value <= bounds.Cap {
		return nil
	}
	side, limit := "above the cap", bounds.Cap
	if value < bounds.Floor {
		side, limit = "below the floor", bounds.Floor
	}
	return c.errorf(line, "the price %.12g at %s is %s of %.12g %s; if it is right, change the limits with price_limits in PUT /v1/regions/%s",
		value, region.Stamp(at), side, limit, region.Unit(c.series), region.ID)
}

// checkUnit refuses a price in another currency, and reports any conversion.
func (t *table) checkUnit(column *valueColumn, region *market.Region) error {
	if !fitsCurrency(column.unit.money, region.Currency) {
		return invalid("%v is in %s, but the prices of %s are in %s; check region=, or convert the values and correct the header",
			column.heading, strings.ToUpper(column.unit.money), region.ID, region.Currency)
	}
	if column.series == market.Price && column.sign != 0 && !fitsCurrency(string(column.sign), region.Currency) {
		t.warn("currency", "%v has the sign %c, but is read as %s, the currency of %s", column.heading, column.sign, region.Currency, region.ID)
	}
	if column.unit.converts() {
		t.warn("converted_unit", "%v is converted to %s", column.heading, region.Unit(column.series))
	}
	return nil
}

// warnIfCoarser reports a column that is filled at a longer step than its table's.
func (t *table) warnIfCoarser(column *valueColumn, starts []int64, step time.Duration) {
	gap, count := timeline{stamps: starts}.commonestGap()
	if gap = gap.Abs(); gap > step && count >= 3 && market.CheckStep(gap) == nil {
		t.warn("unexpected_step", "%v has a value every %s, but is read as %s intervals with gaps; if its intervals are longer, import it in a table of its own",
			column.heading, market.FormatDuration(gap), market.FormatDuration(step))
	}
}
