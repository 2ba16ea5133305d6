package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/service"
)

func backtestCommand() *cobra.Command {
	var (
		shared        forecastFlags
		request       service.BacktestRequest
		forecastsPath string
	)
	command := &cobra.Command{
		Use:     "backtest REGION --from DATE --to DATE",
		Short:   "Replay past forecasts and score them",
		Example: "  meritcast backtest QLD1 --from 2024-05-01 --to 2025-04-30",
		RunE: func(cmd *cobra.Command, _ []string) error {
			request.Region, request.Horizon, request.Step = shared.region, shared.horizon, shared.step
			request.Target, request.Levels, request.Threshold = forecast.Target(shared.target), shared.levels, shared.threshold
			return runOnce(cmd, func(svc *service.Service) error {
				var result backtest.Result
				bar := newProgress(cmd, "backtesting")
				err := writeWhole(forecastsPath, func(forecasts io.Writer) (err error) {
					result, err = svc.Backtest(cmd.Context(), request, forecasts, bar.advance)
					return err
				})
				bar.finish()
				if err != nil {
					return err
				}
				defer printWarnings(cmd, "", result.Warnings)
				if shared.format == "json" {
					return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
				}
				return printBacktest(cmd.OutOrStdout(), result)
			})
		},
	}
	shared.register(command, "table", "json")
	flags := command.Flags()
	flags.StringSliceVar(&request.Models, "models", nil, "the models to compare (default auto,naive,history)")
	flags.StringVar(&request.From, "from", "", "the first origin; a date means its midnight")
	flags.StringVar(&request.To, "to", "", "the last day with origins")
	flags.StringVar(&request.Every, "every", "24h", "the time between origins")
	flags.StringVar(&request.Refit, "refit", "", "the days between fits, such as 7d (default each model's live schedule)")
	flags.StringSliceVar(&request.Hindsight, "hindsight", nil, "series whose real future values the models may see")
	flags.StringVar(&forecastsPath, "forecasts", "", "also write every forecast to this CSV file")
	return command
}

// writeWhole replaces the file at path only if write succeeds. With no path, write gets a nil writer.
func writeWhole(path string, write func(io.Writer) error) error {
	if path == "" {
		return write(nil)
	}
	target := path
	// Renaming over a device, pipe or link would replace it.
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() {
		target = filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
		defer os.Remove(target)
	}
	file, err := os.Create(target)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if err := errors.Join(write(file), file.Close()); err != nil || target == path {
		return err
	}
	return os.Rename(target, path)
}

func printBacktest(out io.Writer, result backtest.Result) error {
	fmt.Fprintf(out, "%s %s in %s: %d origins from %s, %s ahead at step %s; %d of %d outcomes above %s\n\n",
		title(result.Region, result.Simulated), result.Target, result.Unit, result.Origins, result.From.Format(time.DateOnly), result.Horizon, result.Step,
		result.Models[0].Overall.Spikes, result.Models[0].Overall.Count, forecast.FormatNumber(result.Threshold))
	scores := [][]string{{"model", "pinball", "MAE", "vs naive", "RMSE", "bias", "sMAPE", "Brier", "AUC"}}
	coverage := [][]string{{"coverage"}}
	for _, level := range result.Quantiles {
		coverage[0] = append(coverage[0], "q"+forecast.FormatNumber(level))
	}
	for _, model := range result.Models {
		s := model.Overall
		scores = append(scores, []string{
			model.Name, fixed(&s.Pinball, 2), fixed(&s.MAE, 2), fixed(s.RelativeMAE, 3), fixed(&s.RMSE, 1),
			fixed(&s.Bias, 2), percent(s.SMAPE / 100), fixed(&s.Brier, 5), fixed(s.AUC, 3),
		})
		row := []string{model.Name}
		for _, level := range result.Quantiles {
			row = append(row, percent(s.Coverage[forecast.FormatNumber(level)]))
		}
		coverage = append(coverage, row)
	}
	tests := [][]string{{"Diebold-Mariano", "loss", "difference", "statistic", "p"}}
	for _, test := range result.DieboldMariano {
		tests = append(tests, []string{test.Model + " - " + test.Against, test.Loss, fixed(&test.MeanDifference, 2), fixed(test.Statistic, 2), fixed(test.PValue, 4)})
	}
	err := printTable(out, scores)
	for _, table := range [][][]string{coverage, tests} {
		if err == nil && len(table) > 1 {
			fmt.Fprintln(out)
			err = printTable(out, table)
		}
	}
	return err
}

func fixed(value *float64, decimals int) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, *value)
}
