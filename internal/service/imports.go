package service

import (
	"context"
	"io"
	"slices"

	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
)

// concurrentImports bounds memory, since a file is read whole before it is stored. Others wait their turn.
const concurrentImports = 2

// Import reports what a file held and what became of it. A row is an interval of one region.
type Import struct {
	Format                       string
	Regions                      []string
	Columns                      []ingest.Column
	Span                         market.Span // In the first region's time.
	Inserted, Updated, Unchanged int
	DryRun                       bool
	Warnings                     []market.Warning
}

// Rows returns the number of rows read.
func (i Import) Rows() int { return i.Inserted + i.Updated + i.Unchanged }

// Import stores all of a file or none of it.
func (s *Service) Import(ctx context.Context, body io.Reader, options ingest.Options, dryRun bool) (Import, error) {
	select {
	case s.importing <- struct{}{}:
		defer func() { <-s.importing }()
	case <-ctx.Done():
		return Import{}, ctx.Err()
	}
	regions, err := s.Regions(ctx)
	if err != nil {
		return Import{}, err
	}
	file, err := ingest.Read(ctx, body, regions, options)
	if err != nil {
		return Import{}, err
	}
	result := Import{Format: file.Format, Columns: file.Columns, DryRun: dryRun}
	for _, batch := range file.Batches {
		result.Span = result.Span.Union(batch.Span())
		result.Regions = append(result.Regions, batch.Region)
	}
	result.Regions = slices.Compact(slices.Sorted(slices.Values(result.Regions)))
	for _, id := range slices.Backward(result.Regions) {
		region, err := regions.Find(id)
		if err != nil {
			return Import{}, err
		}
		if region.Simulated {
			return Import{}, market.Errorf(market.Conflict, "%s is a simulated market, and its generator would overwrite the file's values; create a region for them with PUT /v1/regions/{id}", id)
		}
		result.Span = market.Span{From: region.Local(result.Span.From), To: region.Local(result.Span.To)}
	}
	defer s.cache.drop()
	stored, err := s.store.Import(ctx, file.Batches, s.Now(), dryRun)
	result.Inserted, result.Updated, result.Unchanged = stored.Inserted, stored.Updated, stored.Unchanged
	result.Warnings = slices.Concat(file.Warnings, stored.Warnings)
	return result, err
}
