package forecast_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

func TestInParallelDoesEachPieceOnce(t *testing.T) {
	done := make([]int, 100)
	err := parallel.For(len(done), func(i int) error {
		done[i]++
		return nil
	})
	if err != nil || slices.Min(done) != 1 || slices.Max(done) != 1 {
		t.Errorf("got %v, %v", done, err)
	}
}

func TestInParallelReturnsAnErrorOrAPanic(t *testing.T) {
	results := []error{nil, io.ErrUnexpectedEOF, nil}
	if err := parallel.For(len(results), func(i int) error { return results[i] }); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("an error: got %v", err)
	}
	err := parallel.For(2, func(i int) error { return results[:1][i] })
	if err == nil || !strings.Contains(err.Error(), "index out of range") || !strings.Contains(err.Error(), "parallel_test.go") {
		t.Errorf("a panic: got %v", err)
	}
}
