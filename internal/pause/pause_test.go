package pause_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/meritcast/meritcast/internal/pause"
)

func TestAPauseEndsWithItsLengthOrItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
		defer cancel()
		if err := pause.For(ctx, time.Minute); err != nil || time.Since(began) != time.Minute {
			t.Errorf("the first pause gave %v after %s", err, time.Since(began))
		}
		if err := pause.For(ctx, time.Minute); !errors.Is(err, context.DeadlineExceeded) || time.Since(began) != 90*time.Second {
			t.Errorf("the second pause gave %v after %s", err, time.Since(began))
		}
	})
}
