package service

import (
	"strconv"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

const maxRateCount = 1_000_000

// Rate is a number of requests in a second, minute or hour. The zero rate is no limit.
type Rate struct {
	Count int
	Per   time.Duration
}

var ratePeriods = map[string]time.Duration{"s": time.Second, "m": time.Minute, "h": time.Hour}

// ParseRate reads text such as 600/m. Empty text is no limit.
func ParseRate(field, text string) (Rate, error) {
	if text == "" {
		return Rate{}, nil
	}
	number, unit, _ := strings.Cut(text, "/")
	count, err := strconv.Atoi(number)
	if err != nil || count < 1 || count > maxRateCount || ratePeriods[unit] == 0 {
		return Rate{}, market.Errorf(market.Invalid, "%s is %s; use 1 to %d requests per s, m or h, such as 600/m", field, market.Quote(text), maxRateCount)
	}
	return Rate{Count: count, Per: ratePeriods[unit]}, nil
}
