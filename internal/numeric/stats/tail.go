package stats

import (
	"cmp"
	"math"
	"slices"
)

// Tail is the worst part of a sample of equally likely losses.
type Tail struct {
	// ValueAtRisk is the least loss that a share level of the sample stays at or below.
	ValueAtRisk float64
	// Shortfall is the mean of the worst 1 − level, also called CVaR. The loss at its edge counts in part (Rockafellar and Uryasev 2002).
	Shortfall float64
	Weights   []float64 // Of each loss in Shortfall.
	// The standard errors, if the losses are independent.
	ValueAtRiskError, ShortfallError float64
}

// TailOf returns the tail beyond level, which lies strictly between 0 and 1. There must be two losses or more.
func TailOf(losses []float64, level float64) Tail {
	count, order := float64(len(losses)), make([]int, len(losses))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(losses[a], losses[b]), a-b) })
	// Rounding must not move a whole rank, such as 0.95 × 200, to the next.
	edge := max(int(math.Ceil(level*count-1e-9))-1, 0)
	t := Tail{ValueAtRisk: losses[order[edge]], Weights: make([]float64, len(losses))}
	size, left, excess, squares := (1-level)*count, 1.0, 0.0, 0.0
	for _, i := range order[edge+1:] {
		over := losses[i] - t.ValueAtRisk
		t.Weights[i], left, excess, squares = 1/size, left-1/size, excess+over, squares+over*over
	}
	t.Weights[order[edge]] = max(left, 0)
	t.Shortfall = t.ValueAtRisk + excess/size
	// To first order the shortfall varies as the mean excess does, and the quantile as its rank does.
	t.ShortfallError = math.Sqrt(max(squares-excess*excess/count, 0)) / size
	spread := math.Sqrt(count * level * (1 - level))
	low, high := max(edge-int(math.Ceil(spread)), 0), min(edge+int(math.Ceil(spread)), len(losses)-1)
	t.ValueAtRiskError = spread * (losses[order[high]] - losses[order[low]]) / float64(high-low)
	return t
}
