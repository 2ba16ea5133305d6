//go:build !amd64 || purego

package linalg

import "gonum.org/v1/gonum/floats"

func dot4(v, a, b, c, d []float64) [4]float64 { return dot4Portable(v, a, b, c, d) }

func dot3x4(v *[3][]float64, x *[4][]float64) [3][4]float64 { return dot3x4Portable(v, x, 0) }

func addScaled4(dst, a, b, c, d []float64, weights *[4]float64) {
	addScaled4Portable(dst, a, b, c, d, weights)
}

func multiply(dst, a, b []float64) { floats.MulTo(dst, a, b) }
