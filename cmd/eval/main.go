// Command eval runs the accuracy studies on a folder of real data, and prints
// the tables of docs/accuracy.md. Name studies to run only those.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

func main() {
	folder := flag.String("data", "", "the folder of real data")
	flag.Parse()
	if err := run(context.Background(), *folder, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "eval:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, folder string, names []string) error {
	var known []string
	for _, s := range studies {
		known = append(known, s.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no study %q; the studies are %s", name, strings.Join(known, ", "))
		}
	}
	if _, err := os.Stat(folder); err != nil {
		return fmt.Errorf("give a folder of real data with make eval DATA=FOLDER; docs/accuracy.md shows its layout: %w", err)
	}
	for _, s := range studies {
		if len(names) > 0 && !slices.Contains(names, s.name) {
			continue
		}
		began := time.Now()
		rows, err := s.run(ctx, folder)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Printf("### %s\n\n", s.name)
		rows.Print(os.Stdout)
		fmt.Fprintf(os.Stderr, "%s took %s\n", s.name, time.Since(began).Round(time.Second))
	}
	return nil
}
