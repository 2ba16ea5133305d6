package ingest

import (
	"fmt"
	"html"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The styles of the test workbooks, by their number in a cell's s attribute.
const workbookStyles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d/mm/yyyy\ h:mm"/><numFmt numFmtId="165" formatCode="[$$-C09]0.0 &quot;MWh&quot;;[Red]\-0"/></numFmts>
<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="165"/><xf numFmtId="9"/></cellXfs></styleSheet>`

var styleNumbers = map[string]int{"stamp": 1, "date": 2, "clock": 3, "money": 4, "percent": 5}

// sheetXML writes rows of cells between bars. A cell is text, a number, a style and a number as in stamp:45366, or XML.
func sheetXML(rows string) string {
	var text strings.Builder
	for r, line := range strings.Split(rows, "\n") {
		fmt.Fprintf(&text, `<row r="%d">`, r+1)
		for c, content := range strings.Split(line, "|") {
			place := fmt.Sprintf("%c%d", 'A'+c, r+1)
			style, number, _ := strings.Cut(content, ":")
			switch _, err := strconv.ParseFloat(content, 64); {
			case content == "" || content[0] == '<':
				text.WriteString(content)
			case err == nil:
				fmt.Fprintf(&text, `<c r="%s"><v>%s</v></c>`, place, content)
			case styleNumbers[style] != 0:
				fmt.Fprintf(&text, `<c r="%s" s="%d"><v>%s</v></c>`, place, styleNumbers[style], number)
			default:
				fmt.Fprintf(&text, `<c r="%s" t="inlineStr"><is><t>%s</t></is></c>`, place, html.EscapeString(content))
			}
		}
		text.WriteString("</row>")
	}
	return "<worksheet><sheetData>" + text.String() + "</sheetData></worksheet>"
}

// workbookOf packs names and rows, given in turn. A sheet named Hidden is hidden.
func workbookOf(t testing.TB, from1904 bool, sheets ...string) string {
	t.Helper()
	parts := []string{
		"xl/styles.xml", workbookStyles,
		"xl/sharedStrings.xml", `<sst><si><t>time</t></si><si><r><t>pri</t></r><r><t>ce_x000D_</t></r><rPh><t>sound</t></rPh></si></sst>`,
	}
	var listed, links string
	for i := 0; i < len(sheets); i += 2 {
		state := map[bool]string{true: "hidden", false: "visible"}[sheets[i] == "Hidden"]
		listed += fmt.Sprintf(`<sheet name="%s" state="%s" r:id="link%d"/>`, sheets[i], state, i)
		links += fmt.Sprintf(`<Relationship Id="link%d" Type="relationships/worksheet" Target="worksheets/%[1]d.xml"/>`, i)
		parts = append(parts, fmt.Sprintf("xl/worksheets/%d.xml", i), sheetXML(sheets[i+1]))
	}
	return zipOf(t, append(parts,
		"xl/workbook.xml", fmt.Sprintf(`<workbook><workbookPr date1904="%t"/><sheets>%s</sheets></workbook>`, from1904, listed),
		"xl/_rels/workbook.xml.rels", "<Relationships>"+links+"</Relationships>")...)
}

// By hand: 2024-03-15 is 45,366 days after 1899-12-30, and 43,904 after 1904-01-01.
const twoHours = "time|price\nstamp:45366|1\nstamp:45366.041666666664|2"

func TestWorkbooks(t *testing.T) {
	one := func(rows string) string { return workbookOf(t, false, "Data", rows) }
	second := func(content string) string { return one(strings.TrimSuffix(twoHours, "2") + content) }
	want, later := hours("price", "1 2"), "time|price\nstamp:45366.083333333336|3\nstamp:45366.125|4"
	checkReadings(t, "QLD1", []reading{
		{"dates", one(twoHours), Options{}, want, ""},
		{"a hair off", one("time|price\nstamp:45365.99999999|1\nstamp:45366.04166668|2"), Options{}, want, ""},
		{"a style that hides the time", one(strings.ReplaceAll(twoHours, "stamp", "date")), Options{}, want, ""},
		{"from 1904", workbookOf(t, true, "Data", strings.ReplaceAll(twoHours, "45366", "43904")), Options{}, want, ""},
		{"from 1904 with no style", workbookOf(t, true, "Data", strings.ReplaceAll(twoHours, "stamp:45366", "43904")), Options{}, want, ""},
		{"date and time apart", one("date|time|price\ndate:45365|clock:1|1\ndate:45366|clock:4.1666666666666664E-2|2"), Options{TimeMarks: "start"}, want, ""},
		{"shared strings", one(strings.Replace(twoHours, "time|price", `<c t="s"><v>0</v></c>|<c t="s"><v>1</v></c>`, 1)), Options{}, want, ""},
		{"a formula", second("<c><f>B2*2</f><v>2</v></c>"), Options{}, want, ""},
		{"full precision", second("money:84.249999999999986"), Options{}, hours("price", "1 84.24999999999999"), ""},
		{"three decimals beside a comma", one("time|price|wind\nstamp:45366|1.234|0,5\nstamp:45366.041666666664|2|1"), Options{}, hours("price", "1.234 2") + "; " + hours("wind", "0.5 1"), ""},
		{"per cent", one("time|Cloud (%)\nstamp:45366|percent:0.07\nstamp:45366.041666666664|percent:1"), Options{}, hours("cloud", "7 100"), ""},
		{"not available", second(`<c t="e"><v>#N/A</v></c>`), Options{}, hours("price", "1"), "missing_values"},
		{"an empty last cell", second(""), Options{}, hours("price", "1"), "missing_values"},
		{"all in column A", one(twoRows(";price", "1,0", "2")), Options{}, want, ""},
		{"notes first", workbookOf(t, false, "Notes", "Updated|date:45366|3\ntime|the start", "Empty", "", "Data", twoHours), Options{}, want, "skipped_sheet"},
		{"a sheet for each period", workbookOf(t, false, "B", later, "A", twoHours), Options{}, hours("price", "1 2 3 4"), ""},
		{"hidden", workbookOf(t, false, "Hidden", later, "A", twoHours), Options{}, want, "skipped_sheet"},
		{"named", workbookOf(t, false, "A", later, "Hidden", twoHours), Options{Sheet: "hidden"}, want, ""},
		{"in a zip", zipOf(t, "a.xlsx", one(twoHours), "~$a.xlsx", "\x00"), Options{}, want, ""},
		{"no workbook", twoRows(",price", "1", "2"), Options{Sheet: "A"}, want, "ignored_option"},
		{
			"AEMO", one("REGION|SETTLEMENTDATE|RRP|PERIODTYPE\nQLD1|stamp:45366|1|TRADE\nQLD1|stamp:45366.003472222219|2|TRADE"), Options{},
			"QLD1 price 5m 2024-03-14 23:55: 1 2", "",
		},
		{"IESO", one("|\\\\Report\n|Date|Hour|HOEP\n|date:45366|24|1"), Options{Region: "ON"}, "ON price 1h 2024-03-15 23:00: 1", "skipped_column"},
	})
	checkRefusals(t, "QLD1", market.Invalid, []refusal{
		{"an error cell", one("\n\n" + twoHours + "\n\nstamp:45366.125|" + `<c t="e"><v>#DIV/0!</v></c>`), Options{}, `sheet "Data": line 7, column "price"…#DIV/0!`},
		{"a formula never worked out", second("<c><f>B2*2</f><v/></c>"), Options{}, "line 3…no saved result"},
		{"a price shown as a date", second("date:84"), Options{}, "line 3…not a number"},
		{"a summary", workbookOf(t, false, "A", twoHours, "Days", "day|price\ndate:45366|1\ndate:45367|2"), Options{}, `sheet "Days"…sheet=`},
		{"no such sheet", one(twoHours), Options{Sheet: "B"}, `sheet= names "B"…"Data"`},
		{"only notes", one("Hello"), Options{}, "no header"},
		{"nothing", one(""), Options{}, "no visible sheet"},
		{"a missing string", second(`<c t="s"><v>2</v></c>`), Options{}, "damaged"},
		{"cells out of order", second(`<c r="A3"><v>2</v></c>`), Options{}, "damaged"},
		{"broken XML", second("<c><v>2</c"), Options{}, "damaged"},
	})
	checkRefusals(t, "QLD1", market.TooLarge, []refusal{
		{"an endless cell", second("<c><v>" + strings.Repeat("1", 2<<20) + "</v></c>"), Options{}, "1 MiB"},
	})
}

func TestAnyDateCellReadsBack(t *testing.T) {
	testkit.CheckProperty(t, func(r *rapid.T) {
		const step = 5 * time.Minute
		start := time.Unix(0, 0).Add(time.Duration(rapid.IntRange(0, 13_000_000).Draw(r, "interval")) * step)
		from1904, zero := rapid.Bool().Draw(r, "1904"), time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
		if from1904 {
			zero = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
		}
		serial := start.Sub(zero).Hours()/24 + rapid.Float64Range(-1e-6, 1e-6).Draw(r, "error")
		book := workbookOf(t, from1904, "Data", fmt.Sprintf("time|price\nstamp:%.17g|1", serial))
		if got := mustRead(t, book, Options{Region: "UTC", Step: step}).Batches[0].Starts[0]; got != start.Unix() {
			r.Fatalf("got %v, want %v", time.Unix(got, 0).UTC(), start.UTC())
		}
	})
}
