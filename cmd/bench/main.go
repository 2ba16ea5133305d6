// Command bench measures speed on a folder of real data, and prints the tables
// of docs/speed.md. Name benchmarks to run only those.
package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/report"
)

type bench struct {
	folder, binary string
}

func main() {
	var b bench
	flag.StringVar(&b.folder, "data", "", "the folder of real data")
	flag.StringVar(&b.binary, "binary", "bin/meritcast", "the built service")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b bench) run(ctx context.Context, names []string) error {
	benchmarks := map[string]func(context.Context) (report.Table, error){
		"quantreg": b.quantreg, "lear": b.lear, "trees": b.trees, "service": b.service, "market": b.market, "imports": b.imports, "schedules": b.schedules,
		"load": b.load, "load-equations": b.loadEquations, "load-quantiles": b.loadQuantiles, "forward-load": b.forwardLoad,
		"regressions": b.regressions, "scenarios": b.scenarios, "averse": b.averse, "studies": b.studies, "bidding": b.bidding, "dashboard": b.dashboard,
		"serving": b.serving, "growth": b.growth, "soak": b.soak, "capacity": b.capacity,
	}
	all := slices.Sorted(maps.Keys(benchmarks))
	if len(names) == 0 {
		names = all
	}
	fmt.Printf("%d cores, %s/%s, %s\n\n", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	for _, name := range names {
		measure, ok := benchmarks[name]
		if !ok {
			return fmt.Errorf("there is no benchmark %q; the benchmarks are %s", name, strings.Join(all, ", "))
		}
		table, err := measure(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Printf("### %s\n\n", name)
		table.Print(os.Stdout)
	}
	return nil
}

// timings runs work so many times, and returns the times taken in rising order.
func timings(count int, work func() error) ([]time.Duration, error) {
	times := make([]time.Duration, count)
	for i := range times {
		began := time.Now()
		if err := work(); err != nil {
			return nil, err
		}
		times[i] = time.Since(began)
	}
	slices.Sort(times)
	return times, nil
}
