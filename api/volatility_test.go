package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/api/client"
)

func TestVolatility(t *testing.T) {
	t.Parallel()
	const route = "/v1/analysis/volatility"
	r := newIdle(t).load("2025-02-01", "2025-02-11T00:10").beginDemo("2025-02-01", "2025-02-11")
	v := get[client.Volatility](r, route+"?region=QLD,SIMNORTH&from=2025-02-09&to=2025-02-10&returns=asinh")
	expect(t, "answer", fmt.Sprintln(v.Region, v.Hours, *v.Scale, len(v.ByHour), v.Regions[1].Simulated, codes(v.Warnings)), "QLD1 48 10 24 true simulated\n")
	for i, lag := range []string{"1h", "24h", "168h"} {
		expect(t, "lag and returns", fmt.Sprint(v.Lags[i].Lag, v.Lags[i].Returns), lag+"48")
		expect(t, "the same prices under another name", *v.Regions[1].Lags[i].Volatility, *v.Lags[i].Volatility)
	}
	expect(t, "the hour under way", codes(get[client.Volatility](r, route+"?region=QLD1&returns=asinh").Warnings), "")
	table := r.table(route + "?region=QLD1&region=SIMSOUTH&format=csv")
	expect(t, "table", fmt.Sprintln(len(table), strings.Join(table[76][:3], ",")), "151 SIMSOUTH,,1h\n")
	short := get[client.Volatility](r, route+"?region=QLD1&to=2025-02-02")
	expect(t, "no weekly figure from two days", short.Lags[2].Volatility, nil)
	expectWarning(t, short.Warnings, "short_history", "168h")

	r.expectRefusals(route, map[string]string{
		"region=QLD1,qld":                           "400 twice",
		"region=QLD1,WA1":                           "404 WA1",
		"region=A,B,C,D,E,F,G,H,I,J,K":              "400 1 to 10",
		"region=QLD1&returns=simple":                "400 neither log nor asinh",
		"region=QLD1&scale=5":                       "400 returns=asinh",
		"region=QLD1&returns=asinh&scale=0":         "400 at least",
		"region=QLD1&returns=asinh&scale=NaN":       "400 scale",
		"region=QLD1&from=2025-02-05&to=2025-02-01": "400 after from",
		"region=QLD1&to=2020-01-01":                 "422 no price in that range",
	})
}
