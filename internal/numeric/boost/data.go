package boost

import (
	"errors"
	"fmt"
	"math"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// A bin is a byte. Bin 0 holds the missing values and the others ascend.
	missingBin = 0
	valueBins  = 255

	maxRows     = 1 << 24 // Leaves each row a few bits of a histogram's sums.
	maxFeatures = 1 << 14 // A stored node has 16 bits for its feature and direction.
)

// Data is a matrix of features, binned for fitting. It is safe for concurrent use.
type Data struct {
	rows    int
	columns []column
}

type column struct {
	bins       []uint8
	edges      []float32 // Bin b holds the values up to edges[b-1]. The last edge is infinite.
	hasMissing bool
}

// NewData bins each column at up to 255 of its quantiles. The columns must be
// equally long, or Fit will refuse the result.
func NewData(columns [][]float64) *Data {
	data := &Data{columns: make([]column, len(columns))}
	for _, values := range columns {
		data.rows = max(data.rows, len(values))
	}
	entries, spare := make([]entry, data.rows), make([]entry, data.rows)
	for j, values := range columns {
		data.columns[j] = bin(values, entries, spare)
	}
	return data
}

// NewDataByRows is [NewData] for rows of the given width. It never holds a second copy of them.
func NewDataByRows(rows [][]float64, width int) *Data {
	data := &Data{rows: len(rows), columns: make([]column, width)}
	entries, spare := make([]entry, data.rows), make([]entry, data.rows)
	// A cache line's worth of columns is read in each pass.
	var block [8][]float64
	for k := range block {
		block[k] = make([]float64, len(rows))
	}
	for first := 0; first < width; first += len(block) {
		last := min(first+len(block), width)
		for i, row := range rows {
			for k, value := range row[first:last] {
				block[k][i] = value
			}
		}
		for j := first; j < last; j++ {
			data.columns[j] = bin(block[j-first], entries, spare)
		}
	}
	return data
}

func (d *Data) check() error {
	if d.rows > maxRows || len(d.columns) > maxFeatures {
		return fmt.Errorf("the most is %d rows and %d features", maxRows, maxFeatures)
	}
	for _, column := range d.columns {
		if len(column.bins) != d.rows {
			return errors.New("the columns differ in length")
		}
	}
	return nil
}

type entry = stats.Keyed[uint32]

func sortKey(value float32) uint32 {
	if value == 0 {
		value = 0 // Minus zero is zero.
	}
	bits := math.Float32bits(value)
	return bits ^ (uint32(int32(bits)>>31) | 1<<31)
}

func bin(values []float64, entries, spare []entry) column {
	entries = entries[:0]
	for row, value := range values {
		if !math.IsNaN(value) {
			entries = append(entries, entry{Key: sortKey(float32(value)), Row: uint32(row)})
		}
	}
	stats.RadixSort(entries, spare[:len(entries)])
	distinct := 1
	for i := 1; i < len(entries); i++ {
		distinct += count(entries[i].Key != entries[i-1].Key)
	}

	c := column{bins: newBytes(len(values)), hasMissing: len(entries) < len(values)}
	start := 0
	for i, e := range entries {
		c.bins[e.Row] = uint8(len(c.edges) + 1)
		if i+1 == len(entries) {
			c.edges = append(c.edges, float32(math.Inf(1)))
		} else if next := entries[i+1]; next.Key != e.Key {
			// A bin closes with its share of the remaining rows, or when every remaining value can have its own.
			distinct--
			free := valueBins - len(c.edges)
			if distinct < free || (i+1-start)*free >= len(entries)-start {
				c.edges = append(c.edges, between(float32(values[e.Row]), float32(values[next.Row])))
				start = i + 1
			}
		}
	}
	return c
}

// between returns a number that is at least low and below high, halfway if it can be.
func between(low, high float32) float32 {
	if middle := low/2 + high/2; middle >= low && middle < high {
		return middle
	}
	return low
}
