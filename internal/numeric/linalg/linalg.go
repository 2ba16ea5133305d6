// Package linalg holds the few products of tall matrices that dominate a fit.
//
// A matrix is a slice of columns of equal length. Sums run in a fixed order on
// one goroutine, so a result does not depend on the number of cores.
package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// chunk is the number of rows handled at once: few enough to stay in the processor's cache.
const chunk = 512

// MulVec sets dst to x·weights.
func MulVec(dst []float64, x [][]float64, weights []float64) {
	clear(dst)
	j := 0
	for ; j+4 <= len(x); j += 4 {
		addScaled4(dst, x[j], x[j+1], x[j+2], x[j+3], (*[4]float64)(weights[j:]))
	}
	for ; j < len(x); j++ {
		floats.AddScaled(dst, weights[j], x[j])
	}
}

// MulTransVec sets dst to xᵀ·v.
func MulTransVec(dst []float64, x [][]float64, v []float64) {
	for j := 0; j < len(x); j += 4 {
		columns := four(x, j, 0)
		sums := dot4(v, columns[0], columns[1], columns[2], columns[3])
		copy(dst[j:len(x)], sums[:])
	}
}

// Gram sets dst to xᵀ·diag(weights)·x.
func Gram(dst *mat.SymDense, x [][]float64, weights []float64) {
	dst.Zero()
	raw := dst.RawSymmetric()
	var buffer [3][chunk]float64
	for from := 0; from < len(weights); from += chunk {
		to := min(from+chunk, len(weights))
		for i := 0; i < len(x); i += 3 {
			var weighted [3][]float64
			for k := range weighted {
				weighted[k] = buffer[k][:to-from]
				multiply(weighted[k], x[min(i+k, len(x)-1)][from:to], weights[from:to])
			}
			for j := i; j < len(x); j += 4 {
				columns := four(x, j, from)
				sums := dot3x4(&weighted, &columns)
				for row := i; row < min(i+3, len(x)); row++ {
					for column := max(j, row); column < min(j+4, len(x)); column++ {
						raw.Data[row*raw.Stride+column] += sums[row-i][column-j]
					}
				}
			}
		}
	}
}

// four returns columns j to j+3 from a row on. A short last group repeats its
// last column, which is cheaper than more kernels.
func four(x [][]float64, j, from int) [4][]float64 {
	last := len(x) - 1
	return [4][]float64{x[j][from:], x[min(j+1, last)][from:], x[min(j+2, last)][from:], x[min(j+3, last)][from:]}
}

// dot3x4Portable returns the dot products of each of v with each of x, from a row on.
func dot3x4Portable(v *[3][]float64, x *[4][]float64, from int) (sums [3][4]float64) {
	if from == len(v[0]) {
		return sums
	}
	for k := range v {
		sums[k] = dot4Portable(v[k][from:], x[0][from:], x[1][from:], x[2][from:], x[3][from:])
	}
	return sums
}

func dot4Portable(v, a, b, c, d []float64) [4]float64 {
	a, b, c, d = a[:len(v)], b[:len(v)], c[:len(v)], d[:len(v)]
	var sumA, sumB, sumC, sumD float64
	for i, value := range v {
		sumA += value * a[i]
		sumB += value * b[i]
		sumC += value * c[i]
		sumD += value * d[i]
	}
	return [4]float64{sumA, sumB, sumC, sumD}
}

func addScaled4Portable(dst, a, b, c, d []float64, weights *[4]float64) {
	a, b, c, d = a[:len(dst)], b[:len(dst)], c[:len(dst)], d[:len(dst)]
	for i := range dst {
		dst[i] += weights[0]*a[i] + weights[1]*b[i] + weights[2]*c[i] + weights[3]*d[i]
	}
}
