package service

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
)

// SeriesCoverage describes what is stored of one series at one step.
type SeriesCoverage struct {
	market.Key
	Region   *market.Region
	Span     market.Span
	Age      time.Duration // Since the end of the last interval.
	Stored   int           // Intervals.
	Missing  int           // Intervals.
	Gaps     []market.Span // The latest ones.
	GapCount int           // Listed or not.
	Credit   string
}

// Extent is the time that a table of dispatch records covers.
type Extent = store.Extent

// Coverage describes what is stored.
type Coverage struct {
	Series   []SeriesCoverage
	Vintages []VintageSeries
	Tables   []Extent // Of all regions.
}

// Coverage describes a region's data, or that of all regions if id is empty. A brief description counts no intervals or gaps.
func (s *Service) Coverage(ctx context.Context, id string, brief bool) (all Coverage, err error) {
	if _, id, err = s.optionalRegion(ctx, id); err != nil {
		return Coverage{}, err
	}
	if !brief {
		if err := turns.Take(ctx); err != nil {
			return Coverage{}, err
		}
	}
	current, err := s.cache.directory(ctx)
	if err != nil {
		return Coverage{}, err
	}
	for _, region := range current.stored {
		if id != "" && region.ID != id {
			continue
		}
		for _, series := range region.Series {
			described := SeriesCoverage{Key: series.Key, Region: region.Region, Span: series.Span, Age: s.Now().Sub(series.Span.To), Credit: series.Credit}
			if !brief {
				gaps, err := s.store.Gaps(ctx, series)
				if err != nil {
					return Coverage{}, err
				}
				described.Stored = int(series.Span.To.Sub(series.Span.From)/series.Step) - gaps.Missing
				described.Missing, described.Gaps, described.GapCount = gaps.Missing, gaps.Latest, gaps.Count
			}
			all.Series = append(all.Series, described)
		}
	}
	if all.Vintages, err = s.vintageSeries(ctx, id); err != nil {
		return Coverage{}, err
	}
	all.Tables, err = s.store.Extents(ctx)
	return all, err
}
