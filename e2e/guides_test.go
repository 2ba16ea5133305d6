//go:build e2e

package e2e

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

const (
	// An interval's row starts with its times, in a CSV and in a command's table.
	csvRow   = `^(20[-\d]+T[:+\d]+,){2}`
	tableRow = `^ +20[-\d]+ \d\d:\d\d +-?\d+\.\d\d `
	// The mock has one region's prices, in one month's file or two.
	syncedPrices = `^ +prices +[12] `
)

var makeRun = step{holds: "make run", serves: true}

// publishRecentPrices gives the mock of AEMO just enough for auto, which keeps its fits short.
func (s *site) publishRecentPrices() {
	now := time.Now().In(market.NEMTime).Truncate(market.DispatchStep)
	s.source.PutPrices(market.Span{From: now.Add(-13 * market.Day), To: now}, "QLD1")
}

// These pages share one database, so that the simulated market is fitted once.
func TestTheGuidesWorkOnTheDemo(t *testing.T) {
	r := newReader(newSite(t))
	r.publishRecentPrices()
	const book = `^,book,,(-?[\d.]+,){4}$`
	r.follow("docs/guides/retailer.md",
		makeRun,
		step{holds: "book.json", prints: []string{`^name,type,region,expected_earnings,var,expected_shortfall,earnings_at_risk`, `^customers,retail_load,SIMNORTH,`, book}},
		step{holds: "retailer.json", prints: []string{`^flat swap,swap,SIMNORTH,(-?[\d.]+,){4}`, `^peaker,generation,`, book}},
		step{holds: "retailer-year.json", prints: []string{`^flat swap,swap,SIMNORTH,-?0[.,]`, book}},
		step{holds: "retailer.json", prints: []string{`"method":"scenarios".*"as_of":.*"paths":4000,"seed":0,"margins":.*"name":"auto"`, `"simulation_error":`, `"code":"coarse_step"`}},
		step{holds: "paths.csv", prints: []string{`^path,start,end,SIMNORTH.price,SIMNORTH.load\n0,20.*\n0,20`}},
	)
	r.follow("docs/guides/site.md",
		step{holds: "cat > cold-store.json"},
		step{holds: "--prices"},
		makeRun,
		step{holds: "/v1/schedules", prints: []string{`"name":"cold-store"`, `^start,end,price,.*battery.level_mwh`, csvRow, tableRow, `^Cost [-\d.]+ \(optimal`, `^Saving `}},
		step{holds: "schedule backtest", prints: []string{`SIMNORTH .*: 7 days`, `saving`, `captured %`, `FIEI %`, `^ +auto +every 2h +-?\d`, `^ +history `}},
	)
	r.follow("docs/guides/other-market.md",
		makeRun,
		step{holds: "/v1/regions/TRIAL", prints: []string{`"id":"TRIAL".*"spike_threshold":130`}},
		step{holds: "--dry-run", prints: []string{"nothing was stored", "converted to MW"}},
		step{holds: "/v1/history", prints: []string{` 863 +863 +0 +0$`}},
		step{holds: "--explain", prints: []string{`TRIAL price in EUR/MWh as of 2025-04-07T00:00:00\+02:00, model auto`, `^ +2025-04-07 23:00 +\d`, `\(stale\)`, `^ +wind_forecast +[-+]\d`}},
		step{holds: "backtest", prints: []string{`7 origins .* of 168 outcomes above 130`, `^ +auto +[12]\.\d\d `, `^ +naive +5.30 `, `^ +history +4.62 `}},
		step{holds: "/v1/imports", prints: []string{`"inserted":0`, `"unchanged":863`}},
	)
	r.follow("examples/README.md",
		step{holds: "go run", prints: []string{`(?s)(^SIMNORTH in AUD/MWh by auto.*){2}^start,end,mean`, `^warning: simulated`}},
	)
	r.follow("docs/guides/trading-desk.md",
		makeRun,
		step{holds: "/v1/forecast/price", prints: []string{`^start,end,mean,median,q0.1,q0.9,p_above,p_negative$`, csvRow + `(-?[\d.]+,){5}`}},
		step{holds: "/v1/forecast/spike", prints: []string{`^start,end,probability$`, csvRow + `[01]`, tableRow, `driver +mean effect`}},
		step{holds: "forecast.py", prints: []string{`^warning: simulated: `, `^SIMNORTH in AUD/MWh by auto`, `^\d\d:\d\d  mean -?\d`}},
		step{holds: "sync --from", prints: []string{syncedPrices, `^QLD1 price in AUD/MWh .* model auto`, tableRow}},
		step{holds: "MERITCAST_SYNC", serves: true},
		step{holds: "/v1/accuracy", prints: []string{`^region,.*,skill,.*,coverage0.9,`, `^QLD1,false,price,auto,all,`}},
	)
	r.follow("README.md",
		makeRun,
		step{holds: "make test", skip: "it is a check of its own"},
		step{holds: "MERITCAST_SYNC", serves: true},
		step{holds: "sync --from", prints: []string{`^ +prices +\d`, `^start,end,mean,median,q0.1,q0.5,q0.9,`, `(` + csvRow + `\d.*\n){48}`}},
	)
}

