// Package dataset reads real market files straight into memory, for the
// accuracy studies, the benchmarks and the tests. The service does not use it.
package dataset

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
)

// Read returns the history that the files at paths hold for region, with its preset neighbours and any vintages.
func Read(ctx context.Context, region *market.Region, options ingest.Options, paths []string) (*market.History, error) {
	regions := market.Regions{region}
	for _, id := range region.Neighbours {
		if neighbour, err := market.NewRegion(id, market.Settings{}); err == nil {
			regions = append(regions, neighbour)
		}
	}
	read, err := readFiles(ctx, regions, options, paths)
	if err != nil {
		return nil, err
	}
	return market.HistoryOf(region, read.batches, read.vintages...), nil
}

// contents is what files hold for a history.
type contents struct {
	batches  []market.Batch
	vintages []market.Vintage
	flows    []market.Flow
}

func readFiles(ctx context.Context, regions market.Regions, options ingest.Options, paths []string) (all contents, err error) {
	for _, path := range paths {
		source, err := os.Open(path)
		if err != nil {
			return all, err
		}
		file, err := ingest.Read(ctx, source, regions, options)
		source.Close()
		if err != nil {
			return all, fmt.Errorf("%s: %w", path, err)
		}
		flows, flowErr := file.Records.Flows.Collect()
		vintages, err := file.Records.Vintages.Collect()
		file.Close()
		if err := cmp.Or(flowErr, err); err != nil {
			return all, fmt.Errorf("%s: %w", path, err)
		}
		all = contents{append(all.batches, file.Batches...), append(all.vintages, vintages...), append(all.flows, flows...)}
	}
	return all, nil
}

// Preset is [Read] for a preset region, whose publishers' files need no options.
func Preset(ctx context.Context, id string, paths []string) (*market.History, error) {
	region, err := market.NewRegion(id, market.Settings{})
	if err != nil {
		return nil, err
	}
	return Read(ctx, region, ingest.Options{}, paths)
}

// MonthlyFiles returns a region's files in folder/nem/id for the months first to last, written YYYYMM.
func MonthlyFiles(folder, id, first, last string) ([]string, error) {
	name := func(month string) string { return fmt.Sprintf("PRICE_AND_DEMAND_%s_%s.csv", month, id) }
	folder = filepath.Join(folder, "nem", id)
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("the data folder lacks AEMO's monthly files for %s: %w", id, err)
	}
	var paths []string
	for _, entry := range entries {
		if entry.Name() >= name(first) && entry.Name() <= name(last) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	if len(paths) == 0 || filepath.Base(paths[0]) != name(first) || filepath.Base(paths[len(paths)-1]) != name(last) {
		return nil, fmt.Errorf("%s must hold the files from %s to %s", folder, name(first), name(last))
	}
	return paths, nil
}
