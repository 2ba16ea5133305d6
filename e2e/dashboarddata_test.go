//go:build e2e

package e2e

import (
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

const southernStep = 30 * time.Minute

// southern makes up half-hours of two linked regions, as a table and as AEMO's report of the flows between them.
func southern(from, to time.Time) (table, flows string) {
	table = "region,time,price,demand\n"
	rows := []string{"I,TRADING,INTERCONNECTORRES,2,SETTLEMENTDATE,RUNNO,INTERCONNECTORID,METEREDMWFLOW,MWFLOW,MWLOSSES"}
	for start := from; start.Before(to); start = start.Add(southernStep) {
		swing := func(period float64) float64 { return math.Sin(2 * math.Pi * float64(start.Unix()) / period) }
		demand, flow := 5000+1000*swing(86400)+50*swing(7777), 200+200*swing(12345)
		for i, id := range []string{"VIC1", "SA1"} {
			table += fmt.Sprintf("%s,%s,%.2f,%.0f\n", id, start.Format(time.RFC3339), (demand+flow)/50+3*swing(4321+999*float64(i)), demand)
		}
		for past := market.DispatchStep; past <= southernStep; past += market.DispatchStep {
			rows = append(rows, fmt.Sprintf("D,TRADING,INTERCONNECTORRES,2,%s,1,V-SA,%.0[2]f,%.0[2]f,0", start.Add(past).Format(aemoTime), flow))
		}
	}
	return table, string(feedtest.Report(to, rows...))
}

const aemoTime = "2006/01/02 15:04:05"

// predispatch is a run, made an hour before start, that forecasts 123.45 for the half hour from then.
func predispatch(start time.Time) string {
	made := start.Add(-time.Hour)
	day := made.Add(-4 * time.Hour)
	return string(feedtest.Report(made, "I,PREDISPATCH,REGION_PRICES,1,PREDISPATCHSEQNO,RUNNO,REGIONID,INTERVENTION,RRP,LASTCHANGED,DATETIME",
		fmt.Sprintf("D,PREDISPATCH,REGION_PRICES,1,%s%02d,1,VIC1,0,123.45,%s,%s", day.Format("20060102"), 2*day.Hour()+day.Minute()/30+1, made.Format(aemoTime), start.Add(southernStep).Format(aemoTime))))
}

func (s server) upload(file string) {
	s.t.Helper()
	if status, answer := s.do(http.MethodPost, "/v1/imports", strings.NewReader(file)); status != http.StatusOK {
		s.t.Fatal(answer)
	}
}

// drop drags a file from the desktop to the page.
func (p *tab) drop(path string) {
	var x, y float64
	testkit.Must(fmt.Sscan(p.eval(`(({x, y}) => [x + 20, y + 20].join(" "))(document.querySelector(".drop").getBoundingClientRect())`), &x, &y))(p.t)
	for _, phase := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
		testkit.Must(chromedp.Call(p.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: phase, X: x, Y: y, Data: data}))(p.t)
	}
}

