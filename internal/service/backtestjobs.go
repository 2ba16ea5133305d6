package service

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/cpu"

	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/queue"
	"github.com/meritcast/meritcast/internal/service/rolling"
)

// outputPart is the size of the rows in which a backtest's forecasts are stored.
const outputPart = 1 << 20

// basis is equal in two processes only if they would get the same bits from a job's request.
// It covers the build and the processor, as others may round differently.
func (s *Service) basis(plan backtest.Plan, history *market.History) func() string {
	return func() string {
		sum := sha256.New()
		build, _ := debug.ReadBuildInfo()
		_, _ = fmt.Fprintln(sum, s.Version, build, runtime.GOARCH, cpu.X86.HasAVX2, cpu.X86.HasFMA, cpu.X86.HasAVX512F)
		plan.Digest(sum)
		history.Digest(sum)
		return hex.EncodeToString(sum.Sum(nil))
	}
}

// loadBacktest plans a job's backtest and reads all of its history, once.
func (s *Service) loadBacktest(ctx context.Context, job Job) (plan backtest.Plan, history *market.History, err error) {
	var request BacktestRequest
	if err := json.Unmarshal(job.Request, &request); err != nil {
		return plan, nil, err
	}
	// This process may not have heard yet of an import that the request followed.
	s.cache.drop()
	if plan, err = s.plan(ctx, request); err == nil {
		history, err = s.historyFor(ctx, plan)
	}
	return plan, history, err
}

// cutBacktest returns the work of another process's job.
func (s *Service) cutBacktest(ctx context.Context, job Job) (queue.Work, error) {
	plan, history, err := s.loadBacktest(ctx, job)
	if err != nil {
		return queue.Work{}, err
	}
	split, err := backtest.NewSplit(history, plan, nil)
	return queue.Work{Parts: split, Basis: s.basis(plan, history)}, err
}

func (s *Service) workBacktest(ctx context.Context, job Job, progress func(float64)) (json.RawMessage, error) {
	plan, history, err := s.loadBacktest(ctx, job)
	if err != nil {
		return nil, err
	}
	output := bufio.NewWriterSize(s.store.OutputWriter(ctx, job), outputPart)
	zipped, _ := gzip.NewWriterLevel(output, gzip.BestSpeed)
	table := backtest.NewCSV(zipped, plan.Readout)
	split, err := backtest.NewSplit(history, plan, table.Write)
	if err != nil {
		return nil, err
	}
	if err := s.queue.Share(ctx, job, queue.Work{Parts: split, Basis: s.basis(plan, history)}, progress); err != nil {
		return nil, err
	}
	result, err := split.Result()
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(table.Flush(), zipped.Close(), output.Flush()); err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

// splitReplay is loadBacktest for a backtest of plans, which it also cuts.
func (s *Service) splitReplay(ctx context.Context, job Job) (r replay, split *rolling.Split, err error) {
	var queued queuedReplay
	if err := json.Unmarshal(job.Request, &queued); err != nil {
		return r, nil, err
	}
	request := queued.ScheduleBacktestRequest
	request.Site = json.RawMessage(queued.Site)
	s.cache.drop()
	if r, err = s.loadReplay(ctx, request); err == nil {
		split, err = rolling.NewSplit(r.Backtest, r.models, r.forecasts)
	}
	return r, split, err
}

func (s *Service) cutScheduleBacktest(ctx context.Context, job Job) (queue.Work, error) {
	r, split, err := s.splitReplay(ctx, job)
	return queue.Work{Parts: split, Basis: s.basis(r.forecasts, r.history)}, err
}

func (s *Service) workScheduleBacktest(ctx context.Context, job Job, progress func(float64)) (json.RawMessage, error) {
	r, split, err := s.splitReplay(ctx, job)
	if err != nil {
		return nil, err
	}
	if err := s.queue.Share(ctx, job, queue.Work{Parts: split, Basis: s.basis(r.forecasts, r.history)}, progress); err != nil {
		return nil, withDayAndModel(err)
	}
	return json.Marshal(r.result(split.Result()))
}
