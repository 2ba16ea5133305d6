package service

import (
	"cmp"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
)

const (
	sampledSeries = 10
	// sampledFirst values show how times and numbers were read, and the last one that days and months were not swapped.
	sampledFirst = 3
)

// SampleValue is one value of a file, as it was read.
type SampleValue struct {
	Region, Series string
	Span           market.Span // In the region's time.
	Value          float64
}

// sampleOf takes the first values and the last of a few series, prices and demand before the others.
func sampleOf(batches []market.Batch, regions market.Regions) (sample []SampleValue) {
	rank := func(b market.Batch) int { return slices.Index([]string{market.Demand, market.Price}, b.Name) }
	batches = slices.SortedStableFunc(slices.Values(batches), func(a, b market.Batch) int {
		return cmp.Or(cmp.Compare(rank(b), rank(a)), cmp.Compare(a.Region, b.Region), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Starts[0], b.Starts[0]))
	})
	for _, batch := range batches[:min(len(batches), sampledSeries)] {
		clock := clockOf(regions, batch.Region)
		for i, value := range batch.Values {
			if i < sampledFirst || i == len(batch.Values)-1 {
				span := batch.Interval(i)
				sample = append(sample, SampleValue{batch.Region, batch.Name, market.Span{From: clock.Local(span.From), To: clock.Local(span.To)}, value})
			}
		}
	}
	return sample
}
