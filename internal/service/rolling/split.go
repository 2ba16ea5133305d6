package rolling

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/schedule"
)

// Split is to a backtest of schedules what [backtest.Split] is to one of forecasts.
type Split struct {
	replay *schedule.Replay
	models Models
	bounds []int // The first day of each part, and then the number of days.
	next   int   // The day after the last one that was played here.
	logs   []Log // Of the parts that have been joined.
}

// prepared is a part that was played ahead of its turn.
type prepared struct {
	Days []schedule.Played
	Logs []Log
}

// NewSplit cuts b, whose forecasters are models, where plan's fits change.
func NewSplit(b schedule.Backtest, models Models, plan backtest.Plan) (*Split, error) {
	replay, err := b.Start()
	if err != nil {
		return nil, err
	}
	return &Split{replay: replay, models: models, bounds: plan.Cut(replay.Starts(), schedule.MaxDays), logs: make([]Log, len(models))}, nil
}

// Count returns the number of parts.
func (s *Split) Count() int { return len(s.bounds) - 1 }

func (s *Split) play(ctx context.Context, part int, progress func(float64), take func(schedule.Played) error) ([]Log, error) {
	from, to := s.bounds[part], s.bounds[part+1]
	for _, model := range s.models {
		if model.Log = (Log{}); from != s.next {
			model.Restart()
		}
	}
	for day := from; day < to; day++ {
		// A day that fails has taken the models past its start.
		s.next = -1
		played, err := s.replay.Play(ctx, day)
		if err != nil {
			return nil, err
		}
		if err := take(played); err != nil {
			return nil, err
		}
		s.next = day + 1
		progress(float64(s.next-from) / float64(to-from))
	}
	return s.models.Logs(), nil
}

func (s *Split) join(logs []Log) {
	for i, log := range logs {
		s.logs[i].Append(log)
	}
}

// Advance plays and adds a part, which must be the next to be added.
func (s *Split) Advance(ctx context.Context, part int, progress func(float64)) error {
	logs, err := s.play(ctx, part, progress, s.replay.Add)
	s.join(logs)
	return err
}

// Prepare plays any part, and returns what [Split.Merge] takes.
func (s *Split) Prepare(ctx context.Context, part int, progress func(float64)) (_ []byte, err error) {
	var p prepared
	p.Logs, err = s.play(ctx, part, progress, func(played schedule.Played) error {
		p.Days = append(p.Days, played)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(p)
}

// Merge adds a prepared part, which must be the next to be added.
func (s *Split) Merge(part int, data []byte) error {
	var p prepared
	if err := json.Unmarshal(data, &p); err != nil {
		return fmt.Errorf("reading part %d: %w", part, err)
	}
	for _, played := range p.Days {
		if err := s.replay.Add(played); err != nil {
			return err
		}
	}
	s.join(p.Logs)
	return nil
}

// Result returns the outcome and each model's log, once every part is added.
func (s *Split) Result() (schedule.Outcome, []Log) { return *s.replay.Conclude(), s.logs }
