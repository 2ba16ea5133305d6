package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func testRegions(t testing.TB) market.Regions {
	t.Helper()
	var regions market.Regions
	for _, id := range market.PresetIDs() {
		regions = append(regions, testkit.Region(t, id, market.Settings{}))
	}
	return append(regions,
		testkit.Region(t, "DE", market.Settings{Timezone: "Europe/Berlin", Currency: "EUR"}),
		testkit.Region(t, "IN", market.Settings{Timezone: "Asia/Kolkata", Currency: "INR"}),
		testkit.Region(t, "UTC", market.Settings{Timezone: "UTC", Currency: "USD"}))
}

// reading is a file that must be read. want is as summarise writes it.
type reading struct {
	name, text string
	options    Options
	want       string
	warnings   string // Their codes, in order.
}

func checkReadings(t *testing.T, region string, readings []reading) {
	t.Helper()
	regions := testRegions(t)
	for _, tc := range readings {
		t.Run(tc.name, func(t *testing.T) {
			if tc.options.Region == "" {
				tc.options.Region = region
			}
			file, err := Read(t.Context(), strings.NewReader(tc.text), regions, tc.options)
			if err != nil {
				t.Fatal(err)
			}
			if got := summarise(t, regions, file); got != tc.want {
				t.Errorf("got  %s\nwant %s", got, tc.want)
			}
			var codes []string
			for _, warning := range file.Warnings {
				codes = append(codes, warning.Code)
			}
			if !slices.Equal(codes, strings.Fields(tc.warnings)) {
				t.Errorf("got the warnings %v, want %q", file.Warnings, tc.warnings)
			}
		})
	}
}

// summarise writes each batch with its first start in market time, and a _ for each missing value.
// A vintage follows with its source and its time of issue.
func summarise(t *testing.T, regions market.Regions, file File) string {
	t.Helper()
	var batches []string
	for _, batch := range file.Batches {
		region, err := regions.Find(batch.Region)
		if err != nil {
			t.Fatal(err)
		}
		name := batch.Name
		if batch.Timing != market.Observed {
			name += "/" + string(batch.Timing)
		}
		text := fmt.Sprint(batch.Region, " ", name, " ", market.FormatDuration(batch.Step), " ", region.Local(time.Unix(batch.Starts[0], 0)).Format("2006-01-02 15:04"), ":")
		for i, value := range batch.Values {
			if i > 0 {
				text += strings.Repeat(" _", int(seconds(batch.Starts[i]-batch.Starts[i-1])/batch.Step)-1)
			}
			text += fmt.Sprint(" ", value)
		}
		batches = append(batches, text)
	}
	for _, vintage := range vintagesOf(t, file) {
		const layout = "01-02 15:04"
		var all []string
		for _, s := range vintage.Series {
			all = append(all, fmt.Sprint(s.Name, " ", market.FormatDuration(vintage.Step), " ", vintage.Start.Format(layout), ": ", strings.Trim(fmt.Sprint(s.Values), "[]")))
		}
		if !vintage.Known.Equal(vintage.Run) {
			t.Errorf("the run of %v is known from %v", vintage.Run, vintage.Known)
		}
		batches = append(batches, fmt.Sprint(vintage.Subject, " ", vintage.Source, " ", vintage.Run.Format(layout), " ", strings.Join(all, ", ")))
	}
	return strings.Join(batches, "; ")
}

func vintagesOf(t *testing.T, file File) []market.Vintage {
	t.Helper()
	return testkit.Must(file.Records.Vintages.Collect())(t)
}

func mustRead(t *testing.T, text string, options Options) File {
	t.Helper()
	return testkit.Must(Read(t.Context(), strings.NewReader(text), testRegions(t), options))(t)
}

// refusal is a file that must be refused, with the parts of the message between ellipses.
type refusal struct {
	name, text string
	options    Options
	message    string
}

func checkRefusals(t *testing.T, region string, code market.Code, refusals []refusal) {
	t.Helper()
	regions := testRegions(t)
	for _, tc := range refusals {
		t.Run(tc.name, func(t *testing.T) {
			if tc.options.Region == "" {
				tc.options.Region = region
			}
			file, err := Read(t.Context(), strings.NewReader(tc.text), regions, tc.options)
			if err == nil {
				t.Fatalf("read as %+v", file)
			}
			if market.CodeOf(err) != code {
				t.Errorf("got the code %s, want %s: %v", market.CodeOf(err), code, err)
			}
			for part := range strings.SplitSeq(tc.message, "…") {
				if !strings.Contains(err.Error(), part) {
					t.Errorf("%q lacks %q", err, part)
				}
			}
		})
	}
}

// numbered writes a row for each of the clock's times, with format's verbs taking the time and a count from 1.
func numbered(format, times string) string {
	var text strings.Builder
	for i, clock := range strings.Fields(times) {
		fmt.Fprintf(&text, format+"\n", clock, i+1)
	}
	return text.String()
}

// prices is a table of the prices 1, 2, 3… at times of one date.
func prices(date, times string) string { return "time,price\n" + numbered(date+" %s,%d", times) }
