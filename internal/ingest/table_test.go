package ingest

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/meritcast/meritcast/internal/market"
)

// twoRows is a table of two hours, given what follows the time on each line.
func twoRows(header, first, second string) string {
	separator := header[:1]
	return "time" + header + "\n2024-03-15 00:00" + separator + first + "\n2024-03-15 01:00" + separator + second + "\n"
}

// hours is the summary of a series of twoRows.
func hours(series, values string) string { return "QLD1 " + series + " 1h 2024-03-15 00:00: " + values }

func TestSavedForms(t *testing.T) {
	text := twoRows(",Price,Temp (°F)", "-1.5,32", "1200,50")
	want := hours("price", "-1.5 1200") + "; " + hours("temperature", "0 10")
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	const converted, skipped = "converted_unit", "skipped_rows converted_unit"
	checkReadings(t, "QLD1", []reading{
		{"clean", text, Options{}, want, converted},
		{"byte-order mark", "\ufeff" + text, Options{}, want, converted},
		{"UTF-16", encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), Options{}, want, converted},
		{"UTF-16 unmarked", encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), Options{}, want, converted},
		{"UTF-32", encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), Options{}, want, converted},
		{"Windows-1252", encode(charmap.Windows1252), Options{}, want, "encoding " + converted},
		{"CR", strings.ReplaceAll(text, "\n", "\r"), Options{}, want, converted},
		{"tabs and padding", strings.ReplaceAll(text, ",", " \t "), Options{}, want, converted},
		{"sep line", "sep=|\n" + strings.ReplaceAll(text, ",", "|"), Options{}, want, converted},
		{"blank rows and columns", strings.ReplaceAll(text, "\n", ",,\n \n,,,\n"), Options{}, want, converted},
		{"titles", "Spot prices, Queensland\nRegion,QLD1,\nExported,2024-04-01,\n\n" + text, Options{}, want, skipped},
		{"group names", ",Market,Weather\n" + text, Options{}, want, skipped},
		{"totals", text + "Total,1198.5,82\n", Options{}, want, skipped},
		{"row of units", twoRows(",Price,Temp\n,$/MWh,°F", "-1.5,32", "1200,50"), Options{}, want, converted},
		{"header on two lines", twoRows(",Price,\"Temp\n(°F)\"", "-1.5,32", "1200,50"), Options{}, want, converted},
		{"accounting", twoRows(",Price,Temp (°F)", "($1.50),32", `"$1,200",50`), Options{}, want, converted},
		{"decimal commas", twoRows(";Price;Temp (°F)", "−1,5;32", "1.200;50"), Options{}, want, converted},
	})
}

func TestColumns(t *testing.T) {
	checkReadings(t, "QLD1", []reading{
		{"other numbers", twoRows(",Wind (MW),note", "1,calm", "2,7 knots"), Options{}, hours("wind_mw", "1 2"), "skipped_column"},
		{"missing values", prices("2024-03-15", "00:00") + "2024-03-15 01:00,\n2024-03-15 02:00,NaN\n2024-03-15 03:00,N/A\n2024-03-15 04:00,0\n", Options{}, hours("price", "1 _ _ _ 0"), "missing_values"},
		{"named", twoRows(",Price,Zonal cost", "1,2", "3,4"), Options{Price: "zonal cost"}, hours("price", "2 4"), "skipped_column"},
		{"not plain", twoRows(",Price (forecast)", "1", "2"), Options{}, hours("price_forecast", "1 2"), "unrecognised_column"},
		{"ahead", twoRows(",Load,PV+Wind", "1,2", "3,4"), Options{Ahead: []string{"Load", "pv_wind"}}, hours("load/ahead", "1 3") + "; " + hours("pv_wind/ahead", "2 4"), ""},
		{"row numbers", ",time,price\n0,2024-03-15 00:00,1\n1,2024-03-15 01:00,2\n", Options{}, hours("price", "1 2"), "skipped_column"},
		{"nameless times first", ",price\n2024-03-15 00:00,1\n2024-03-15 01:00,2\n", Options{}, hours("price", "1 2"), ""},
		{"nameless times last", "price,wind,\n1,3,2024-03-15 00:00\n2,4,2024-03-15 01:00\n", Options{}, hours("price", "1 2") + "; " + hours("wind", "3 4"), ""},
		{"cents", twoRows(",Price (c/kWh)", "12.3", "-1"), Options{}, hours("price", "123 -10"), "converted_unit"},
		{"dollars per kWh", twoRows(",price_aud_per_kwh", "0.1", "1"), Options{}, hours("price", "100 1000"), "converted_unit"},
		{"stored units", twoRows(",PRICE [A$/MWh],load_mw", "1,2", "3,4"), Options{}, hours("demand", "2 4") + "; " + hours("price", "1 3"), ""},
		{"gigawatts", twoRows(",GW used", "6.1", "7"), Options{Demand: "GW used"}, hours("demand", "6100 7000"), "converted_unit"},
		{"energy", "time,Demand (kWh)\n2024-03-15 00:00,500\n2024-03-15 00:15,750\n", Options{}, "QLD1 demand 15m 2024-03-15 00:00: 2 3", "converted_unit"},
		{"unknown unit", twoRows(",Demand (pu)", "1", "2"), Options{Demand: "Demand"}, hours("demand", "1 2"), "unknown_unit"},
		{"unmarked kelvin", twoRows(",temp", "290", "291"), Options{}, hours("temperature", "290 291"), "implausible_values"},
		{"foreign sign", twoRows(",price", "€1", "€2"), Options{}, hours("price", "1 2"), "currency"},
		{"mark from another column", twoRows(";demand;price", "6.100;1,5", "7.000;2"), Options{}, hours("demand", "6100 7000") + "; " + hours("price", "1.5 2"), ""},
		{"mark from a later row", twoRows(";demand", "6.100", "7.5"), Options{}, hours("demand", "6.1 7.5"), ""},
		{"mark from the separator", twoRows(",price", "6.125", "7"), Options{}, hours("price", "6.125 7"), ""},
		{"mark given", twoRows(";demand", "6,100", "7"), Options{Decimal: "point"}, hours("demand", "6100 7"), ""},
	})
}

