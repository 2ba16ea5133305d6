package api_test

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// withSamples returns a replica that has imported real files, at a time after the last of them.
func withSamples(t *testing.T, patterns ...string) *replica {
	if testing.Short() {
		t.Skip("imports large files")
	}
	t.Parallel()
	r := replicaAt(t, storetest.NewDatabase(t), service.Never, time.Date(2026, time.December, 1, 0, 0, 0, 0, time.UTC))
	for _, pattern := range patterns {
		pattern, query, _ := strings.Cut(pattern, "?")
		for _, path := range testkit.RealFiles(t, pattern) {
			if r.upload(query, string(testkit.Must(os.ReadFile(path))(t))).Rows == 0 {
				t.Errorf("%s gave no rows", path)
			}
		}
	}
	return r
}

func (r *replica) series(query string) (intervals []client.HistoryInterval, sum float64) {
	r.t.Helper()
	intervals = slices.DeleteFunc(get[client.History](r, "/v1/history?"+query).Intervals, func(i client.HistoryInterval) bool { return i.Value == nil })
	for _, interval := range intervals {
		sum += *interval.Value
	}
	return intervals, sum
}

// ending returns the value of the interval with AEMO's stamp end.
func (r *replica) ending(region, series, step, end string) float64 {
	r.t.Helper()
	from := testkit.Time(r.t, north.Region, end).Add(-time.Second).Format(time.DateTime)
	_, value := r.series(fmt.Sprintf("region=%s&series=%s&step=%s&from=%s&to=%s", region, series, step, strings.Replace(from, " ", "T", 1), end))
	return value
}

func extreme(intervals []client.HistoryInterval, sign float64) string {
	found := slices.MaxFunc(intervals, func(a, b client.HistoryInterval) int { return int(sign * 1e6 * (*a.Value - *b.Value)) })
	return fmt.Sprint(*found.Value, found.End.Format(" at 2006-01-02T15:04"))
}

var nemRegions = []string{"NSW1", "QLD1", "SA1", "TAS1", "VIC1"}

// The expected values in this file are the twelve that come with the sample reports, worked out from the files by other means.
func TestAEMOsOwnReports(t *testing.T) {
	r := withSamples(t, "aemo-reports/original/*.zip")
	r.expectCounterPriceOfMay2024()

	const week = "&from=2024-05-19T00:25&to=2024-05-26T00:25"
	prices, sum := r.series("region=QLD1" + week)
	provisional := 0.0
	for _, region := range nemRegions {
		statuses, firm := r.series("series=price_firm&region=" + region + week)
		provisional += float64(len(statuses)) - firm
	}
	expect(t, "value 1", fmt.Sprintf("%d %.6f %.6s %s %v", len(prices), sum/2016, extreme(prices, -1), extreme(prices, 1), provisional),
		"2016 102.088576 -90.02 419.31 at 2024-05-23T07:05 150")

	const end = "2025-12-27T00:05"
	var queensland []float64
	for _, name := range []string{"price", "demand", "available_generation", "net_interchange"} {
		queensland = append(queensland, r.ending("QLD1", name, "5m", end))
	}
	exported, lost := 0.0, 0.0
	for _, region := range nemRegions {
		exported += r.ending(region, "net_interchange", "5m", end)
	}
	flows := map[string]client.Flow{}
	for _, flow := range get[client.FlowList](r, "/v1/flows?end="+end).Flows {
		flows[flow.Interconnector], lost = flow, lost+*flow.LossesMW
	}
	expect(t, "value 2", fmt.Sprintf("%v %.2f %.5f", queensland, exported, lost), "[34.75 6123.52 11134.24121 -136.06] 170.08 170.09005")

	binding := get[client.ConstraintList](r, "/v1/constraints?end="+end)
	count := len(binding.Constraints)
	network := slices.DeleteFunc(binding.Constraints, func(c client.Constraint) bool { return strings.HasPrefix(c.ID, "F_") })
	expect(t, "value 3", fmt.Sprint(count, binding.Reported, count-len(network), *flows["VIC1-NSW1"].ExportLimitMW, *flows["VIC1-NSW1"].ExportHeadroomMW, *flows["T-V-MNSP1"].ImportLimitMW),
		"19 876 16 1110.2242 0 -1e-05")

	demand, _ := r.series("region=QLD1&series=demand&from=2017-06-01&to=2017-06-30")
	expect(t, "value 4", fmt.Sprint(extreme(demand, 1), " ", r.ending("QLD1", "available_generation", "30m", "2017-06-13T18:00"), r.ending("QLD1", "net_interchange", "30m", "2017-06-13T18:00")),
		"7728.68 at 2017-06-13T18:00 10657.67 701.93")
}

func TestFilteredReports(t *testing.T) {
	r := withSamples(t, "aemo-reports/filtered/*.zip")
	const end = "2018-05-01T00:10"
	flow := get[client.FlowList](r, "/v1/flows?interconnector=VIC1-NSW1&end="+end).Flows[0]
	expect(t, "value 5", fmt.Sprint(r.ending("SA1", "price", "5m", end), r.ending("SA1", "net_interchange", "5m", end), *flow.FlowMW), "87.96688 -35.87 -244.23908")
}

