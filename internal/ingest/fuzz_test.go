package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

var tableSeeds = []string{
	aemoSample, iesoPrices, iesoDemand, canadaSample,
	"region,issued,time,temp\nSA1,2024-03-14 06:00,2024-03-15T00:00+09:30,1\nSA1,2024-03-14 06:00,2024-03-15T01:00+09:30,2\n",
	"region;date;hour;Load (GW)\nDE;27.10.2024;0;1,5\nDE;27.10.2024;2;2\nDE;27.10.2024;2;3\nDE;27.10.2024;3;4\n",
	"region,start,end,wind\nDE,2024-03-31 01:00,2024-03-31 03:00,1\nIN,2024-03-31T01:30Z,2024-03-31T02:00Z,(2)\n",
	"Title\ntime\tprice\tregion\n\t$/MWh\n1/2/24 11:00 PM\t1\tON\n1/3/24\t\"1,000.5\"\tON\n",
	"region,year,month,day,hour,demand [kWh]\nUTC,2024,2,29,22,1e3\nUTC,2024,2,29,23,\nUTC,2024,3,1,0,7\n",
	"sep=|\nregion|MTU (CET/CEST)|Price [EUR/MWh]\nDE|15.03.2024 00:00 - 15.03.2024 00:15|-1\nDE|15.03.2024 00:15 - 15.03.2024 00:30|2 €\n",
}

// optionsOf reads a choice of options from the digits of a number. Zero chooses none.
func optionsOf(number uint32) Options {
	choose := func(choices ...string) string {
		count := uint32(len(choices) + 1)
		choice := append([]string{""}, choices...)[number%count]
		number /= count
		return choice
	}
	o := Options{
		Region: choose("QLD1", "DE", "IN"), Kind: choose("observed", "forecast"), IssuedAt: choose("2025-01-09T12:00"),
		TimeMarks: choose("start", "end"), DateOrder: choose("dmy", "mdy"), Decimal: choose("point", "comma"),
		Timezone: choose("Australia/Lord_Howe", "-3:30"), Ahead: []string{choose("wind")}, Now: time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC),
	}
	o.Step, _ = time.ParseDuration(choose("5m", "1h"))
	return o
}

// Numbers for optionsOf.
const (
	observedInQueensland = 1 + 4*1
	forecastInQueensland = 1 + 4*2 + 12*1
)

func FuzzTable(f *testing.F) {
	for _, text := range tableSeeds {
		f.Add(text, uint32(0))
	}
	f.Add(prices("2025-01-10", "00:00 00:30 01:30"), uint32(forecastInQueensland))
	f.Add("time,price\n45366,1\n45366.0208,2\n", uint32(observedInQueensland))
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, text string, options uint32) { readSoundly(t, regions, text, optionsOf(options)) })
}

func FuzzWeather(f *testing.F) {
	for _, text := range []string{
		twoTemperatures,
		response(`"wind_speed_10m":"kn","rain":"inch"`, `"wind_speed_10m":[null,3],"rain":[0.1,NaN],"temperature_2m_previous_day1":[1,2]`),
		`[{"latitude":-27.5,"longitude":153,"utc_offset_seconds":34200,"timezone":"Australia/Darwin","minutely_15":{"time":[1736467200,1736468100],"cloud_cover":[5,6]}}]`,
		"latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n-27.5,153,9,0,GMT,GMT\n\ntime,temperature_2m (°C)\n2025-01-10T00:00,20\n2025-01-10T01:00,21\n",
		`{"error":true,"reason":"No data"}`, canadaSample,
	} {
		f.Add(text, uint32(observedInQueensland))
		f.Add(text, uint32(forecastInQueensland))
	}
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, text string, options uint32) { readSoundly(t, regions, text, optionsOf(options)) })
}

