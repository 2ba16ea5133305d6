// Package pause sleeps in a way that a context can cut short.
package pause

import (
	"context"
	"time"
)

// For returns after length, or with the context's error if that ends first.
func For(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