func TestPredispatchOfJanuary2021(t *testing.T) {
	r := withSamples(t, "aemo-reports/rebuilt/*DISPATCHPRICE*")
	const query = "/v1/vintages?region=QLD1&end=2021-01-15T18:00"
	all, noon := get[client.Vintages](r, query+"&all_runs=true").Intervals, get[client.Vintages](r, query+"&as_of=2021-01-15T12:00").Intervals
	last := all[len(all)-1]
	// Run 16 of a trading day is that of 11:30, and run 28 that of 17:30.
	expect(t, "value 6", fmt.Sprintf("%.5f %d, %s %s %v, %s %v", r.ending("QLD1", "price", "30m", "2021-01-15T18:00"), len(all),
		noon[0].Run.Format("15:04"), noon[0].KnownAt.Format(time.TimeOnly), noon[0].Value, last.Run.Format("15:04"), last.Value),
		"63.27171 59, 11:30 11:31:11 55.74003, 17:30 52.08")
}

func TestBidsOfJanuary2025(t *testing.T) {
	r := withSamples(t, "aemo-reports/rebuilt/*ARCHIVE*", "nem/QLD1/*202501*")
	demand, _ := r.series("region=QLD1&series=demand")
	expect(t, "value 7", fmt.Sprint(extreme(demand, 1), " ", r.ending("QLD1", "available_generation", "5m", "2025-01-22T17:45")), "11159.32 at 2025-01-22T17:45 11851.412")

	const five, six = "2025-01-22T17:00", "2025-01-22T18:00"
	bid := get[client.BidList](r, "/v1/bids?unit=TARONG%231&end="+six).Bids[0]
	band := func(b client.BidBand) string { return fmt.Sprint(*b.MW, *b.Price, *b.AvailableMW, *b.AdjustedPrice) }
	expect(t, "value 8", fmt.Sprint(band(bid.Bands[0]), ", ", band(bid.Bands[9]), ", ", *bid.MaxAvailableMW, *bid.LossFactor), "335 -971.6 335 -1000, 50 17003 15 17500, 350 0.9716")

	curve := func(end string, price float64) client.OfferCurve {
		return get[client.OfferCurve](r, fmt.Sprintf("/v1/bids/curve?region=QLD1&end=%s&price=%v", end, price))
	}
	offered := func(end string, price float64) float64 { return *curve(end, price).OfferedMW }
	expect(t, "value 9", fmt.Sprint(curve(six, 300).Units, offered(six, 300), r.ending("QLD1", "offered_up_to_300", "5m", six), offered(five, 300), offered("2025-01-23T02:00", 300)),
		"99 14044 9748 13510 10643")

	spike, before := r.ending("QLD1", "price", "5m", six), r.ending("QLD1", "price", "5m", five)
	offers := curve(six, spike).Offers
	setter := offers[slices.IndexFunc(offers, func(o client.Offer) bool { return o.Price == spike })]
	expect(t, "value 10", fmt.Sprint(spike, " ", setter.Unit, " ", setter.Band, offered(five, spike), offered(six, spike)), "14299.61 W/HOE#1 8 14033 14433")
	expect(t, "value 11", fmt.Sprint(before, offered(five, before), offered(six, before)), "365.95 13550 14079")
	r.expectQueenslandsSpike()

	scheduled := map[string]bool{}
	for _, unit := range get[client.UnitList](r, "/v1/units?region=QLD1&at="+six).Units {
		scheduled[unit.Unit] = unit.ScheduleType == "SCHEDULED"
	}
	most := 0.0
	for _, bid := range get[client.BidList](r, "/v1/bids?region=QLD1&end="+six).Bids {
		if scheduled[bid.Unit] && bid.Direction == "GEN" {
			most += *bid.MaxAvailableMW
		}
	}
	solar, wind := r.ending("QLD1", "solar_availability", "5m", six), r.ending("QLD1", "wind_availability", "5m", six)
	expect(t, "value 12", fmt.Sprintf("%v %v %v %.2f %v", most, solar, wind, most+solar+wind, r.ending("QLD1", "available_generation", "5m", six)), "10778 541.3635 175.18668 11494.55 11494.55")
}

const (
	openMeteoCredit = "Weather data by Open-Meteo.com (https://open-meteo.com/), CC BY 4.0"
	canadaCredit    = "Weather data from Environment and Climate Change Canada (https://climate.weather.gc.ca/)"
)

