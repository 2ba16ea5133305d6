package backtest

import (
	"encoding/csv"
	"io"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
)

// CSV writes rows under the header model,origin,start,end,actual,mean,median,q…,p_above.
type CSV struct{ writer *csv.Writer }

// NewCSV writes the header. A failure to do so shows in a later call.
func NewCSV(w io.Writer, readout forecast.Readout) CSV {
	table := CSV{csv.NewWriter(w)}
	_ = table.writer.Write(append([]string{"model", "origin", "start", "end", "actual"}, readout.Columns()...))
	return table
}

// Write adds a row.
func (c CSV) Write(row Row) error {
	cells := []string{row.Model, row.Origin.Format(time.RFC3339), row.Start.Format(time.RFC3339), row.End.Format(time.RFC3339), forecast.FormatNumber(row.Actual)}
	return c.writer.Write(append(cells, row.Cells()...))
}

// Flush writes what is buffered.
func (c CSV) Flush() error {
	c.writer.Flush()
	return c.writer.Error()
}
