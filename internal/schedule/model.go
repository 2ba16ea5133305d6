package schedule

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/meritcast/meritcast/internal/numeric/milp"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// model is a layout as a mixed-integer programme.
type model struct {
	milp.Problem
	*layout
	count int    // Hides the layout's: a model can end early.
	probe *probe // Nil when the aim is the least cost.
	// lowest is the price that decides whether waste could pay in each interval, and so needs a ban.
	lowest []float64

	drawn, supplied, heated [][]milp.Term // By the assets in each interval, in MW.
	readers                 []func(values []float64) []Operation
	finals                  map[*store]gauge // Each store's last level.
	decisions               []decision
}

// limit is a field of the site that constrains a plan.
type limit struct {
	asset, field string
	text         string    // Its value in words, or
	values       []float64 // its value in each interval.
}

func fixed(asset, field string, value float64) limit {
	return limit{asset: asset, field: field, text: site.Figure(value)}
}

// WriteLP writes p in CPLEX's LP format. Its optimum is the cost of the best plan, or its objective.
func WriteLP(w io.Writer, p Problem) error {
	l, err := lay(p, 0)
	if err != nil {
		return err
	}
	return milp.WriteLP(w, &formulate(l, nil).Problem)
}

func formulate(l *layout, p *probe) *model {
	if p != nil {
		return formulateFirst(l, p, p.count)
	}
	return formulateFirst(l, nil, l.count)
}

// formulateFirst covers only the first count intervals. Final levels apply if those are all.
func formulateFirst(l *layout, p *probe, count int) *model {
	m := &model{layout: l, count: count, probe: p, lowest: l.lowestTilt(), finals: map[*store]gauge{}}
	m.drawn, m.supplied, m.heated = make([][]milp.Term, m.count), make([][]milp.Term, m.count), make([][]milp.Term, m.count)
	for _, a := range l.assets {
		m.readers = append(m.readers, a.formulate(m))
	}
	m.balanceHeat()
	m.connect()
	return m
}

func (m *model) read(values []float64) [][]Operation {
	runs := make([][]Operation, len(m.readers))
	for i, read := range m.readers {
		runs[i] = read(values)
	}
	return runs
}

// keeps reports whether a limit is in force, as all are unless a probe lifts some.
func (m *model) keeps(l limit) bool { return m.probe == nil || m.probe.keeps(l) }

// cost returns an amount of money, which a probe ignores.
func (m *model) cost(amount float64) float64 {
	if m.probe != nil {
		return 0
	}
	return amount
}

func label(owner, what string, t int) string { return owner + "_" + what + "_" + strconv.Itoa(t) }

func term(coefficient float64, v milp.Var) milp.Term { return milp.Term{Var: v, Coef: coefficient} }

func scaled(factor float64, terms []milp.Term) []milp.Term {
	result := make([]milp.Term, len(terms), len(terms)+3)
	for i, t := range terms {
		result[i] = term(factor*t.Coef, t.Var)
	}
	return result
}

func (m *model) balanceHeat() {
	met := len(m.heated[0]) == 0 && slices.Max(m.heat) == 0 || m.keeps(limit{field: "heat_demand_mw", values: m.heat})
	for t, made := range m.heated {
		if met && (len(made) > 0 || m.heat[t] > 0) {
			m.Equal(label("site", "heat", t), m.heat[t], made...)
		}
	}
}

// connect balances the assets' power with the grid, under the tariff.
func (m *model) connect() {
	tariff := m.site.Tariff
	met := !slices.ContainsFunc(m.demand, func(mw float64) bool { return mw != 0 }) || m.keeps(limit{field: "electric_demand_mw", values: m.demand})
	importsLimited := !math.IsInf(m.importLimit[0], 1) && m.keeps(limit{field: "tariff.import_limit_mw", values: m.importLimit})
	exportsLimited := !math.IsInf(m.exportLimit[0], 1) && m.keeps(limit{field: "tariff.export_limit_mw", values: m.exportLimit})
	var peak milp.Var
	if tariff.DemandCharge.PerMW > 0 {
		peak = m.Continuous("site_peak_rise", 0, math.Inf(1), m.cost(tariff.DemandCharge.PerMW))
	}
	var imports, exports []milp.Var
	for t := range m.count {
		mostIn, mostOut := math.Inf(1), math.Inf(1)
		if m.probe == nil {
			mostIn, mostOut = m.reach(t)
		}
		if importsLimited {
			mostIn = min(mostIn, m.importLimit[t])
		}
		if exportsLimited {
			mostOut = min(mostOut, m.exportLimit[t])
		}
		in := m.Continuous(label("site", "import", t), 0, mostIn, m.cost(m.buy(t)*m.hours))
		out := m.Continuous(label("site", "export", t), 0, mostOut, m.cost(-m.prices[t]*m.hours))
		imports, exports = append(imports, in), append(exports, out)
		low, high := m.demand[t], m.demand[t]
		if !met {
			low, high = min(low, 0), max(high, 0)
		}
		balance := append(scaled(-1, m.drawn[t]), term(1, in), term(-1, out))
		m.Between(label("site", "power", t), low, high, append(balance, m.supplied[t]...)...)
		if m.probe != nil {
			continue
		}
		if m.peakCounts[t] && mostIn > tariff.DemandCharge.PeakSoFar {
			m.AtMost(label("site", "peak", t), tariff.DemandCharge.PeakSoFar, term(1, in), term(-1, peak))
		}
		// Doing both pays only where an import is cheaper than an export.
		if m.buyAt(t, m.lowest[t]) < m.lowest[t] && mostIn > 0 && mostOut > 0 {
			importing := m.Binary(label("site", "importing", t), 0)
			m.decisions = append(m.decisions, decision{importing, t, func(i Interval) float64 { return stats.Indicator(i.ImportMW > 0) }})
			m.AtMost(label("site", "import_only", t), 0, term(1, in), term(-mostIn, importing))
			m.AtMost(label("site", "export_only", t), mostOut, term(1, out), term(mostOut, importing))
			if len(m.drawn[t]) > 0 {
				// An import goes to the fixed demand or to an asset, never round to the export.
				m.AtMost(label("site", "import_used", t), 0, append(scaled(-1, m.drawn[t]), term(1, in), term(-m.demand[t], importing))...)
			}
		}
	}
	if m.risk.averse() {
		m.weighTail(imports, exports)
	}
}
