package forecast

import "github.com/meritcast/meritcast/internal/numeric/parallel"

// InParallel is [parallel.For].
func InParallel(count int, work func(i int) error) error { return parallel.For(count, work) }
