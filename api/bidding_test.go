package api_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

// withSimulatedSpike stores the simulated market up to a trading day on which the north has a spike, with that day's detail.
func withSimulatedSpike(t *testing.T) (*clocked, market.TradingDay) {
	day := market.TradingDayOf(now)
	for start := day.Start(); north.At(start).Price <= 300 || start.Hour() < 12; start = start.Add(simulate.Step) {
		day = market.TradingDayOf(start)
	}
	c := newClocked(t, stamp(day.Disclosed()))
	c.beginDemo(stamp((day - 3).Start()), stamp(day.Start()))
	return c, day
}

func TestStudiesOfASimulatedSpike(t *testing.T) {
	c, day := withSimulatedSpike(t)
	c.at(stamp(day.Start())).issue()
	batches, records := simulate.Detail(day, day.Start().Add(-simulate.Step), day.Disclosed())
	for _, m := range simulate.Markets() {
		batches = append(batches, m.Batches(day.Span())...)
	}
	testkit.Must(c.store().Import(t.Context(), batches, records, c.at(stamp(day.Disclosed())).service.Now(), false))(t)
	r, during := idleReplica(t, c.database, market.Day), "?region=SIMNORTH&from="+stamp(day.Start())

	spikes := get[client.SpikeEpisodeList](r, "/v1/analysis/spikes"+during).Episodes
	episode := spikes[len(spikes)-1]
	expect(t, "peak", episode.Peak, north.At(episode.PeakStart).Price)
	path := "/v1/analysis/spike-story?region=SIMNORTH&model=history&at=" + stamp(episode.PeakStart)
	story := get[client.SpikeStory](r, path)
	expect(t, "story", fmt.Sprint(story.Episode.Minutes, story.Missing, len(story.Intervals), story.Flows[0].Neighbour, story.Forecast.Source),
		fmt.Sprint(episode.Minutes, []string{}, 24+episode.Minutes/5, "SIMSOUTH", "track_record"))
	// The simulation moves capacity above $300 in a spike, and hydro first.
	first := story.Rebids[slices.IndexFunc(story.Rebids, func(b client.StoryRebid) bool { return b.Price == 300 })]
	expect(t, fmt.Sprintf("%+v is the planted rebid", first), strings.HasPrefix(first.Unit, "SIMNHYDRO") && first.ChangeMW < 0, true)
	for _, table := range []string{"intervals", "key_prices", "curve", "rebids", "flows", "forecast"} {
		expect(t, table+" has rows", strings.Count(r.do(http.MethodGet, path+"&format=csv&table="+table, "").body, "\n") > 1, true)
	}
	made := get[client.SpikeStory](r, strings.Replace(path, "history", "naive", 1)).Forecast
	expect(t, "a forecast that was not issued", fmt.Sprintln(made.Source, made.Model, made.Origin.Before(episode.Start), made.Intervals[0].Actual != nil), "as_of naive true true\n")
	expect(t, "no counter-price flow is simulated", codes(get[client.CounterPriceFlows](r, "/v1/analysis/counter-price-flows"+during).Warnings), "simulated no_episode")

	// Nothing works on jobs yet.
	const quick = "&quantiles=0.5&draws=300"
	queued := r.do(http.MethodGet, "/v1/analysis/bid-splitting"+during+quick+"&wait=0", "")
	expect(t, "queued", queued.status, http.StatusAccepted)
	job := "?wait=2m&job=" + decode[client.Job](t, queued.body).ID
	r.start()
	ranked := get[client.BidSplitting](r, "/v1/analysis/bid-splitting"+job)
	expect(t, "the planted splitter", fmt.Sprintln(ranked.Units[0].Unit, ranked.Units[1].SplitMW < ranked.Units[0].SplitMW/2, len(ranked.Regressions)), "SIMNHYDRO2 true 3\n")
	expect(t, "its row", strings.Split(r.do(http.MethodGet, "/v1/analysis/bid-splitting"+job+"&format=csv", "").body, "\n")[1][:12], "1,SIMNHYDRO2")
	expect(t, "the job", get[client.Job](r, queued.header.Get("Location")).State, client.JobSucceeded)
	expect(t, "another study's job", r.do(http.MethodGet, "/v1/analysis/rebidding"+job, "").status, http.StatusNotFound)
	changes := get[client.Rebidding](r, "/v1/analysis/rebidding"+during+quick+"&wait=2m")
	expect(t, "rebids", fmt.Sprintln(changes.Settlement, changes.Units[0].Unit[:9], changes.Coefficients[1].Phase), "five_minute SIMNHYDRO spike\n")

	for _, study := range []string{"spikes" + during, "spike-story?region=SIMNORTH", "rebidding" + during + "&wait=2m"} {
		got := r.do(http.MethodGet, "/v1/analysis/"+study+"&threshold=20000", "")
		expect(t, study+" with no spike", got.status == http.StatusOK && strings.Contains(got.body, `"no_spike"`), true)
	}
}

