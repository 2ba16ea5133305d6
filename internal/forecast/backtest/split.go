package backtest

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"hash"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	// usualParts is the most parts, unless their size calls for more.
	usualParts = 64
	// partValues keeps a part near 16 MB.
	partValues = 2_000_000
)

// Split is a run whose origins are cut into parts. Any process that has the same
// plan and history can forecast a part, in any order. One of them scores all the
// parts in order, and gets the bits that [Run] gives.
//
// A part is cheapest after the one before it, since fits build on earlier ones.
type Split struct {
	run    *run
	bounds []int // The first origin of each part, and then the number of origins.
}

// NewSplit prepares a run on history, which must cover [Plan.Span]. row, which may be nil, gets the rows as they are scored.
func NewSplit(history *market.History, plan Plan, row func(Row) error) (*Split, error) {
	r, err := newRun(history, plan, row)
	if err != nil {
		return nil, err
	}
	most := max(partValues/(len(r.entrants)*plan.Tasks[0].Count(plan.Horizon)*r.width()), 1)
	return &Split{run: r, bounds: plan.Cut(r.origins, most)}, nil
}

// Cut divides origins into parts of at most so many. It returns the number of each part's first, and then the count of all.
// Parts start at the cut-offs of the model that keeps a costly fit longest, so that no such fit is made for two of them.
func (p Plan) Cut(origins []time.Time, most int) []int {
	days := 1
	for _, task := range p.Tasks {
		if !task.Spec.Instant {
			days = max(days, p.refitDays(task))
		}
	}
	length := p.Region.DayNumber(p.Origins.To) - p.Region.DayNumber(p.Origins.From)
	days *= 1 + length/(days*(usualParts-1))
	bounds := []int{0}
	for i, origin := range origins {
		if first := bounds[len(bounds)-1]; i-first == most || forecast.GridCutoff(p.Region, origin, days).After(origins[first]) {
			bounds = append(bounds, i)
		}
	}
	return append(bounds, len(origins))
}

// Digest adds the plan to a hash.
func (p Plan) Digest(sum hash.Hash) {
	_, _ = fmt.Fprintln(sum, p.Origins.From.Unix(), p.Origins.To.Unix(), p.Every, p.Horizon, p.Readout, p.Hindsight)
	for _, task := range p.Tasks {
		_, _ = fmt.Fprintln(sum, task.Spec.Name, task.Spec.Format, task.Target, task.Step, p.refitDays(task), string(task.Params()))
	}
	p.Region.Digest(sum)
}

// Count returns the number of parts.
func (s *Split) Count() int { return len(s.bounds) - 1 }

// Advance forecasts and scores a part, which must be the next to be scored. progress takes the share of it that is done.
func (s *Split) Advance(ctx context.Context, part int, progress func(float64)) error {
	return s.run.forecastEach(ctx, s.bounds[part], s.bounds[part+1], progress, s.run.score)
}

// Prepare forecasts any part, and returns what [Split.Merge] takes.
func (s *Split) Prepare(ctx context.Context, part int, progress func(float64)) ([]byte, error) {
	var data bytes.Buffer
	encoder := gob.NewEncoder(&data)
	err := s.run.forecastEach(ctx, s.bounds[part], s.bounds[part+1], progress, func(issued issue) error { return encoder.Encode(issued) })
	return data.Bytes(), err
}

// Merge scores a prepared part, which must be the next to be scored.
func (s *Split) Merge(part int, data []byte) error {
	decoder := gob.NewDecoder(bytes.NewReader(data))
	for range s.bounds[part+1] - s.bounds[part] {
		var issued issue
		if err := decoder.Decode(&issued); err != nil {
			return fmt.Errorf("reading part %d: %w", part, err)
		}
		if err := s.run.score(issued); err != nil {
			return err
		}
	}
	return nil
}

// Result returns the outcome, once every part is scored.
func (s *Split) Result() (Result, error) { return s.run.result() }
