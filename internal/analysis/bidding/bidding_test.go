package bidding

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

var bandPrices = [market.Bands]float64{-1000, 0, 50, 100, 200, 290, 1000, 5000, 10000, 17500}

// planted is Queensland from a trading day on. Its prices and each unit's bands are functions of the interval's number.
func planted(t testing.TB, date string, intervals int, price func(i int) float64, units map[string]func(i int) [market.Bands]float64) Study {
	region := testkit.Region(t, "QLD1", market.Settings{})
	from := testkit.Time(t, region, date+"T04:00")
	span := market.Span{From: from, To: from.Add(time.Duration(intervals) * market.DispatchStep)}
	grid, prices := market.NewSeries(span, market.DispatchStep), market.NewSeries(market.Span{From: from.Add(-Memory), To: span.To}, market.DispatchStep)
	for i := range intervals {
		prices.Values[prices.Index(grid.Time(i))] = price(i)
	}
	bids := func(ctx context.Context, day market.TradingDay) (bids []market.Bid, err error) {
		for id, bands := range units {
			bid := market.Bid{
				BidKey: market.BidKey{Day: day, Unit: id}, Prices: bandPrices,
				Registration: &market.Unit{ID: id, Region: region.ID, TransmissionLoss: 1, DistributionLoss: 1},
			}
			for i := max(grid.Index(day.Start()), 0); i < grid.Index(day.Span().To); i++ {
				run := market.BidQuantities{During: market.Span{From: grid.Time(i), To: grid.Time(i + 1)}, Quantities: market.Quantities{Bands: bands(i), MaxAvailable: 400}}
				if len(bid.Runs) == 0 || !bid.Runs[len(bid.Runs)-1].Extend(&run) {
					bid.Runs = append(bid.Runs, run)
				}
			}
			bids = append(bids, bid)
		}
		return bids, ctx.Err()
	}
	return Study{Region: region, Span: span, Prices: prices, Threshold: 300, Bids: bids, Sampler: Sampler{Levels: []float64{0.5}, Draws: 400}, Progress: func(float64) {}}
}

// spiking has a spike in the first interval of every other hour, from the second.
func spiking(i int) float64 {
	if i%24 == 12 {
		return 6000
	}
	return 80
}

// fleet has a unit that puts 150 MW at the cap, 50 more in a spike, and all at the floor from ten minutes later to the half hour's end.
var fleet = map[string]func(int) [market.Bands]float64{
	"STEADY": func(int) [market.Bands]float64 { return [market.Bands]float64{0: 300, 2: 100, 9: 500} }, // Its maximum leaves nothing at the cap.
	"PEAKER": func(int) [market.Bands]float64 { return [market.Bands]float64{9: 400} },
	"SPLIT": func(i int) [market.Bands]float64 {
		switch i % 24 {
		case 12, 13:
			return [market.Bands]float64{0: 200, 9: 200}
		case 14, 15, 16, 17:
			return [market.Bands]float64{0: 400}
		}
		return [market.Bands]float64{0: 250, 9: 150}
	},
}

func expectCoefficients(t *testing.T, got []Coefficient, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(c Coefficient, planted float64) bool {
		return testkit.Near(c.Mean, planted, 1) && c.Lower <= c.Upper
	}) {
		t.Errorf("got %+v, want %v", got, want)
	}
}

func TestPlantedSplitting(t *testing.T) {
	got := testkit.Must(planted(t, "2025-01-10", 576, spiking, fleet).Splitting(t.Context(), []string{"SPLIT", "STEADY", "NONE"}))(t)
	// By hand, over 24 intervals: 18 with 150 MW at the cap, 2 with 200 and 4 with none.
	top := got.Units[0]
	if text := fmt.Sprint(top.Unit, top.NearFloorMW, top.NearCapMW, top.SplitMW, top.SplitShare, top.MeanSpan, top.MedianSpan); text != "SPLIT270.83 129.17 129.17 0.8333 15416.67 18500" {
		t.Error(text)
	}
	if steady := got.Units[1]; steady.Unit != "STEADY" || steady.SplitMW != 0 || steady.MeanSpan != 1050 {
		t.Errorf("%+v", steady)
	}
	expectCoefficients(t, got.Regressions[0].Coefficients, 18500, 0, 0, -18500, -18500, 0)
	expectCoefficients(t, got.Regressions[1].Coefficients, 1050, 0, 0, 0, 0, 0)
	if len(got.Warnings) != 1 || got.Warnings[0].Code != "unknown_unit" {
		t.Error(got.Warnings)
	}
}