func TestStudiesOfBidsAndSpikesSayWhatIsWrongOrMissing(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	r.upload("region=QLD1", "time,price\n2025-01-22 18:00,90\n2025-01-22 18:05,5000\n2025-01-22 18:10,90\n")
	story := get[client.SpikeStory](r, "/v1/analysis/spike-story?region=QLD1&model=history")
	expect(t, "missing", fmt.Sprint(story.Episode.Peak, story.Missing), "5000 [demand available_generation bids flows constraints forecast]")
	expect(t, "outside an episode", codes(get[client.SpikeStory](r, "/v1/analysis/spike-story?region=QLD1&at=2025-01-22T18:10").Warnings), "no_spike")
	const day = "?region=QLD1&from=2025-01-22"
	for query, want := range map[string]string{
		"rebidding":                                            "region is required",
		"rebidding?region=QLD1":                                "no bids of QLD1",
		"rebidding?region=QLD1&job=x":                          "already set",
		"rebidding" + day + "&to=2026-06-01":                   "at most 366d",
		"rebidding" + day + "&draws=10001":                     "between 100 and 10000",
		"rebidding" + day + "&quantiles=1":                     "from 0.01 to 0.99",
		"rebidding" + day + "&threshold=NaN":                   "threshold",
		"rebidding" + day + "&table=x":                         "coefficients, phases, rebids, units",
		"bid-splitting" + day + "&to=2026-01-01&draws=10000":   "ask for fewer",
		"bid-splitting" + day + "&units=a,b,c,d,e,f,g,h,i,j,k": "up to 10",
		"counter-price-flows?region=QLD1":                      "no flows of QLD1",
		"spikes?region=QLD1&gap=7h":                            "limit is 6h",
		"spike-story?region=QLD1&lead=2d":                      "limit is 22h",
	} {
		if got := r.do(http.MethodGet, "/v1/analysis/"+query, ""); got.status/100 != 4 || !strings.Contains(got.body, want) {
			t.Errorf("%s: %d %s", query, got.status, got.body)
		}
	}
}

// The values come with the samples, as numbers 9 to 11.
func (r *replica) expectQueenslandsSpike() {
	story := get[client.SpikeStory](r, "/v1/analysis/spike-story?region=QLD1&end=2025-01-22T18:00&before=1h&model=history")
	var offered []float64
	for _, p := range story.Offers.KeyPrices {
		offered = append(offered, p.Price, p.BeforeMW, p.DuringMW, p.ChangeMW)
	}
	expect(r.t, "the story", fmt.Sprint(offered, story.Missing), "[300 13510 14044 534 365.95 13550 14079 529 14299.61 14033 14433 400] [flows constraints]")
}

// The values are from a Python script that read AEMO's files itself.
func (r *replica) expectCounterPriceOfMay2024() {
	var residues []float64
	for _, total := range get[client.CounterPriceFlows](r, "/v1/analysis/counter-price-flows?region=NSW1&from=2024-05-19&to=2024-06-01").Totals {
		residues = append(residues, total.Residue)
	}
	expect(r.t, "residues", fmt.Sprint(residues), "[0 -10669.52 -72413.28 -11164.46]")
}
