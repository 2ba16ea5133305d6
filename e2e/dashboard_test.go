//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

var everyPage = []string{
	"overview", "forecast", "accuracy/live", "accuracy/backtests", "accuracy/fits", "schedule", "risk",
	"market/offers", "market/supply", "market/spikes", "market/volatility", "data/coverage", "data/sync", "data/import",
}

// shell runs one of the page's commands.
func (p *tab) shell(command string, environment ...string) string {
	p.t.Helper()
	if _, err := exec.LookPath("curl"); err != nil {
		p.t.Skip("there is no curl")
	}
	shell := exec.Command("sh", "-c", command)
	shell.Env = append([]string{"PATH=" + os.Getenv("PATH")}, environment...)
	return string(testkit.Must(shell.Output())(p.t))
}

// With no workers nothing is fitted, and the models that need no job answer.
func TestDashboardOnTheDemo(t *testing.T) {
	s := newSite(t)
	p := s.serve("--demo", "--workers=0").browse()
	noon := testkit.Region(t, "QLD1", market.Settings{}).Midnight(time.Now()).Add(-60 * time.Hour).In(market.NEMTime)
	asOf := noon.Format("2006-01-02T15:04")
	query := "?region=SIMNORTH&model=history&as_of=" + asOf

	p.step("an old forecast against what happened", func() {
		p.open("forecast" + query + "&load_model=naive")
		price := decode[client.Forecast](p.t, p.get("/v1/forecast/price"+query)).Intervals[12]
		load := decode[client.Forecast](p.t, p.get("/v1/forecast/load?region=SIMNORTH&model=naive&as_of="+asOf)).Intervals[12]
		actual := decode[client.History](p.t, p.get("/v1/history?region=SIMNORTH&step=30m&from="+asOf)).Intervals[12]
		evening := noon.Format("Mon 2 Jan") + ", 18:00–18:30"
		cells := p.row("price", evening)
		p.shows(cells[1], *actual.Value)
		p.shows(cells[2], price.Median)
		p.shows(cells[3], price.Mean)
		p.shows(strings.Split(cells[6], " to ")[1], price.Quantiles["0.95"])
		p.shows(p.row("spike-probability", evening)[1], price.PAbove)
		p.shows(p.row("load", evening)[2], load.Median)
		contains(p.t, p.text("#picture"), "times in UTC+10", "SIMNORTH is a simulated market", "of 48")
		if want := p.get("/v1/forecast/price" + query + "&format=csv"); p.csv() != want {
			p.t.Error("the CSV is not the API's")
		}

		p.act(chromedp.Focus(chromedp.CSS("#chart-price")), chromedp.KeyEvent(kb.PageDown))
		contains(p.t, p.text("#chart-price [aria-live]"), evening, "Median "+cells[2])
	})

	p.step("the price scale has room for both ends", func() {
		axis := testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[[]float64](`import(document.querySelector("[href$='axes.js']").href).then(({priceAxis}) => {
			const {ticks, place} = priceAxis({spike_threshold: 300});
			return [320 * (place(0) - place(-50)) / (place(17500) - place(-60)), ...ticks(-60, 17500, 320)];
		})`, chromedp.EvalAwaitPromise)))(p.t)
		// By hand: asinh(1) / (asinh(350) + asinh(1.2)) of 320 pixels.
		p.shows("37.3", axis[0])
		contains(p.t, fmt.Sprint(axis[1:]), "[-50 0 50 100 300 1000 3000 10000]")
	})

	p.step("back and forward", func() {
		p.open("forecast" + query)
		p.set("horizon", "6h")
		p.await(".tiles", "of 12")
		p.click("#move-3600000")
		p.await(".card", noon.Add(-time.Hour).Format("as of 2 Jan 2006, 15:04"))
		p.eval("history.go(-2)")
		p.await(".tiles", "of 48")
		contains(p.t, p.eval(`document.getElementById("horizon").value`), "24h")
		p.eval("history.forward()")
		p.await(".tiles", "of 12")
	})

	p.step("a site is edited, planned and stored", func() {
		p.open("schedule" + query)
		p.set("site-name", "<script>alert(1)</script>")
		p.set("site-assets-0-name", "=<img src=x> it's")
		p.set("site-assets-0-capacity_mwh", "80")
		p.await("#table-assets", "=<img src=x> it's")
		p.open(p.eval("location.hash.slice(2)"))
		if csv := p.csv(); strings.Contains(csv, ",=") || !strings.Contains(csv, ",'=<img") {
			p.t.Errorf("the asset's name is not text in %.200s", csv)
		}
		command := p.curl()
		if p.sent("PUT") > 0 {
			p.t.Error("the link stored the site")
		}
		p.click("#store")
		p.act(chromedp.SendKeys(chromedp.CSS("#store-name"), "mine"+kb.Enter))
		p.await("#site-choice", "<script>alert(1)</script> (mine)")
		p.settle()
		contains(p.t, p.get("/v1/sites/mine"), `"capacity_mwh":80`)
		contains(p.t, p.eval(`document.querySelectorAll("main script, main img").length`), "0")

		_, answer := p.do(http.MethodPost, "/v1/schedules", strings.NewReader(fmt.Sprintf(`{"site": "mine", "region": "SIMNORTH", "model": "history", "as_of": %q}`, asOf)))
		plan := decode[client.Schedule](p.t, answer)
		p.shows(p.tile("Saving"), plan.Baseline.Saving)
		p.shows(p.row("battery-level", noon.Format("Mon 2 Jan, 15:04"))[1], plan.Intervals[0].Assets["=<img src=x> it's"].LevelMWh)
		p.shows(p.row("costs", "Total")[1], decode[client.Schedule](p.t, p.shell(command)).Cost)
	})

	p.step("every new asset is valid", func() {
		p.open("schedule" + query + "&horizon=3h&site=" + url.QueryEscape(`{"electric_demand_mw": 1}`))
		for _, kind := range []string{"Battery", "Solar", "Flexible load", "Generator", "Boiler", "Pump station"} {
			p.set("site-assets-kind", kind)
			p.click("#site-assets-add")
		}
		p.await("#table-assets", "station")
	})

	p.step("a bad edit is explained", func() {
		p.open("schedule" + query)
		p.set("site-assets-0-power_mw", "much")
		p.await("#trouble", "assets[0].power_mw")
		contains(p.t, p.eval(`document.querySelector("[aria-invalid=true]")?.id`), "power_mw")
		p.set("site-json", "{")
		contains(p.t, p.eval(`document.querySelector(".fault").textContent`), "not valid JSON")
		p.click("#undo")
		p.await(".tiles", "Saving")
	}, "status of 400")

	p.step("a decimal comma or a thousands mark does not split a number", func() {
		p.open("schedule" + query + "&horizon=2h&step=30m&site=" + url.QueryEscape(`{"electric_demand_mw": 1}`))
		for typed, want := range map[string]string{
			"1,2,3,4": "[1,2,3,4]", "1, 2, 3, −4.5": "[1,2,3,-4.5]", "1;2; 3 ;4": "[1,2,3,4]", "1 2  3 4": "[1,2,3,4]", "1\t2\t3\t4": "[1,2,3,4]",
			"0,5 0,6": `"0,5 0,6"`, "1,200; 1,300": `"1,200; 1,300"`, "1 200, 1 300": `"1 200, 1 300"`, "1,200": `"1,200"`, "1 200": `"1 200"`, "1; ;3;4": `"1; ;3;4"`,
		} {
			p.set("site-electric_demand_mw", typed)
			if got := p.eval(`JSON.stringify(JSON.parse(document.getElementById("site-json").value).electric_demand_mw)`); got != want {
				p.t.Errorf("%q was read as %s, not %s", typed, got, want)
			}
		}
		p.set("site-electric_demand_mw", "1,200")
		p.await("#trouble", "electric_demand_mw")
		p.set("site-electric_demand_mw", "7")
		p.await(".tiles", "7.00 MW")
	}, "status of 400")

	p.step("a book is edited and valued", func() {
		p.open("risk" + query)
		p.set("book-json", `{"positions": [{"type": "retail_load", "mw": 50, "tariff": 100}]}`)
		p.click("#book-positions-add")
		p.set("book-level", "0.99")
		p.await(".tiles", "Value at risk, 99%")
		_, answer := p.do(http.MethodPost, "/v1/risk", strings.NewReader(fmt.Sprintf(`{"region": "SIMNORTH", "model": "history", "as_of": %q, "level": 0.99,
			"positions": [{"type": "retail_load", "mw": 50, "tariff": 100}, {"type": "swap", "mw": 10, "strike": 100}]}`, asOf)))
		risk := decode[client.Risk](p.t, answer)
		p.shows(p.tile("Value at risk"), risk.Var)
		p.shows(p.tile("Expected shortfall"), risk.ExpectedShortfall)
		p.shows(p.row("positions", "swap")[4], risk.Positions[1].Contribution.Var)
		p.shows(p.row("distribution-of-earnings", "")[1], risk.Histogram.Shares[0])

		p.set("example", "retailer-year")
		p.await("#picture", "resampled paths")
	})

	p.step("offers, spikes and volatility", func() {
		p.open("market/offers?region=SIMNORTH&at=" + asOf)
		curve := decode[client.OfferCurve](p.t, p.get("/v1/bids/curve?region=SIMNORTH&price=300&at="+asOf))
		p.shows(p.tile("Offered up to $300"), *curve.OfferedMW)
		p.shows(p.row("offer-curve", "0 to")[1], curve.Offers[0].Price)

		days := "?region=SIMNORTH&from=" + noon.AddDate(0, 0, -40).Format(time.DateOnly) + "&to=" + noon.Format(time.DateOnly)
		p.move("market/spikes" + days + "&threshold=100")
		episodes := decode[client.SpikeEpisodeList](p.t, p.get("/v1/analysis/spikes"+days+"&threshold=100")).Episodes
		p.shows(p.tile("Episodes"), float64(len(episodes)))
		p.shows(p.row("episodes", episodes[0].Start.Format("2 Jan 2006, 15:04"))[3], episodes[0].Peak)

		p.move("market/volatility" + days)
		study := decode[client.Volatility](p.t, p.get("/v1/analysis/volatility"+days+"&returns=asinh"))
		p.shows(p.tile("Day to day"), *study.Lags[1].Volatility)
		p.shows(p.row("volatility-by-hour", "18:00")[1], *study.ByHour[18].Lags[0].Volatility)
	})

	p.step("a phone, with every control labelled", func() {
		p.act(chromedp.EmulateViewport(360, 740))
		defer p.act(chromedp.EmulateReset())
		for _, page := range everyPage {
			p.move(page + "?model=history")
			p.eval(`[document.querySelector("#unfold[aria-expanded=false]")?.click(), ...[...document.querySelectorAll("details")].map((part) => (part.open = true))]`)
			if excess := p.eval("document.documentElement.scrollWidth - document.documentElement.clientWidth"); excess != "0" {
				p.t.Errorf("%s is %s pixels too wide", page, excess)
			}
			if bare := p.eval(`[...document.querySelectorAll("input, select, textarea")].filter((control) => !control.labels.length && !control.ariaLabel).map(({id}) => id)`); bare != "" {
				p.t.Errorf("%s has no label for %s", page, bare)
			}
			if !slices.Contains([]string{"accuracy/backtests", "market/supply", "data/sync", "data/import"}, page) {
				contains(p.t, strings.ToLower(p.text("#picture")), "simulated")
			}
		}
		if stored := p.sent("PUT") + p.sent("POST /v1/backtests") + p.sent("POST /v1/fits") + p.sent("GET /v1/analysis/supply-curves"); stored > 0 {
			p.t.Errorf("opening the pages stored or started %d things", stored)
		}
	})

	p.step("keys, one with a lower rate than a page asks for", func() {
		key := strings.TrimSpace(s.run("keys", "create", "desk", "--scope", "read", "--rate-limit", "5/s"))
		testkit.Eventually(p.t, "the key to be needed", func() bool {
			status, _ := p.do(http.MethodGet, "/v1/models", nil)
			return status == http.StatusUnauthorized
		})
		p.visit("accuracy/backtests?region=SIMNORTH")
		p.await("dialog", "This service needs a key")
		p.act(chromedp.KeyEvent(kb.Escape))
		p.await("#trouble", "A key is needed")
		p.click("#trouble button")
		p.act(chromedp.SendKeys(chromedp.CSS("#key-text"), "wrong"+kb.Enter))
		p.await("dialog", "did not accept that key")
		p.act(chromedp.SendKeys(chromedp.CSS("#key-text"), key+kb.Enter))
		p.click("#start")
		p.await("dialog", "needs a key with the scope write")

		p.open("forecast" + query)
		contains(p.t, p.csv(), "start,end,mean")
		command := p.curl()
		if strings.Contains(command+p.eval("location.href + JSON.stringify(localStorage)"), key) {
			p.t.Error("the key is in the command, the address or lasting storage")
		}
		testkit.Eventually(p.t, "curl to get past the rate limit", func() bool { return strings.Contains(p.shell(command, "MERITCAST_KEY="+key), `"intervals"`) })
	}, "status of 401", "status of 403", "status of 429")
}
