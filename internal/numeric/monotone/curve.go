package monotone

const (
	// Cells is the number of stretches between 0, the knots and 1.
	Cells = 26
	// splines is the number of quadratic B-splines on them.
	splines = Cells + 2
)

// Curve is a quadratic spline, as the coefficients of its B-splines. It rises if they do.
type Curve [splines]float64

// locate returns the cell of x, and the values there of the three B-splines from that index on.
func locate(x float64) (cell int, basis [3]float64) {
	cell = min(int(x*Cells), Cells-1)
	t := x*Cells - float64(cell)
	return cell, [3]float64{(1 - t) * (1 - t) / 2, 0.5 + t - t*t, t * t / 2}
}

// At returns the curve's value. Outside [0, 1] it keeps the slope that it has at the end.
func (c *Curve) At(x float64) float64 {
	inside := min(max(x, 0), 1)
	cell, basis := locate(inside)
	value := c[cell]*basis[0] + c[cell+1]*basis[1] + c[cell+2]*basis[2]
	if x > 1 {
		cell++
	}
	return value + (x-inside)*Cells*(c[cell+1]-c[cell])
}

// Knots are chosen in the truncated power basis. With u = x·Cells, term 0 is u and term k+1 is (u − k)₊²/2.
// The last term is zero on [0, 1], and is never chosen.
const lastTerm = splines - 1

// toPowers turns a vector's products with the B-splines into its products with the terms, in place.
// Term k+1 weighs B-spline i by (i − k)(i − k − 1)/2, which three running sums give.
func toPowers(v []float64) {
	var once, twice, thrice, linear float64
	for i := lastTerm; i >= 0; i-- {
		value := v[i]
		v[i] = thrice
		linear += (float64(i) - 0.5) * value
		once += value
		twice += once
		thrice += twice
	}
	v[0] = linear
}

// fromPowers returns the curve whose terms have the given coefficients.
func fromPowers(coefficients []float64) (c Curve) {
	slope, bend := coefficients[0], 0.0
	c[0] = -max(slope, 0) / 2
	for i := 1; i < splines; i++ {
		// Rounding must not make a level stretch fall.
		c[i] = c[i-1] + max(slope, 0)
		bend += coefficients[i]
		slope += bend
	}
	return c
}