func TestTheOperatorsGuideWorks(t *testing.T) {
	r := newReader(newSite(t))
	r.publishRecentPrices()
	r.follow("docs/guides/operator.md",
		step{holds: "make build", prints: []string{`^meritcast \S+ \(go`}},
		step{holds: "keys create", prints: []string{`admin +admin `, `desk +read `}},
		step{holds: "sync --from", prints: []string{syncedPrices}},
		step{holds: "meritcast serve", serves: true},
		step{holds: "/readyz", prints: []string{`"status":"ok"`, `"code":"unauthorized"`, csvRow + `\d`}},
		step{holds: "/metrics", prints: []string{`^meritcast_data_age_seconds\{region="QLD1",series="price"`, `^meritcast_feed_failing\{report="prices"\} 0`, `^meritcast_workers 1`}},
		step{holds: "restore", prints: []string{`^QLD1 price in AUD/MWh .* model auto`, tableRow}},
	)
}

// The figures are those that the guide quotes.
func TestTheSpikeGuideWorks(t *testing.T) {
	s := newSite(t)
	reports := filepath.Dir(filepath.Dir(testkit.RealFiles(t, "aemo-reports/rebuilt/*202501010000.zip")[0]))
	s.link(reports)
	s.link(testkit.RealFiles(t, "nem")[0])
	r := newReader(s)
	// With workers, it would fit every region.
	r.start("meritcast serve --workers=0\n")
	r.follow("docs/guides/spike.md",
		step{holds: "meritcast import", prints: []string{`PRICE_AND_DEMAND_202501_QLD1.csv +QLD1 .* 8928 +8928 `}},
		step{holds: "/spikes", prints: []string{`^2025-01-22T16:40:00\+10:00,2025-01-22T19:45:00\+10:00,.*,17304,.*,185,160$`}},
		step{holds: "spike-story", prints: []string{`"missing":\["flows","constraints"\]`, `T17:00:00\+10:00,365.95,1088[23]`, `T18:00:00\+10:00,14299.61,1110[45]`}},
		step{holds: "key_prices", prints: []string{`^300,135(09|10)[.\d]*,1404[34]`, `WDBESS1.*,-187`, `W/HOE#2.*,165`}},
		step{holds: "/v1/bids/curve", prints: []string{`^14299.61,.*W/HOE#1`, `-971.6`, `1064[23]`}},
		step{holds: "table=forecast", prints: []string{`^as_of,history,2025-01-22T15:30.*,300,0.106\d+$`}},
		step{holds: "bid-splitting", skip: "its regressions take a quarter of a minute, and the benchmark `bidding` runs them"},
		step{holds: "counter-price-flows", prints: []string{`^NSW1,VIC1,.*-7241[23]`, `2024-05-20T18:30.*-4196[45]`}},
	)
}
