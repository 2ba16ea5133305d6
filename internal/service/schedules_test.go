package service

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestSolvesTakeTurns(t *testing.T) {
	draining := make(chan struct{})
	s := &Service{solving: turns.NewGate(turns.Limits{AtOnce: 1, Line: 1, Patience: time.Hour}, draining)}
	problem := testkit.Must(PoseSchedule(ScheduleRequest{
		Site: []byte(`{"electric_demand_mw": 2}`), Start: "2025-05-01T00:00:00Z", Step: "1h", Prices: []*float64{new(30.0)},
	}))(t)
	abandoned, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Schedule(abandoned, problem); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}

	if err := s.solving.Enter(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Schedule(abandoned, problem); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled wait gave %v", err)
	}
	close(draining)
	if _, err := s.ScheduleLP(t.Context(), problem); market.CodeOf(err) != market.Unavailable {
		t.Errorf("a wait at a shutdown gave %v", err)
	}
	s.solving.Leave()
	if plan := testkit.Must(s.Schedule(t.Context(), problem))(t); plan.Cost != 60 {
		t.Errorf("2 MWh at 30 cost %v", plan.Cost)
	}
}
