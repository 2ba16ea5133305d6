package ingest

import (
	"bufio"
	"errors"
	"io"
	"time"

	"github.com/meritcast/meritcast/internal/ingest/delimited"
	"github.com/meritcast/meritcast/internal/market"
)

// layout is what a publisher's table implies without saying it.
type layout struct {
	format string
	edge   edge           // Zero leaves it to the options and the header.
	zone   *time.Location // Nil leaves it to the options and the header.
	stamps *heading       // Nil leaves it to the options and the header.
	filter *rowFilter
	// steps finds the step of each row where the options do not give it.
	steps func(t *table, line timeline) ([]stretch, error)
}

// rowFilter keeps only the rows that have a word in a column.
type rowFilter struct {
	heading
	keep    string
	dropped sighting
}

// layouts lists the publishers' tables, each known by its header.
func layouts() []func(headings) (layout, bool) {
	return []func(headings) (layout, bool){aemoLayout}
}

func layoutOf(hs headings) layout {
	for _, recognise := range layouts() {
		if found, ok := recognise(hs); ok {
			return found
		}
	}
	return layout{format: FormatTable, steps: plainSteps}
}

// table is one delimited file as it is read.
type table struct {
	upload *upload
	from   source
	header
	layout       layout
	times        timeColumns
	regionColumn *heading
	values       []*valueColumn
	usualWidth   int
	groups       []*group          // In order of first appearance.
	groupsByText map[string]*group // By the region column's text.
	notes        sighting          // Totals and remarks among the rows.
}

// group holds one region's rows in the file's order.
type group struct {
	region *market.Region
	rows   []row
	ends   []row    // One for each row, if a column gives the ends.
	values []values // One for each of the table's value columns.
}

func (u *upload) readTable(from source, r io.Reader) error {
	buffered := bufio.NewReaderSize(r, sampleBytes)
	opening, err := buffered.Peek(sampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	top, err := findHeader(opening, len(opening) < sampleBytes, u.Time)
	if err != nil {
		return err
	}
	t := &table{upload: u, from: from, header: top, layout: layoutOf(top.headings), groupsByText: map[string]*group{}}
	t.reportHeader()
	if err := t.plan(); err != nil {
		return err
	}
	if err := t.readRows(delimited.NewReader(buffered, t.separator)); err != nil {
		return err
	}
	for _, stage := range []func() error{t.settleDates, t.settleEdge, t.settleColumns, t.settleDecimals} {
		if err := stage(); err != nil {
			return err
		}
	}
	for _, g := range t.groups {
		if err := t.deliver(g); err != nil {
			return err
		}
	}
	u.describe(t.layout.format, t.describeColumns())
	return nil
}

// plan gives each column its part.
func (t *table) plan() error {
	if err := t.planTimes(); err != nil {
		return err
	}
	t.regionColumn = t.headings.first(heading.isRegion)
	if t.regionColumn == nil && t.upload.region == nil {
		return invalid("the file does not say which region it is for; add region=, or a column named region")
	}
	return t.planValues()
}

func (t *table) describeColumns() []Column {
	columns := make([]Column, len(t.headings))
	for i, h := range t.headings {
		columns[i].Header = h.text
		if t.times.uses(h) {
			columns[i].Series = "time"
		}
	}
	if t.regionColumn != nil {
		columns[t.regionColumn.index].Series = "region"
	}
	for _, column := range t.values {
		columns[column.index].Series = column.series
	}
	return columns
}

// groupFor returns the group of the region that a row belongs to.
func (t *table) groupFor(record delimited.Record) (*group, error) {
	text := ""
	if t.regionColumn != nil {
		text = record.Cell(t.regionColumn.index)
	}
	if g, ok := t.groupsByText[text]; ok {
		return g, nil
	}
	region, err := t.findRegion(record.Line, text)
	if err != nil {
		return nil, err
	}
	g, ok := t.groupsByText[region.ID]
	if !ok {
		g = &group{region: region, values: make([]values, len(t.values))}
		t.groups = append(t.groups, g)
	}
	t.groupsByText[text], t.groupsByText[region.ID] = g, g
	return g, nil
}

func (t *table) findRegion(line int, text string) (*market.Region, error) {
	named := t.upload.region
	switch {
	case text == "" && named == nil:
		return nil, t.regionColumn.errorf(line, "the region is blank; fill it in, or add region=")
	case text == "" || named != nil && market.RegionID(text) == named.ID:
		return named, nil
	case named != nil:
		return nil, t.regionColumn.errorf(line, "the row is for %s, but region= says %s; leave region= out, or send that region's file", market.Quote(text), named.ID)
	}
	region, err := t.upload.regions.Find(text)
	if err != nil {
		return nil, market.Errorf(market.CodeOf(err), "line %d, %v: %v", line, t.regionColumn, err)
	}
	return region, nil
}

func (t *table) warn(code, format string, args ...any) {
	t.upload.warnings.add(t.from, code, format, args...)
}
