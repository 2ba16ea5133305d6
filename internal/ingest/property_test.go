package ingest

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestAnyWayOfWritingASeriesReadsBack(t *testing.T) {
	regions := testRegions(t)
	testkit.CheckProperty(t, func(r *rapid.T) {
		region := rapid.SampledFrom(regions).Draw(r, "region")
		step := rapid.SampledFrom(market.Steps()).Draw(r, "step")
		marks := rapid.SampledFrom([]string{"start", "end"}).Draw(r, "marks")
		separator := rapid.SampledFrom([]string{",", ";", "\t"}).Draw(r, "separator")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(r, "mark")
		layout := rapid.SampledFrom([]string{time.RFC3339, time.DateTime, "02/01/2006 15:04", "1/2/2006 3:04 PM", "2 Jan 2006 15:04"}).Draw(r, "layout")
		// Two of these midnights come just before Berlin's clock changes.
		date := rapid.SampledFrom([]string{"2024-03-31", "2024-10-27", "2024-02-29", "2023-12-31"}).Draw(r, "date")
		first, err := region.ParseTime("date", date)
		if err != nil {
			r.Fatal(err)
		}

		want := market.Batch{Region: region.ID}
		var rows []string
		for i, cents := range rapid.SliceOfN(rapid.IntRange(-100_000, 200_000), 50, 80).Draw(r, "cents") {
			start := first.Add(time.Duration(i) * step)
			stamp := start.Add(time.Duration(score(marks == "end")) * step)
			value := strings.Replace(strconv.FormatFloat(float64(cents)/100, 'f', 2, 64), ".", mark, 1)
			rows = append(rows, region.Local(stamp).Format(layout)+separator+`"`+value+`"`)
			want.Starts, want.Values = append(want.Starts, start.Unix()), append(want.Values, float64(cents)/100)
		}
		if region.ID != "DE" || layout == time.RFC3339 {
			rows = rapid.Permutation(rows).Draw(r, "rows")
		}
		text := strings.Join(append([]string{"time" + separator + "price"}, rows...), rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(r, "line end"))

		file, err := Read(t.Context(), strings.NewReader(text), regions, Options{Region: region.ID, TimeMarks: marks})
		if err != nil || len(file.Batches) != 1 {
			r.Fatalf("got %+v, %v", file, err)
		}
		if got := file.Batches[0]; got.Step != step || !slices.Equal(got.Starts, want.Starts) || !slices.Equal(got.Values, want.Values) {
			r.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestADamagedFileIsRefusedOrSound(t *testing.T) {
	regions := testRegions(t)
	samples := append([]string{twoTemperatures}, tableSeeds...)
	pieces := append(strings.Split("0129,;\t\n\r\"/-:.()$e \x00\xff", ""), "", "24:00", "time", "end", "99999999999999999999")
	testkit.CheckProperty(t, func(r *rapid.T) {
		text := rapid.SampledFrom(samples).Draw(r, "sample")
		options := Options{Kind: rapid.SampledFrom([]string{"", "observed", "forecast"}).Draw(r, "kind")}
		for range 5 {
			at := rapid.IntRange(0, len(text)).Draw(r, "at")
			text = text[:at] + rapid.SampledFrom(pieces).Draw(r, "piece") + text[min(at+rapid.IntRange(0, 3).Draw(r, "cut"), len(text)):]
			readSoundly(t, regions, text, options)
		}
	})
}