func TestPlantedRebids(t *testing.T) {
	got := testkit.Must(planted(t, "2019-01-10", 576, spiking, fleet).Rebidding(t.Context()))(t)
	expectCoefficients(t, got.Coefficients, 0, -50, 0, 200, 0, -150)
	if text := fmt.Sprint(got.Settlement, got.Spikes, got.Phases, got.Units); text != "half_hourly24 [{ordinary 407 0} {spike 24 -50} {first_after 24 0} "+
		"{second_after 24 200} {rest_of_period 72 0} {next_period 24 -150}] [{SPLIT  72 4800 4800 -1200 1200}]" {
		t.Error(text)
	}
	if first := got.Rebids[0]; first.ChangeMW != 200 || first.Start.Format("15:04") != "05:10" {
		t.Errorf("%+v", first)
	}
}

// The phases are worked by hand from the text after Li's equation 6.1. Each string is an hour, with ! for a spike.
func TestPhasesFollowTheSettlementRule(t *testing.T) {
	for _, tc := range []struct{ date, spikes, want string }{
		{"2019-01-10", "!...........", "S12RRRN....."},
		{"2019-01-10", "...!........", "...S12N....."},
		{"2019-01-10", "....!.......", "....S1......"},
		{"2019-01-10", ".....!......", ".....S1....."},
		{"2019-01-10", "!!.!....?...", "SS1S12N.?..."},
		{"2022-01-10", "....!.......", "....S12RRRN."},
	} {
		price := func(i int) float64 { return map[byte]float64{'!': 301, '.': 300, '?': math.NaN()}[tc.spikes[i]] }
		var got strings.Builder
		for _, p := range planted(t, tc.date, 12, price, nil).phases() {
			got.WriteByte(".S12RN?"[p])
		}
		if got.String() != tc.want {
			t.Errorf("%+v: got %s", tc, got.String())
		}
	}
	if got := Settlement(market.Span{From: market.FiveMinuteSettlement.Add(-time.Hour), To: market.FiveMinuteSettlement.Add(time.Hour)}); got != "mixed" {
		t.Error(got)
	}
}

func TestNothingToRegressIsSaidPlainly(t *testing.T) {
	for code, price := range map[string]float64{"no_spike": 80, "no_regression": 500, "no_prices": math.NaN()} {
		got := testkit.Must(planted(t, "2025-01-10", 48, func(int) float64 { return price }, fleet).Rebidding(t.Context()))(t)
		if len(got.Coefficients) > 0 || len(got.Warnings) != 1 || got.Warnings[0].Code != code {
			t.Errorf("%s: %+v", code, got)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := planted(t, "2025-01-10", 48, spiking, fleet).Splitting(ctx, nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// The region's offer curve is the independent calculation, here across the start of a trading day.
func TestChangesAgreeWithTheOfferCurve(t *testing.T) {
	testkit.CheckProperty(t, func(r *rapid.T) {
		moves := rapid.SliceOfN(rapid.IntRange(0, market.Bands-1), 7, 7).Draw(r, "bands")
		price := bandPrices[rapid.IntRange(0, 5).Draw(r, "price")]
		s := planted(t, "2025-01-10", 290, func(int) float64 { return price }, map[string]func(int) [market.Bands]float64{
			"A": func(i int) (bands [market.Bands]float64) {
				bands[0] = 100
				bands[moves[i/2%7]] += 350
				return bands
			},
		})
		s.Span.From, s.Span.To = s.Span.To.Add(-2*market.DispatchStep), s.Span.To.Add(-market.DispatchStep)
		offered := func(at time.Time) float64 {
			return market.OfferCurve(testkit.Must(s.Bids(t.Context(), market.TradingDayOf(at)))(t), "QLD1", at, nil).UpTo(price)
		}
		got, want := testkit.Must(s.Rebidding(t.Context()))(t).Phases, offered(s.Span.From)-offered(s.Span.From.Add(-market.DispatchStep))
		if len(got) != 1 || got[0].MeanMW != want {
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}