// The expected values come with the samples, in Adelaide's standard time, which is half an hour behind the market's.
func TestOpenMeteosResponses(t *testing.T) {
	r := withSamples(t, "weather-api/*archive*.json?kind=observed", "weather-api/*forecast*.json?kind=forecast&issued_at=2026-07-16T06:00")

	observed := get[client.History](r, "/v1/history?region=SA1&series=temperature")
	first := observed.Intervals[0]
	expect(t, "observed", fmt.Sprintf("%d %v %s, %s", len(observed.Intervals), *first.Value, stamp(first.Start.UTC()), extreme(observed.Intervals, 1)),
		"144 20.3 2025-01-09T14:30:00Z, 35.1 at 2025-01-11T13:00")

	const query = "/v1/vintages?region=SA1&source=weather"
	run := get[client.Vintages](r, query)
	warmest := slices.MaxFunc(run.Intervals, func(a, b client.VintageInterval) int { return cmp.Compare(a.Value, b.Value) })
	expect(t, "forecast", fmt.Sprintf("%d %v, %v %s", len(run.Intervals), run.Intervals[0].Value, warmest.Value, stamp(warmest.Start)), "144 6.5, 17.7 2026-07-18T14:30:00+10:00")
	expect(t, "before its issue", len(get[client.Vintages](r, query+"&as_of=2026-07-16T05:59").Intervals), 0)
	expect(t, "credits", observed.Credit+run.Credit, openMeteoCredit+openMeteoCredit)
}

// The expected values are the files' numbers of rows, and their first rows of 2004.
func TestOntariosFiles(t *testing.T) {
	r := withSamples(t, "ontario/*.csv")
	for name, want := range map[string]string{"price": "32184 30.9", "demand": "32184 14703", "market_demand": "32184 15787"} {
		all, _ := r.series("region=ON&series=" + name)
		_, first := r.series("region=ON&from=2004-01-01&to=2004-01-01T01:00&series=" + name)
		expect(t, name, fmt.Sprint(len(all), first), want)
	}
	expect(t, "pre-dispatch", r.vintages("region=ON&end=2004-01-01T01:00&all_runs=true"),
		"Jan 1 00:00=35 from Dec 31 22:00:00; Jan 1 00:00=32.84 from Dec 31 23:00:00; Jan 1 00:00=32.82 from Jan 1 00:00:00")
	weather := get[client.History](r, "/v1/history?region=ON&series=temperature")
	expect(t, "weather", fmt.Sprintf("%d %v %s", len(weather.Intervals), *weather.Intervals[0].Value, stamp(weather.Intervals[0].Start)), "8784 0.6 2004-01-01T00:00:00-05:00")
	expect(t, "credit", weather.Credit, canadaCredit)
}

func TestTemperatureTables(t *testing.T) {
	r := withSamples(t, "weather/temperature_*.csv")
	expect(t, "QLD1", r.values("region=QLD1&series=temperature&to=2000-01-01T01:00"), "00:00=21.1 00:30=20.85")
	expect(t, "NSW1", r.values("region=NSW1&series=temperature&to=2009-01-01T01:00"), "00:00=21.5 00:30=20.65")
}

func TestWeatherIsKeptApartAndCredited(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	response := func(temperatures string) string {
		return `{"latitude": 43.7, "longitude": -79.6, "utc_offset_seconds": 0, "hourly_units": {"time": "iso8601", "temperature_2m": "°F"},
			"hourly": {"time": ["2025-01-10T17:00", "2025-01-10T18:00", "2025-01-10T19:00"], "temperature_2m": [` + temperatures + `]}}`
	}
	r.upload("kind=observed", response("32, null, 50"))
	r.upload("kind=forecast&issued_at=2025-01-09T06:00", response("41, 41, null"))
	r.upload("kind=forecast&issued_at=2025-01-10T06:00", response("59, null, null"))

	// By hand: Ontario's market is five hours behind UTC, and 32, 41, 50 and 59 °F are 0, 5, 10 and 15 °C.
	const observed, forecast = "region=ON&series=temperature", "region=ON&source=weather&from=2025-01-10"
	expect(t, "observed", r.values(observed), "12:00=0 14:00=10")
	expect(t, "newest", r.vintages(forecast), "Jan 10 12:00=15 from Jan 10 06:00:00; Jan 10 13:00=5 from Jan 9 06:00:00")
	expect(t, "the day before", r.vintages(forecast+"&as_of=2025-01-09T12:00"), "Jan 10 12:00=5 from Jan 9 06:00:00; Jan 10 13:00=5 from Jan 9 06:00:00")
	for _, path := range []string{"/v1/history?" + observed, "/v1/vintages?" + forecast} {
		expect(t, path, r.do(http.MethodGet, path+"&format=csv", "").header.Get("Meritcast-Credit"), openMeteoCredit)
	}

	// An answer draws on every step of a series, so it credits the sources of all.
	r.upload("region=ON", "Longitude (x),Latitude (y),Station Name,Climate ID,Date/Time,Temp (°C),Temp Flag\n"+
		"-79.6,43.7,A,1,2025-01-11 00:00,1,\n-79.6,43.7,A,1,2025-01-11 00:30,2,\n-79.6,43.7,A,1,2025-01-11 01:00,3,\n")
	expect(t, "both", get[client.History](r, "/v1/history?"+observed).Credit, openMeteoCredit+"; "+canadaCredit)
}