func TestTableRefusals(t *testing.T) {
	plain := twoRows(",price", "1", "2")
	checkRefusals(t, "QLD1", market.Invalid, []refusal{
		{"empty", " \n\n", Options{}, "empty"},
		{"no header", "2024-03-15 00:00,1\n2024-03-15 01:00,2\n", Options{}, "no header"},
		{"no rows", "time,price\n", Options{}, "no data rows"},
		{"no values", twoRows(",price", "", "NaN"), Options{}, "no values"},
		{"no times", "price,demand\n1,2\n", Options{}, "time="},
		{"text as price", twoRows(",price", "1", "#DIV/0!"), Options{}, `line 3, column "price"…#DIV/0!`},
		{"text among numbers", twoRows(",wind", "1", "2x"), Options{}, `line 3, column "wind"…2x`},
		{"infinite", twoRows(",wind", "inf", "1"), Options{}, "line 2…finite"},
		{"huge", twoRows(",demand", "1", "2e12"), Options{}, "line 3…1e+12"},
		{"huge once converted", twoRows(",demand (GW)", "1", "2e10"), Options{}, "line 3…1e+12"},
		{"ambiguous number", twoRows(";demand", "6.100", "7"), Options{}, `line 2…"6.100" could be 6.1 or 6100…decimal=`},
		{"ambiguous quoted number", twoRows(",demand", `"6,100"`, "7"), Options{}, "line 2…decimal="},
		{"two decimal marks", twoRows(";price", "1.5", "2,5"), Options{}, "line 3…line 2"},
		{"against decimal=", twoRows(",price", "1.5", "2"), Options{Decimal: "comma"}, "line 2…decimal="},
		{"unquoted comma", twoRows(",price", "1", "1,200.5"), Options{}, "line 3, column 3"},
		{"unquoted comma before a blank", twoRows(",price,wind", "1,", "1,200.5,"), Options{}, "line 3…more cells"},
		{"short row", twoRows(",price,demand", "1,2", "3"), Options{}, `line 3, column "demand"`},
		{"clash", plain + "2024-03-15 00:00,9\n", Options{}, "2024-03-15T00:00:00+10:00…1 (line 2…9 (line 4"},
		{"another header midway", twoRows(",price,demand", "1,2", "3,4") + "time,demand,price\n", Options{}, "line 4"},
		{"two prices", twoRows(",price,RRP", "1,2", "3,4"), Options{}, `"price"…"RRP"…price=`},
		{"one name twice", twoRows(",wind,Wind", "1,2", "3,4"), Options{}, "rename"},
		{"cents of what", twoRows(",Price (cents)", "1", "2"), Options{}, "unit"},
		{"what per kWh", twoRows(",price per kWh", "1", "2"), Options{}, "unit"},
		{"gas", twoRows(",Price ($/GJ)", "1", "2"), Options{}, "unit"},
		{"scaled demand", twoRows(",Demand (100 MW)", "1", "2"), Options{}, "unit"},
		{"other currency", twoRows(",Price (EUR/MWh)", "1", "2"), Options{}, "EUR…AUD…region="},
		{"no such column", plain, Options{Demand: "load"}, `demand= names "load"…"time", "price"`},
		{"no such time", plain, Options{Time: "when"}, `time= names "when"`},
		{"one column for two", plain, Options{Price: "price", Demand: "price"}, "price= and demand="},
		{"price ahead", plain, Options{Ahead: []string{"price"}}, "ahead=…price_forecast"},
		{"bad time_marks", plain, Options{TimeMarks: "middle"}, "time_marks= takes start or end"},
		{"bad date_order", plain, Options{DateOrder: "ymd"}, "date_order="},
		{"bad decimal", plain, Options{Decimal: "dot"}, "decimal="},
		{"bad step", plain, Options{Step: market.Day}, "step="},
		{"bad timezone", plain, Options{Timezone: "Mars"}, "timezone="},
	})
	checkRefusals(t, "", market.Invalid, []refusal{{"no region", plain, Options{}, "region="}})
	checkRefusals(t, "XX", market.NotFound, []refusal{{"unknown region", plain, Options{}, `unknown region "XX"`}})
}
