package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	changeChannel = "meritcast_changed"
	// A connection that died without a word is noticed within twice this.
	listenCheck = 5 * time.Second
)

// announce tells every listener, once tx commits, that regions, history, fits or keys have changed.
func announce(ctx context.Context, tx pgx.Tx) error {
	_, err := tx.Exec(ctx, `NOTIFY `+changeChannel)
	return err
}

// Listen calls changed once it is listening, and after every change that any
// process commits. It returns when ctx ends or the connection fails.
func (s *Store) Listen(ctx context.Context, changed func()) error {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, `LISTEN `+changeChannel); err != nil {
		return err
	}
	changed()
	for {
		err := within(ctx, func(ctx context.Context) error {
			_, err := conn.WaitForNotification(ctx)
			return err
		})
		if err == nil {
			changed()
			continue
		}
		if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if err := within(ctx, conn.Ping); err != nil {
			return err
		}
	}
}

func within(ctx context.Context, call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, listenCheck)
	defer cancel()
	return call(ctx)
}
