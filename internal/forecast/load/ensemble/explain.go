package ensemble

import (
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// explainer follows a walk, and keeps each cell's members and effects in MW.
type explainer struct {
	*frame
	terms  map[sight][]term
	groups []string
	cells  map[int]explained
}

type explained struct {
	verdict
	effects []float64 // By group.
}

const newsGroup = "errors earlier that day"

func newExplainer(f *frame) *explainer {
	x := &explainer{frame: f, terms: map[sight][]term{}, cells: map[int]explained{}}
	x.groups = []string{newsGroup, sameTimeGroup, recentGroup, calendarGroup, market.Temperature}
	for _, d := range f.Drivers {
		x.groups = append(x.groups, d.Name)
	}
	return x
}

// add takes a group's effect to be how far the forecast moves when its features are zero, which is as usual.
func (x *explainer) add(cell int, t *team, r *row, v verdict, correction float64) {
	if x.terms[t.sight] == nil {
		x.terms[t.sight] = x.frame.terms(t.sight)
	}
	inMW := func(point float64) float64 { return x.Scale.Expand(r.base + x.Unit*(point+correction)) }
	e := explained{verdict: v, effects: []float64{inMW(v.combined) - inMW(v.combined-correction)}}
	for member, point := range v.points {
		e.points[member] = inMW(point)
	}
	for _, group := range x.groups[1:] {
		without := row{features: slices.Clone(r.features)}
		for j, term := range x.terms[t.sight] {
			if term.group == group && term.name != "intercept" {
				without.features[j] = 0
			}
		}
		e.effects = append(e.effects, inMW(v.combined)-inMW(t.judge(&without, cell%x.Slots, x.Slots, allFolds).combined))
	}
	x.cells[cell] = e
}

// explanation takes the cells' final points, which doubt of the weather may have moved off the path.
func (x *explainer) explanation(cells []int, path, points []float64) *forecast.Explanation {
	hedge := forecast.Effect{Name: "doubt of the weather forecast"}
	for i, cell := range cells {
		hedge.Amounts = append(hedge.Amounts, x.Scale.Expand(points[i])-x.Scale.Expand(path[cell]))
	}
	e := forecast.Explanation{Drivers: []forecast.Effect{hedge}}
	for k, name := range memberNames {
		member := forecast.Member{Name: name}
		for _, cell := range cells {
			member.Weights, member.Medians = append(member.Weights, x.cells[cell].weights[k]), append(member.Medians, x.cells[cell].points[k])
		}
		if slices.Max(member.Weights) > 0 {
			e.Members = append(e.Members, member)
		}
	}
	for k, name := range x.groups {
		effect := forecast.Effect{Name: name}
		for _, cell := range cells {
			effect.Amounts = append(effect.Amounts, x.cells[cell].effects[k])
		}
		e.Drivers = append(e.Drivers, effect)
	}
	return &e
}
