package turns

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheLineIsBoundedAndInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate, began := NewGate(Limits{Work: "imports", AtOnce: 1, Line: 3, Patience: 25 * time.Second}, nil), time.Now()
		outcomes := make([]string, 5)
		for i := range outcomes {
			go func() {
				err := gate.Enter(t.Context())
				if outcomes[i] = fmt.Sprint(time.Since(began), " ", err); err == nil {
					time.Sleep(10 * time.Second)
					gate.Leave()
				}
			}()
			synctest.Wait()
		}
		err := gate.Await(t.Context())
		synctest.Wait()
		if err != nil || time.Since(began) != 30*time.Second {
			t.Errorf("the service's own work got %v after %s", err, time.Since(began))
		}
		for i, want := range []string{"0s <nil>", "10s <nil>", "20s <nil>", "25s 1 other imports are under way", "0s 3 other imports are waiting"} {
			if !strings.HasPrefix(outcomes[i], want) {
				t.Errorf("request %d: got %q, want %q", i, outcomes[i], want)
			}
		}
	})
}

func TestATurnIsFreeWhileAnyPartOfItsRequestWaits(t *testing.T) {
	gate := NewGate(Limits{AtOnce: 1}, nil)
	ctx, end := gate.Offer(t.Context())
	check := func(when string, err error, want int) {
		t.Helper()
		if err != nil || len(gate.working) != want {
			t.Fatalf("%s: %d turns are taken, want %d; %v", when, len(gate.working), want, err)
		}
	}
	check("before it is wanted", StepAside(ctx)(), 0)
	check("taken", Take(ctx), 1)
	check("taken again", Take(ctx), 1)
	first, second := StepAside(ctx), StepAside(ctx)
	check("one still waits", first(), 0)
	check("both are back", second(), 1)

	resume := StepAside(ctx)
	check("another's", gate.Enter(t.Context()), 1)
	if resume() == nil {
		t.Error("two requests have the one turn")
	}
	end()
	check("the end of a request without its turn", nil, 1)
}
