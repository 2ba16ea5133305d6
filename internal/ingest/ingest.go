// Package ingest turns files into market records.
package ingest

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// MaxUpload is the largest file, in bytes.
const MaxUpload = 512 << 20

// Options say what a file does not.
type Options struct {
	Region                           string
	TimeMarks                        string
	Time, Price, Demand, Temperature string
	Ahead                            []string
	Step                             time.Duration
	DateOrder                        string
	Decimal                          string
	Timezone                         string
}

// Column says how one column was read.
type Column struct{ Header, Series string }

// File is what an upload holds.
type File struct {
	Format   string
	Batches  []market.Batch
	Columns  []Column
	Warnings []market.Warning
}

// Read reads an AEMO monthly file, or a clean CSV in order of time.
func Read(ctx context.Context, r io.Reader, regions market.Regions, options Options) (File, error) {
	reader := csv.NewReader(io.LimitReader(r, MaxUpload))
	reader.TrimLeadingSpace = true
	rows, err := reader.ReadAll()
	if _, broken := errors.AsType[*csv.ParseError](err); broken {
		return File{}, market.Errorf(market.Invalid, "%v", err)
	} else if err != nil {
		return File{}, fmt.Errorf("read the file: %w", err)
	}
	if len(rows) < 3 {
		return File{}, market.Errorf(market.Invalid, "the file needs a header and two rows")
	}
	file := File{Format: "table"}
	id, clock := options.Region, 0
	if len(rows[0]) > 1 && strings.EqualFold(rows[0][0], "region") {
		id, clock = rows[1][0], 1
	}
	region, err := regions.Find(id)
	if err != nil {
		return File{}, err
	}
	if rows[0][clock] == "SETTLEMENTDATE" {
		file.Format, options.Price, options.Demand, options.TimeMarks = "aemo-price-and-demand", "RRP", "TOTALDEMAND", "end"
	}
	var stamps []int64
	for i, row := range rows[1:] {
		t, err := region.ParseTime(fmt.Sprint("line ", i+2), strings.ReplaceAll(row[clock], "/", "-"))
		if err != nil {
			return File{}, err
		}
		stamps = append(stamps, t.Unix())
	}
	step := cmp.Or(options.Step, time.Duration(stamps[1]-stamps[0])*time.Second)
	var shift int64
	if options.TimeMarks == "end" {
		shift = int64(step / time.Second)
	}
	for column := clock + 1; column < len(rows[0]); column++ {
		header := rows[0][column]
		batch := market.Batch{Region: region.ID, Key: market.Key{Name: market.SeriesName(header), Step: step, Timing: market.Observed}}
		switch {
		case header == options.Price:
			batch.Name = market.Price
		case header == options.Demand:
			batch.Name = market.Demand
		case slices.Contains(options.Ahead, header):
			batch.Timing = market.Ahead
		}
		for i, row := range rows[1:] {
			if value, err := strconv.ParseFloat(row[column], 64); err == nil {
				batch.Starts, batch.Values = append(batch.Starts, stamps[i]-shift), append(batch.Values, value)
			}
		}
		if len(batch.Starts) > 0 {
			file.Batches, file.Columns = append(file.Batches, batch), append(file.Columns, Column{header, batch.Name})
		}
	}
	return file, cmp.Or(ctx.Err(), market.CheckStep(step))
}