// reportSeeds has a report for each kind of record. In a table, @ stands for a stamp.
func reportSeeds() (reports []string) {
	bands := func(name string) (columns string) {
		for band := range 10 {
			columns += fmt.Sprint(",", name, band+1)
		}
		return columns
	}
	const ten = ",1,2,3,4,5,6,7,8,9,10"
	for _, table := range [][]string{
		{"DISPATCH,PRICE,5", "SETTLEMENTDATE,REGIONID,INTERVENTION,RRP,PRICE_STATUS", "@,QLD1,0,50.5,FIRM", "@,QLD1,1,-3,"},
		{"TRADING,REGIONSUM,4", "SETTLEMENTDATE,REGIONID,TOTALDEMAND,AVAILABLEGENERATION", "@,SA1,1500,", "04/03/2025 19:00,SA1,\"1,600.5\",2000"},
		{"ROOFTOP,ACTUAL,2", "INTERVAL_DATETIME,REGIONID,POWER,TYPE", "@,QLD1,12,SATELLITE", "@,QLDC,3,MEASUREMENT"},
		{"MARKET_CONFIG,MARKET_PRICE_THRESHOLDS,1", "EFFECTIVEDATE,VERSIONNO,VOLL,MARKETPRICEFLOOR", "2025/07/01 00:00:00,1,20300,-1000"},
		{"MARKET_CONFIG,INTERCONNECTOR,1", "INTERCONNECTORID,REGIONFROM,REGIONTO", "V-SA,VIC1,SA1"},
		{"DISPATCH,INTERCONNECTORRES,3", "SETTLEMENTDATE,INTERCONNECTORID,MWFLOW,EXPORTLIMIT,EXPORTGENCONID", "@,V-SA,10,100,V^^S"},
		{"DISPATCH,CONSTRAINT,5", "SETTLEMENTDATE,CONSTRAINTID,RHS,MARGINALVALUE,DUID", "@,Q>N,5,-2,", "@,$A,1,0,A"},
		{"PARTICIPANT_REGISTRATION,DUDETAILSUMMARY,7", "DUID,START_DATE,END_DATE,DISPATCHTYPE,REGIONID", "A,2023/07/01,2024/07/01,LOAD,SA1", "A,2024/07/01,2999/12/31,LOAD,SA1"},
		{"DISPATCH,UNIT_SOLUTION,5", "SETTLEMENTDATE,DUID,INITIALMW,TOTALCLEARED", "@,A,1,2"},
		{"DISPATCH,UNIT_SCADA,1", "SETTLEMENTDATE,DUID,SCADAVALUE", "@,A,1"},
		{"BID,BIDDAYOFFER_D,3", "SETTLEMENTDATE,DUID,BIDTYPE" + bands("PRICEBAND"), "2025/03/04,A,ENERGY" + ten},
		{"BID,BIDPEROFFER_D,3", "INTERVAL_DATETIME,DUID,BIDTYPE,DIRECTION,MAXAVAIL" + bands("BANDAVAIL"), "@,A,ENERGY,GEN,9" + ten, "2025/03/04 18:35:00,A,ENERGY,GEN,9" + ten},
		{"PREDISPATCH,REGION_PRICES,1", "PREDISPATCHSEQNO,REGIONID,DATETIME,RRP,LASTCHANGED", "2025030428,QLD1,@,70,2025/03/04 17:31:00", "2025030428,QLD1,2025/03/04 20:00:00,80,"},
		{"MTPASA,REGIONRESULT,2", "RUN_DATETIME,DAY,REGIONID,DEMAND_POE_TYPE,DEMAND", "@,2025/04/01,QLD1,POE50,7000", "@,2026/04/01,QLD1,POE50,7100"},
	} {
		text := "C,NEMP.WORLD,TEST,AEMO,PUBLIC,2025/03/04,18:25:20,1,TEST,1\nI," + table[0] + "," + table[1] + "\n"
		for _, row := range table[2:] {
			text += "D," + table[0] + "," + strings.ReplaceAll(row, "@", `"2025/03/04 18:30:00"`) + "\n"
		}
		reports = append(reports, text+fmt.Sprintf("C,\"END OF REPORT\",%d\n", len(table)+1))
	}
	return reports
}

// A seed that is refused would leave the code behind the refusal unexplored.
func TestTheSeedsAreRead(t *testing.T) {
	regions := testRegions(t)
	for _, text := range slices.Concat(tableSeeds, reportSeeds()) {
		if len(readSoundly(t, regions, text, optionsOf(0))) == 0 {
			_, err := Read(t.Context(), strings.NewReader(text), regions, optionsOf(0))
			t.Errorf("%q gives nothing: %v", text, err)
		}
	}
}

// A report that comes twice says no more than it says once.
func FuzzReport(f *testing.F) {
	for _, text := range reportSeeds() {
		f.Add(text)
	}
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, text string) {
		if once := readSoundly(t, regions, text, Options{}); once != nil && isReport([]byte(text)) {
			if twice := readSoundly(t, regions, zipOf(t, "a.csv", text, "b.csv", text), Options{}); !slices.Equal(once, twice) {
				t.Errorf("once: %q\ntwice: %q", once, twice)
			}
		}
	})
}

