package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

const dayColumn = "trading_day"

// tableLocks is the first key of the advisory locks that make writers of a table take turns.
const tableLocks = 0x6d657269

// Tables that feed one derived series share a lock.
const (
	capsLock int32 = iota
	networkLock
	constraintsLock
	bidsLock
	unitDispatchLock
	unitReadingsLock
	vintagesLock
)

// writeRecords takes only the locks that it needs, so a month of bids does not hold up live dispatch.
func (im *importer) writeRecords(ctx context.Context, r market.Records) error {
	for _, part := range []struct {
		lock    int32
		present bool
		write   func() error
	}{
		{capsLock, r.PriceCaps != nil, func() error { return im.writePriceCaps(ctx, r.PriceCaps) }},
		{networkLock, r.Interconnectors != nil, func() error { return interconnectorTable.write(ctx, im, r.Interconnectors) }},
		{networkLock, r.Flows != nil, func() error { return flowTable.write(ctx, im, r.Flows.Checked(im.noteFlow)) }},
		{constraintsLock, r.ConstraintRuns != nil, func() error { return constraintRunTable.write(ctx, im, r.ConstraintRuns) }},
		{constraintsLock, r.Constraints != nil, func() error { return constraintTable.write(ctx, im, r.Constraints) }},
		{bidsLock, r.Units != nil, func() error { return unitTable.write(ctx, im, r.Units) }},
		{bidsLock, r.BidPrices != nil, func() error { return bidPriceTable.write(ctx, im, r.BidPrices) }},
		{bidsLock, r.BidQuantities != nil, func() error { return im.writeBidQuantities(ctx, r.BidQuantities) }},
		{unitDispatchLock, r.UnitDispatch != nil, func() error { return unitDispatchTable.write(ctx, im, r.UnitDispatch) }},
		{unitReadingsLock, r.UnitReadings != nil, func() error { return unitReadingTable.write(ctx, im, r.UnitReadings) }},
		{vintagesLock, r.Vintages != nil, func() error { return im.writeVintages(ctx, r.Vintages) }},
	} {
		if !part.present {
			continue
		}
		if _, err := im.tx.Exec(ctx, `SELECT pg_advisory_xact_lock($1::integer, $2::integer)`, tableLocks, part.lock); err != nil {
			return err
		}
		if err := part.write(); err != nil {
			return err
		}
	}
	return nil
}

func dispatchInterval(start time.Time) market.Span {
	return market.Span{From: start, To: start.Add(market.DispatchStep)}
}

// maxPriceCaps leaves a region's list of limits within its own bound.
const maxPriceCaps = 400

func (im *importer) writePriceCaps(ctx context.Context, caps market.Stream[market.PriceCap]) error {
	if err := priceCapTable.write(ctx, im, caps); err != nil {
		return err
	}
	stored, err := readPriceCaps(ctx, im.tx)
	if err == nil && len(stored) > maxPriceCaps {
		return market.Errorf(market.TooLarge, "there would be more than %d price caps, which is the limit", maxPriceCaps)
	}
	return err
}

var priceCapTable = table[market.PriceCap]{
	name: "price_caps", key: []string{"start"}, values: []string{"cap", "floor", "cumulative_threshold"},
	describe: func(c *market.PriceCap) (market.Span, time.Time, time.Time) {
		return dispatchInterval(c.From), c.From, c.Published
	},
	cells: func(c *market.PriceCap, cells []any) []any {
		return append(cells, c.From, c.Cap, c.Floor, number(c.CumulativeThreshold))
	},
}

// Extent is the time that a table's rows cover, real or simulated.
type Extent struct {
	Table string
	market.Span
}

// Extents lists the tables of dispatch records that have rows.
func (s *Store) Extents(ctx context.Context) ([]Extent, error) {
	var parts []string
	for _, name := range []string{flowTable.name, constraintRunTable.name, unitDispatchTable.name, unitReadingTable.name} {
		parts = append(parts, fmt.Sprintf(`SELECT '%s', min(start), max(start) + interval '5 minutes' FROM %[1]s`, name))
	}
	// A trading day opens at 18:00 UTC on the date before.
	for _, name := range []string{bidPriceTable.name, bidQuantityTable.name} {
		parts = append(parts, fmt.Sprintf(`SELECT '%s', (min(trading_day) - interval '6 hours') AT TIME ZONE 'UTC',
			(max(trading_day) + interval '18 hours') AT TIME ZONE 'UTC' FROM %[1]s`, name))
	}
	return collect(ctx, s.pool, func(e *Extent) []any { return []any{&e.Table, &e.From, &e.To} },
		`SELECT * FROM (`+strings.Join(parts, " UNION ALL ")+`) AS extents (name, first, last) WHERE first IS NOT NULL`)
}
