package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/meritcast/meritcast/internal/market"
)

const tableTime = "2006-01-02 15:04"

// printTable aligns its cells to the right, as suits numbers.
func printTable(out io.Writer, rows [][]string) error {
	writer := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		fmt.Fprintln(writer, strings.Join(row, "\t")+"\t")
	}
	return writer.Flush()
}

func printWarnings(cmd *cobra.Command, prefix string, warnings []market.Warning) {
	for _, warning := range warnings {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s%s (%s)\n", prefix, warning.Message, warning.Code)
	}
}

// progress shows a bar from its first advance, and only on a terminal.
type progress struct {
	mutex sync.Mutex
	bar   *progressbar.ProgressBar
	done  float64
}

const progressSteps = 1000

func newProgress(cmd *cobra.Command, label string) *progress {
	file, ok := cmd.ErrOrStderr().(*os.File)
	return &progress{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetVisibility(ok && term.IsTerminal(int(file.Fd()))),
		progressbar.OptionSetDescription(label), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
	)}
}

func (p *progress) advance(done float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done = max(p.done, done)
	_ = p.bar.Set(int(p.done * progressSteps))
}

func (p *progress) finish() { _ = p.bar.Clear() }

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func title(region string, simulated bool) string {
	if simulated {
		return region + " (simulated)"
	}
	return region
}
