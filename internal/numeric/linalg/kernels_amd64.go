//go:build !purego

package linalg

import (
	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The assembly takes a positive multiple of eight rows; Go handles the rest.
func vectorRows(rows int) int {
	if !hasAVX2 {
		return 0
	}
	return rows &^ 7
}

func dot4(v, a, b, c, d []float64) [4]float64 {
	n := vectorRows(len(v))
	sums := dot4Portable(v[n:], a[n:], b[n:], c[n:], d[n:])
	if n > 0 {
		dot4AVX2(n, &v[0], &a[0], &b[0], &c[0], &d[0], &sums)
	}
	return sums
}

func dot3x4(v *[3][]float64, x *[4][]float64) [3][4]float64 {
	n := vectorRows(len(v[0]))
	sums := dot3x4Portable(v, x, n)
	if n > 0 {
		dot3x4AVX2(n, v, x, &sums)
	}
	return sums
}

func addScaled4(dst, a, b, c, d []float64, weights *[4]float64) {
	n := vectorRows(len(dst))
	addScaled4Portable(dst[n:], a[n:], b[n:], c[n:], d[n:], weights)
	if n > 0 {
		addScaled4AVX2(n, &dst[0], &a[0], &b[0], &c[0], &d[0], weights)
	}
}

func multiply(dst, a, b []float64) {
	n := vectorRows(len(dst))
	floats.MulTo(dst[n:], a[n:], b[n:])
	if n > 0 {
		multiplyAVX2(n, &dst[0], &a[0], &b[0])
	}
}

//go:noescape
func dot4AVX2(n int, v, a, b, c, d *float64, sums *[4]float64)

//go:noescape
func addScaled4AVX2(n int, dst, a, b, c, d *float64, weights *[4]float64)

//go:noescape
func multiplyAVX2(n int, dst, a, b *float64)

//go:noescape
func dot3x4AVX2(n int, v *[3][]float64, x *[4][]float64, sums *[3][4]float64)
