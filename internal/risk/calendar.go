package risk

import (
	"cmp"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
)

// Peak gives the peak hours, in market time. The zero value is 07:00 to 22:00 on working days.
type Peak struct {
	From     string `json:"from"`
	To       string `json:"to"`
	EveryDay bool   `json:"every_day"` // Weekends and holidays too.
}

// Term says where and when a position or a forward price applies.
type Term struct {
	Region string `json:"region"`
	Period string `json:"period"` // flat, peak or off_peak.
	From   string `json:"from"`
	To     string `json:"to"`
}

// calendar describes a horizon's intervals on one region's clock.
type calendar struct {
	scenario.Horizon
	region *market.Region
	hour   []int
	peak   []bool
}

func calendarsOf(h scenario.Horizon, peak Peak) ([]calendar, error) {
	from, badFrom := minuteOfDay("peak.from", cmp.Or(peak.From, "07:00"))
	to, badTo := minuteOfDay("peak.to", cmp.Or(peak.To, "22:00"))
	if err := cmp.Or(badFrom, badTo); err != nil {
		return nil, err
	}
	if to <= from {
		return nil, market.Errorf(market.Invalid, "peak.to must be after peak.from; for the hours around midnight, use the period off_peak")
	}
	calendars := make([]calendar, len(h.Regions))
	for k, region := range h.Regions {
		c := calendar{Horizon: h, region: region, hour: make([]int, h.Count), peak: make([]bool, h.Count)}
		for t := range h.Count {
			start := region.Local(h.Start(t))
			hour, minute, _ := start.Clock()
			c.hour[t], minute = hour, 60*hour+minute
			c.peak[t] = minute >= from && minute < to &&
				(peak.EveryDay || start.Weekday() != time.Saturday && start.Weekday() != time.Sunday && !region.IsHoliday(start))
		}
		calendars[k] = c
	}
	return calendars, nil
}

func minuteOfDay(field, text string) (int, error) {
	if text == "24:00" {
		return 24 * 60, nil
	}
	clock, err := time.Parse("15:04", text)
	if err != nil {
		return 0, market.Errorf(market.Invalid, `%s must be a time of day such as "07:30", not %s`, field, market.Quote(text))
	}
	return 60*clock.Hour() + clock.Minute(), nil
}

// cover is a term on a calendar. It holds the intervals that start within it.
type cover struct {
	*calendar
	first, end      int
	atPeak, offPeak bool
}

func (c cover) holds(t int) bool {
	return t >= c.first && t < c.end && (c.atPeak && c.peak[t] || c.offPeak && !c.peak[t])
}

func (c cover) count() (count int) {
	for t := c.first; t < c.end; t++ {
		if c.holds(t) {
			count++
		}
	}
	return count
}

// cover reads a term. path names it in an error.
func (c *calendar) cover(path string, term Term) (cover, error) {
	v := cover{calendar: c, end: c.Count, atPeak: term.Period != "off_peak", offPeak: term.Period != "peak"}
	if !slices.Contains([]string{"", "flat", "peak", "off_peak"}, term.Period) {
		return v, market.Errorf(market.Invalid, "%s.period is %s; it must be flat, peak or off_peak", path, market.Quote(term.Period))
	}
	index := func(t time.Time) int { return min(max(int(c.region.Ceil(t, c.Step).Sub(c.First)/c.Step), 0), c.Count) }
	var (
		span market.Span
		err  error
	)
	if term.From != "" {
		if span.From, err = c.region.ParseTime(path+".from", term.From); err != nil {
			return v, err
		}
		v.first = index(span.From)
	}
	if term.To != "" {
		if span.To, err = c.region.ParseEnd(path+".to", term.To); err != nil {
			return v, err
		}
		if v.end = index(span.To); span.Empty() {
			return v, market.Errorf(market.Invalid, "%s.to must be after its from", path)
		}
	}
	return v, nil
}

// read returns a profile's value in interval t. One that is not given is zero.
func (c *calendar) read(p Profile, t int) float64 {
	switch len(p) {
	case 0:
		return 0
	case 1:
		return p[0]
	case 24:
		return p[c.hour[t]]
	}
	return p[t]
}

func (c *calendar) checkProfile(path string, p Profile) error {
	if n := len(p); p != nil && n != 1 && n != 24 && n != c.Count {
		return market.Errorf(market.Invalid, "%s has %d values; give one number, 24 for the hours of a day, or one for each of the %d intervals from %s",
			path, n, c.Count, c.region.Stamp(c.First))
	}
	return nil
}