func FuzzWorkbook(f *testing.F) {
	const (
		book   = `<workbook><workbookPr date1904="0"/><sheets><sheet name="A" r:id="a"/><sheet name="B" state="hidden" r:id="a"/></sheets></workbook>`
		links  = `<Relationships><Relationship Id="a" Type="relationships/worksheet" Target="worksheets/a.xml"/></Relationships>`
		shared = `<sst><si><t>time</t></si><si><r><t>pri</t></r><r><t>ce_x000D_</t></r></si></sst>`
	)
	for _, rows := range []string{
		twoHours,
		"date|time|price\ndate:45366|clock:0.5|money:1.5\ndate:45366|clock:0.520833333|percent:2",
		`<c t="s"><v>0</v></c>|<c t="s"><v>1</v></c>` + "\n2024-03-15 00:00|<c><f>1+1</f><v>2</v></c>\n2024-03-15 01:00|" + `<c t="e"><v>#N/A</v></c>`,
	} {
		f.Add(sheetXML(rows), workbookStyles, shared, book, links)
	}
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, sheet, styles, shared, book, links string) {
		packed := zipOf(t, "xl/worksheets/a.xml", sheet, "xl/styles.xml", styles, "xl/sharedStrings.xml", shared, "xl/workbook.xml", book, "xl/_rels/workbook.xml.rels", links)
		readSoundly(t, regions, packed, Options{Region: "QLD1"})
	})
}

func FuzzArchive(f *testing.F) {
	f.Add(gzipOf(f, aemoSample))
	f.Add(zipOf(f, "a/", "", "a/b.zip", zipOf(f, "c.csv.gz", gzipOf(f, aemoSample)), "README", "Hello", "d.CSV", reportSeeds()[0]))
	f.Add(workbookOf(f, true, "Prices", twoHours))
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, packed string) { readSoundly(t, regions, packed, Options{Region: "QLD1"}) })
}

// A file means the same however it is encoded and packed.
func FuzzEncoding(f *testing.F) {
	for _, text := range slices.Concat(tableSeeds, reportSeeds()[:2], []string{twoTemperatures}) {
		f.Add(text)
	}
	regions := testRegions(f)
	f.Fuzz(func(t *testing.T, text string) {
		options := optionsOf(0)
		want := readSoundly(t, regions, text, options)
		if want == nil || !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\ufeff") {
			return
		}
		wide := func(order unicode.Endianness) string {
			return testkit.Must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text))(t)
		}
		for name, saved := range map[string]string{
			"a byte-order mark": "\ufeff" + text,
			"CRLF":              strings.NewReplacer("\r\n", "\r\n", "\n", "\r\n").Replace(text),
			"UTF-16":            wide(unicode.LittleEndian),
			"zipped UTF-16":     zipOf(t, "a.csv", wide(unicode.BigEndian)),
		} {
			if got := readSoundly(t, regions, saved, options); !slices.Equal(got, want) {
				t.Errorf("with %s: got %q, want %q", name, got, want)
			}
		}
	})
}

// A sync stores its messages, and PostgreSQL refuses text with a zero byte or broken UTF-8.
func TestBadBytesInAFileStayOutOfMessages(t *testing.T) {
	checkRefusals(t, "QLD1", market.Invalid, []refusal{
		{"in XML", workbookOf(t, false, "A", "<c\xe8/>"), Options{}, "invalid XML name: c?)"},
		{"in an entry's name", zipOf(t, "a\x00\xff.csv", "<html>"), Options{}, "a??.csv: the file is HTML"},
	})
	file := mustRead(t, zipOf(t, "\x00.md", "", "a.csv", aemoSample), Options{})
	if got := file.Warnings[0].Message; !strings.HasPrefix(got, "?.md: ") {
		t.Errorf("got %q", got)
	}
}

func TestARegistrationThatEndsBeforeItStartsIsEmpty(t *testing.T) {
	file := mustRead(t, strings.Replace(reportSeeds()[7], "2023/07/01,2024/07/01", "2023/07/01,2022/07/01", 1), Options{})
	defer file.Close()
	if valid := testkit.Must(file.Records.Units.Collect())(t)[0].Valid; valid.From.Year() != 2023 || !valid.To.Equal(valid.From) {
		t.Errorf("got %v", valid)
	}
}
