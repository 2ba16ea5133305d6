package market

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// Day is 24 hours. A calendar day can be shorter or longer; see [Region.AddDays].
const Day = 24 * time.Hour

// Steps returns the interval lengths that can be stored and forecast, finest first.
func Steps() []time.Duration {
	return []time.Duration{5 * time.Minute, 15 * time.Minute, 30 * time.Minute, time.Hour}
}

// CheckStep refuses a step that is not one of [Steps].
func CheckStep(step time.Duration) error {
	if !slices.Contains(Steps(), step) {
		return Errorf(Unsupported, "step %s is not offered; use 5m, 15m, 30m or 1h", FormatDuration(step))
	}
	return nil
}

// Five digits of days cannot overflow a time.Duration.
var durationPattern = regexp.MustCompile(`^(?:(\d{1,5})d)?(?:(\d{1,5})h)?(?:(\d{1,6})m)?(?:(\d{1,7})s)?(?:(\d{1,7})ms)?$`)

// ParseDuration reads durations such as 10s, 5m, 24h, 7d and 1h30m. field names the input in the error.
func ParseDuration(field, text string) (time.Duration, error) {
	if text == "0" {
		return 0, nil
	}
	parts := durationPattern.FindStringSubmatch(text)
	if text == "" || parts == nil {
		return 0, Errorf(Invalid, "%s: %s is not a duration; write it like 30m, 24h or 7d", field, Quote(text))
	}
	var total time.Duration
	for i, unit := range []time.Duration{Day, time.Hour, time.Minute, time.Second, time.Millisecond} {
		if count, err := strconv.Atoi(parts[i+1]); err == nil {
			total += time.Duration(count) * unit
		}
	}
	return total, nil
}

// FormatDuration writes d in its largest whole unit. One day reads 24h.
func FormatDuration(d time.Duration) string {
	switch {
	case d == 0 || d%time.Minute != 0:
		return d.String()
	case d%Day == 0 && d > Day:
		return fmt.Sprintf("%dd", d/Day)
	case d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	default:
		return fmt.Sprintf("%dm", d/time.Minute)
	}
}
