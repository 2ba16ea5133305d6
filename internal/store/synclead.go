package store

import (
	"context"
	"hash/crc32"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/pause"
)

// pollerLocks is the first key of each source's advisory lock: "sync" in ASCII.
const pollerLocks int32 = 0x73796e63

// Lead is a claim to be the one process that polls a source. It lasts as long as its connection.
type Lead struct {
	conn   *pgx.Conn
	source string
}

// AwaitLead returns when this process has the lead of a source, trying for it at intervals.
func (s *Store) AwaitLead(ctx context.Context, source string, every time.Duration) (*Lead, error) {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return nil, err
	}
	lead, won := &Lead{conn: conn, source: source}, false
	// Without these, the server would keep the lock of a machine that has vanished for two hours.
	_, err = conn.Exec(ctx, `SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3; SET tcp_user_timeout = 30000`)
	for err == nil {
		err = within(ctx, func(ctx context.Context) error {
			return conn.QueryRow(ctx, `SELECT pg_try_advisory_lock($1, $2)`, pollerLocks, int32(crc32.ChecksumIEEE([]byte(source)))).Scan(&won)
		})
		if won {
			return lead, nil
		}
		if err == nil {
			err = pause.For(ctx, every)
		}
	}
	lead.Release()
	return nil, err
}

// Claim marks these of the source's reports as live, and no others. starts says from when each is kept if it is new.
func (l *Lead) Claim(ctx context.Context, names []string, starts []time.Time) error {
	_, err := l.conn.Exec(ctx, `
		WITH dropped AS (UPDATE sync_feeds SET poller = NULL WHERE source = $1 AND name <> ALL($2))
		INSERT INTO sync_feeds (name, source, since, poller)
		SELECT name, $1, since, pg_backend_pid() FROM unnest($2::text[], $3::timestamptz[]) AS new (name, since)
		ON CONFLICT (name) DO UPDATE SET poller = excluded.poller`, l.source, names, starts)
	return err
}

// Hold returns when ctx ends or the lead is lost, which it checks at intervals.
func (l *Lead) Hold(ctx context.Context, every time.Duration) error {
	for {
		if err := pause.For(ctx, every); err != nil {
			return err
		}
		if err := within(ctx, l.conn.Ping); err != nil {
			return err
		}
	}
}

// Release lets another process take over.
func (l *Lead) Release() { _ = within(context.Background(), l.conn.Close) }
