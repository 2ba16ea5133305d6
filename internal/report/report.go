// Package report prints the Markdown tables of the accuracy studies and benchmarks.
package report

import (
	"fmt"
	"io"
	"strings"
)

// Table is a header and its rows.
type Table []string

// New starts a table. The columns are separated by " | ".
func New(columns string) Table {
	return Table{columns, strings.Repeat("--- | ", strings.Count(columns, " | ")) + "---"}
}

// Addf adds a row, whose cells are separated by " | ".
func (t *Table) Addf(format string, args ...any) { *t = append(*t, fmt.Sprintf(format, args...)) }

// Print writes the table and a blank line.
func (t *Table) Print(out io.Writer) {
	for _, row := range *t {
		fmt.Fprintf(out, "| %s |\n", row)
	}
	fmt.Fprintln(out)
}
