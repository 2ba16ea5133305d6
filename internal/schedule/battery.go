package schedule

import (
	"github.com/meritcast/meritcast/internal/numeric/milp"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

type battery struct {
	site.Battery
	*store
	gain, loss float64 // MWh that a MW of charging adds in an interval, and that one of discharging takes.
}

func layBattery(l *layout, described site.Battery) *battery {
	b := &battery{
		Battery: described, gain: described.ChargeEfficiency * l.hours, loss: l.hours / described.DischargeEfficiency,
		store: &store{Store: described.Store, owner: described.Name, unit: "MWh", minField: "min_mwh", maxField: "capacity_mwh", finalField: "final_mwh"},
	}
	b.settle(l, described.Max, func(int) (fall, rise float64) { return b.Power * b.loss, b.Power * b.gain })
	return b
}

func (b *battery) reach(int) (draw, supply float64) { return b.Power, b.Power }

func (b *battery) level(o Operation) float64 { return o.LevelMWh }

func (b *battery) formulate(m *model) func([]float64) []Operation {
	s, power := b.store, b.Power
	if !m.keeps(fixed(b.Name, "power_mw", b.Power)) {
		power += max(s.Max, s.Initial, s.Final) / b.gain
	}
	levels := make([]gauge, m.count)
	for t := range levels {
		charge := m.Continuous(label(b.Name, "charge", t), 0, power, 0)
		discharge := m.Continuous(label(b.Name, "discharge", t), 0, power, m.cost((b.CostPerMWh+m.habit)*m.hours))
		levels[t] = gauge{Var: m.Continuous(label(b.Name, "level", t), 0, 0, 0), scale: 1}
		m.drawn[t], m.supplied[t] = append(m.drawn[t], term(1, charge)), append(m.supplied[t], term(1, discharge))
		change := []milp.Term{term(1, levels[t].Var), term(-b.gain, charge), term(b.loss, discharge)}
		if t == 0 {
			m.Equal(label(b.Name, "energy", t), s.Initial, change...)
		} else {
			m.Equal(label(b.Name, "energy", t), 0, append(change, term(-1, levels[t-1].Var))...)
		}
		if !b.couldWaste(m, t) {
			continue
		}
		charging := m.Binary(label(b.Name, "charging", t), 0)
		m.decisions = append(m.decisions, decision{charging, t, func(i Interval) float64 { return stats.Indicator(i.Assets[b.Name].ChargeMW > 0) }})
		m.AtMost(label(b.Name, "charge_only", t), 0, term(1, charge), term(-power, charging))
		m.AtMost(label(b.Name, "discharge_only", t), power, term(1, discharge), term(power, charging))
		if t > 0 && m.probe == nil {
			// Neither direction can use room that the other makes in the same interval.
			m.AtMost(label(b.Name, "room", t), max(s.ceiling[t-1], s.ceiling[t]), term(1, levels[t-1].Var), term(b.gain, charge))
			m.AtLeast(label(b.Name, "stock", t), min(s.floor[t-1], s.floor[t]), term(1, levels[t-1].Var), term(-b.loss, discharge))
		}
	}
	m.confine(s, levels, 0)
	return func(values []float64) []Operation {
		reached := make([]float64, m.count)
		for t, level := range levels {
			reached[t] = values[level.Var]
		}
		return b.through(reached)
	}
}

// couldWaste reports whether charging and discharging at once could do any good in interval t.
// Elsewhere it needs no ban: the same change of level in one direction costs no more.
func (b *battery) couldWaste(m *model, t int) bool {
	_, exports := m.reach(t)
	lossy := b.ChargeEfficiency*b.DischargeEfficiency < 1
	return lossy && (exports > m.exportLimit[t] || m.probe == nil && min(m.buyAt(t, m.lowest[t]), m.lowest[t]) < 0)
}

// through returns the run that passes through levels, going one way in each interval.
func (b *battery) through(levels []float64) []Operation {
	run, before := make([]Operation, len(levels)), b.store.Initial
	for t, level := range levels {
		power := func(energy, rate float64) float64 { return tidy(min(max(energy/rate, 0), b.Power)) }
		state := &Storing{power(level-before, b.gain), power(before-level, b.loss), tidy(level)}
		run[t] = Operation{On: state.ChargeMW+state.DischargeMW > 0, PowerMW: state.DischargeMW - state.ChargeMW, Storing: state}
		before = level
	}
	return run
}

func (b *battery) after(_ *layout, run []Operation) site.Asset {
	next := b.Battery
	next.Store = b.resumed(run[len(run)-1].LevelMWh)
	return next
}