// The steps follow a new user, each on what the earlier ones left.
func TestDashboardFromAnEmptyDatabase(t *testing.T) {
	s := newSharedSite(t)
	p := s.serve("--workers=0").browse()
	now := time.Now().In(market.NEMTime).Truncate(southernStep)

	p.step("empty states", func() {
		advice := map[string]string{"market/offers": "import AEMO's", "data/sync": "MERITCAST_SYNC=aemo", "data/import": "Drop files here"}
		p.open("nowhere")
		contains(p.t, p.text("#picture"), "Go to the overview")
		for _, page := range everyPage {
			p.move(page)
			want, special := advice[page]
			if !special {
				want = "meritcast serve --demo"
			}
			contains(p.t, strings.ToLower(p.text("#picture")), strings.ToLower(want))
		}
	})

	p.step("another market's file is previewed and imported", func() {
		// Berlin's clocks went back on the last day, so 02:00 comes twice.
		berlin := testkit.Must(time.LoadLocation("Europe/Berlin"))(p.t)
		file, last := "Zeit;Preis\n", time.Date(2024, 10, 27, 12, 0, 0, 0, berlin)
		for hour := -240; hour <= 0; hour++ {
			file += fmt.Sprintf("%s;%d,5\n", last.Add(time.Duration(hour)*time.Hour).Format("02.01.2006 15:04"), 80+hour%24)
		}
		s.write("=prices.csv", []byte(file))
		p.open("data/import")
		p.drop(filepath.Join(s.folder, "=prices.csv"))
		p.await("#picture", "Cannot be read")
		p.click("#new-region-summary")
		p.await("#new-region", "Market time")
		p.set("new-id", "de")
		p.set("new-currency", "EUR")
		p.set("new-timezone", "Europe/Berlin")
		p.click("#add-region")
		p.await("#region", "DE")
		p.set("price", "Preis")
		p.await("#table-columns-of-file-1", "Preis\tprice")
		p.settle()
		contains(p.t, strings.Join(p.row("first-and-last-values-of-file-1", "DE price"), "|"), "2024-10-17 13:00 UTC+02:00|14:00|80.5")
		p.shows(p.tile("New"), 241)
		contains(p.t, p.csv(), "\n'=prices.csv,table,")
		contains(p.t, p.curl(), "--data-binary '@./=prices.csv'")
		contains(p.t, p.get("/v1/coverage"), `"series":[]`)
		p.click("#store")
		p.await("#picture", "Imported")

		p.open("forecast?region=de&model=naive")
		contains(p.t, p.text("#picture"), "times in Europe/Berlin", "DE has no demand")
		contains(p.t, p.row("price", "Sun 27 Oct, 02:00–02:00 UTC+2")[1]+p.row("price", "Sun 27 Oct, 02:00–03:00 UTC+1")[1], "€69.50€70.50")
	}, "status of 400")

	p.step("the forecast arrives with its fit", func() {
		table, flows := southern(now.AddDate(0, 0, -11), now)
		p.upload(table)
		p.upload(flows)
		p.upload(predispatch(now))
		p.open("forecast?region=VIC1")
		contains(p.t, p.text("#picture"), "Fallback", "model history")
		s.together("worker")
		p.await("#picture .card:first-of-type", "model auto")
		contains(p.t, p.row("price", now.Format("Mon 2 Jan, 15:04"))[3], "$123.45")
	})

	p.step("overview", func() {
		p.open("overview?model=naive")
		forecast := decode[client.Forecast](p.t, p.get("/v1/forecast/price?region=SA1&model=naive"))
		history := decode[client.History](p.t, p.get("/v1/history?region=SA1")).Intervals
		p.shows(p.text("#region-SA1 .value"), *history[len(history)-1].Value)
		p.shows(p.text("#region-SA1 .next :nth-child(2) > dd"), forecast.Intervals[2].Median)
		contains(p.t, p.text("#region-SA1"), "Low spike risk", " old")
		contains(p.t, p.text("#region-DE"), "€80.50", "Stale")
		contains(p.t, p.csv(), "\nDE,false,EUR,80.5,2024-10-27T13:00:00+01:00,")
	})

	p.step("a backtest and a refit", func() {
		p.move("accuracy/backtests?region=VIC1&models=naive&from=" + now.AddDate(0, 0, -2).Format(time.DateOnly))
		p.click("#model-history")
		p.click("#start")
		p.await("#table-scores", "history")
		job := decode[client.Job](p.t, p.get("/v1/jobs/"+p.eval(`new URLSearchParams(location.hash).get("job")`)))
		history := testkit.Must(job.Result.AsBacktestResult())(p.t).Models[1]
		p.open(p.eval("location.hash.slice(2)"))
		p.shows(p.row("scores", "history")[1], history.Overall.Pinball)
		p.shows(p.row("calibration", "The 90%")[2], history.Overall.Coverage["0.9"])
		p.shows(p.row("loss-by-horizon", "1h ahead")[2], history.ByHorizon[1].Pinball)
		contains(p.t, p.text("#table-recent-backtests"), "VIC1 price", "naive, history")
		if started := p.sent("POST /v1/backtests"); started != 1 {
			p.t.Errorf("%d backtests were started", started)
		}

		p.move("accuracy/fits?region=VIC1&model=naive")
		p.click("#start")
		p.await("#picture", "Fit of naive for VIC1 price")
		contains(p.t, p.text("#table-fits"), "Requested")
	})

	p.step("supply curves", func() {
		p.move("market/supply?region=VIC1&step=1h")
		p.click("#start")
		p.await("#picture", "Price by the supply of SA1")
		curves := decode[client.SupplyCurves](p.t, p.get("/v1/analysis/supply-curves?region=VIC1&step=1h"))
		p.shows(p.row("supply-curve-of-vic1", "")[1], curves.Supplies[0].Curve[0].Price)
	})

	p.step("the track record, and a gap", func() {
		record := func() client.ModelAccuracy {
			return decode[client.Accuracy](p.t, p.get("/v1/accuracy?region=VIC1")).Regions[0].Models[1]
		}
		testkit.Eventually(p.t, "a forecast to be issued", func() bool { return record().Origins > 0 })
		table, _ := southern(now.Add(time.Hour), now.Add(6*time.Hour))
		p.upload(table)
		p.open("accuracy/live?region=VIC1")
		p.shows(p.row("scores", "history")[1], *record().Overall.Pinball)

		p.move("data/coverage")
		contains(p.t, strings.Join(p.row("series-of-vic1", "price"), "|"), "|538|1 gap")
		p.click("#gaps-VIC1-summary")
		contains(p.t, strings.Join(p.row("gaps-of-vic1", "price"), "|"), now.Format("2 Jan 2006, 15:04"), "60 min")
	})

	p.step("a sync", func() {
		s.source.PutPrices(testkit.Span(p.t, testkit.Region(p.t, "TAS1", market.Settings{}), "2020-01-01", "2020-01-02"), "TAS1")
		_, answer := p.do(http.MethodPost, "/v1/syncs", strings.NewReader(`{"from": "2020-01", "to": "2020-01", "regions": ["TAS1"]}`))
		p.get("/v1/jobs/" + decode[client.Job](p.t, answer).ID + "?wait=2m")
		p.move("data/sync")
		contains(p.t, p.text("#table-recent-syncs"), "prices: 1 file")
		contains(p.t, p.row("feeds", "prices")[1], "Off")
	})

	p.step("a hidden tab rests, and a failed refresh keeps the picture", func() {
		p.open("overview?model=naive")
		// From here on, the page's waits end at once.
		p.eval(`[Object.defineProperty(document, "hidden", {value: true, configurable: true}), (window.setTimeout = ((wait) => (work) => wait(work, 0))(setTimeout))]`)
		p.set("model", "history")
		p.settle()
		block := func(patterns ...*network.BlockPattern) {
			testkit.Must(chromedp.Call(p.ctx, network.SetBlockedURLs, network.SetBlockedURLsParams{URLPatterns: patterns}))(p.t)
		}
		block(&network.BlockPattern{URLPattern: p.URL + "/v1/*", Block: true})
		before := p.sent("GET /v1/")
		contains(p.t, p.csv(), "VIC1")
		if p.sent("GET /v1/") != before {
			p.t.Error("the hidden page refreshed")
		}
		p.eval(`[delete document.hidden, document.dispatchEvent(new Event("visibilitychange"))]`)
		p.await("#trouble", "These figures are out of date")
		contains(p.t, p.text("#region-DE"), "€80.50")
		block()
		p.await("#stage[data-state=ready] #status", "Updated")
		p.act(chromedp.Navigate("about:blank"))
	}, "Failed to load resource")
}
