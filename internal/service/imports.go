package service

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// TableCounts is what an import brought to one table.
type TableCounts = store.TableCounts

// Import reports what a file held and what became of it.
type Import struct {
	store.Counts
	Format   string
	Regions  []string
	Columns  []ingest.Column
	Sample   []SampleValue
	Tables   []TableCounts
	Skipped  []ingest.SkippedTable
	Span     market.Span // In the first region's time. For a file with no intervals, the instant at which it was made.
	DryRun   bool
	Warnings []market.Warning
}

// Import stores all of a file or none of it.
func (s *Service) Import(ctx context.Context, body io.Reader, options ingest.Options, dryRun bool) (Import, error) {
	if err := s.importing.Enter(ctx); err != nil {
		return Import{}, err
	}
	defer s.importing.Leave()
	return s.importNow(ctx, body, options, dryRun)
}

// importFetched is Import for a sync's file, which is never turned away.
func (s *Service) importFetched(ctx context.Context, body io.Reader, options ingest.Options) (Import, error) {
	if err := s.importing.Await(ctx); err != nil {
		return Import{}, err
	}
	defer s.importing.Leave()
	return s.importNow(ctx, body, options, false)
}

func (s *Service) importNow(ctx context.Context, body io.Reader, options ingest.Options, dryRun bool) (Import, error) {
	regions, err := s.Regions(ctx)
	if err != nil {
		return Import{}, err
	}
	options.Now = s.Now()
	file, err := ingest.Read(ctx, body, regions, options)
	if err != nil {
		return Import{}, err
	}
	defer file.Close()
	warnings, err := s.checkDates(file.Batches, regions)
	if err != nil {
		return Import{}, err
	}
	for _, batch := range file.Batches {
		if err := refuseSimulated(regions, batch.Region); err != nil {
			return Import{}, err
		}
	}
	file.Records.Vintages = file.Records.Vintages.Checked(func(v market.Vintage) error { return refuseSimulated(regions, v.Subject) })
	defer s.cache.drop()
	stored, err := s.store.Import(ctx, file.Batches, file.Records, s.Now(), dryRun)
	result := Import{
		Counts: stored.Counts, Format: file.Format, Columns: file.Columns, Tables: stored.Tables, Skipped: file.Skipped,
		Sample: sampleOf(file.Batches, regions), DryRun: dryRun, Warnings: slices.Concat(file.Warnings, warnings, stored.Warnings),
	}
	result.locate(regions, stored.Subjects, cmp.Or(file.Created, options.Now.Truncate(time.Second)))
	return result, err
}

func refuseSimulated(regions market.Regions, id string) error {
	if isSimulated(regions, id) {
		return market.Errorf(market.Conflict, "%s is a simulated market, and its generator would overwrite the file's values; create a region for them with PUT /v1/regions/{id}", id)
	}
	return nil
}

// locate says which regions and times the import covers.
func (i *Import) locate(regions market.Regions, subjects []string, made time.Time) {
	i.Regions = slices.DeleteFunc(subjects, func(id string) bool { return clockOf(regions, id) == nemClock })
	for _, table := range i.Tables {
		i.Span = i.Span.Union(table.Span)
	}
	if i.Span.Empty() {
		i.Span = market.Span{From: made, To: made}
	}
	clock := nemClock
	if len(i.Regions) > 0 {
		clock = clockOf(regions, i.Regions[0])
	}
	i.Span = market.Span{From: clock.Local(i.Span.From), To: clock.Local(i.Span.To)}
}

// furthestPrice leaves ample room for day-ahead markets, whose prices are known before their time.
const furthestPrice = 31 * market.Day

// checkDates looks for a mistyped date at the end of the prices, because forecasts start from the latest one.
func (s *Service) checkDates(batches []market.Batch, regions market.Regions) (warnings []market.Warning, err error) {
	for _, batch := range batches {
		if batch.Name != market.Price {
			continue
		}
		region, err := regions.Find(batch.Region)
		if err != nil {
			return nil, err
		}
		count := len(batch.Starts)
		last := batch.Interval(count - 1).From
		if last.Sub(s.Now()) > furthestPrice {
			return nil, market.Errorf(market.Invalid, "the file has a price of %s for %s, more than %d days from now; correct that date, or import a forecast under another name",
				region.ID, region.Stamp(last), furthestPrice/market.Day)
		}
		if count > 1 && last.Sub(batch.Interval(count-2).To) > forecast.MaxSilence {
			warnings = append(warnings, market.Warnf("stray_row", "the last price of %s, for %s, stands alone after a long gap; if its date is wrong, give forecasts an as_of",
				region.ID, region.Stamp(last)))
		}
	}
	return warnings, nil
}
