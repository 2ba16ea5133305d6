package store

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// Role says when a fit answers.
type Role string

// The roles of a fit.
const (
	Scheduled Role = "scheduled" // At the cut-off that the model's schedule gives.
	Requested Role = "requested" // From its own cut-off to the schedule's next.
	Custom    Role = "custom"    // Only when named.
)

// Line is a succession of fits.
type Line struct {
	Region string        `json:"region"`
	Target string        `json:"target"`
	Model  string        `json:"model"`
	Step   time.Duration `json:"step"`
}

// Fit is the record of a fit, without its bulky state and diagnostics.
type Fit struct {
	Line
	ID          string
	Cutoff      time.Time
	Params      json.RawMessage
	Role        Role
	Seed        int64
	TrainedFrom time.Time
	ReadFrom    time.Time
	Revision    int64 // Of the history that it was trained on.
	Format      int
	Warnings    []market.Warning
	Took        time.Duration
	Created     time.Time
}

const fitColumns = `id, region, target, model, step_minutes, cutoff, params, role, seed, trained_from, read_from, revision, format, warnings, seconds, created_at`

func scanFit(row pgx.CollectableRow) (Fit, error) {
	var (
		f           Fit
		stepMinutes int
		seconds     float64
	)
	err := row.Scan(&f.ID, &f.Region, &f.Target, &f.Model, &stepMinutes, &f.Cutoff, &f.Params, &f.Role, &f.Seed,
		&f.TrainedFrom, &f.ReadFrom, &f.Revision, &f.Format, &f.Warnings, &seconds, &f.Created)
	f.Step, f.Took = time.Duration(stepMinutes)*time.Minute, time.Duration(seconds*float64(time.Second))
	return f, err
}

// SaveFit stores a fit. Its id follows from its content, so saving it again
// only renews the record, and a requested fit stays requested.
func (s *Store) SaveFit(ctx context.Context, f Fit, state []byte, diagnostics json.RawMessage) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO fits (`+fitColumns+`, state, diagnostics)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18)
			ON CONFLICT (id) DO UPDATE SET
				role = CASE WHEN fits.role = 'requested' THEN fits.role ELSE excluded.role END,
				revision = greatest(fits.revision, excluded.revision), trained_from = excluded.trained_from,
				diagnostics = excluded.diagnostics, warnings = excluded.warnings,
				seconds = excluded.seconds, created_at = excluded.created_at`,
			f.ID, f.Region, f.Target, f.Model, minutes(f.Step), f.Cutoff, f.Params, f.Role, f.Seed, f.TrainedFrom, f.ReadFrom,
			f.Revision, f.Format, append([]market.Warning{}, f.Warnings...), f.Took.Seconds(), f.Created, state, diagnostics)
		if err != nil {
			return err
		}
		return announce(ctx, tx)
	})
}

// Fit returns one fit's record.
func (s *Store) Fit(ctx context.Context, id string) (Fit, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+fitColumns+` FROM fits WHERE id = $1`, id)
	fit, err := pgx.CollectOneRow(rows, scanFit)
	if errors.Is(err, pgx.ErrNoRows) {
		return Fit{}, market.Errorf(market.NotFound, "unknown fit %s; GET /v1/fits lists them", market.Quote(id))
	}
	return fit, err
}

// FitState returns what a model needs to forecast from a fit.
func (s *Store) FitState(ctx context.Context, id string) (state []byte, err error) {
	err = s.pool.QueryRow(ctx, `SELECT state FROM fits WHERE id = $1`, id).Scan(&state)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, market.Errorf(market.Unavailable, "retention has just deleted fit %s; ask again", id)
	}
	return state, err
}

// FitDiagnostics returns a fit's coefficients and diagnostics.
func (s *Store) FitDiagnostics(ctx context.Context, id string) (diagnostics json.RawMessage, err error) {
	err = s.pool.QueryRow(ctx, `SELECT diagnostics FROM fits WHERE id = $1`, id).Scan(&diagnostics)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, market.Errorf(market.NotFound, "retention has just deleted fit %s", id)
	}
	return diagnostics, err
}

// Fits returns the newest fits that match the fields set in filter.
func (s *Store) Fits(ctx context.Context, filter Line, limit int) ([]Fit, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+fitColumns+` FROM fits
		WHERE $1 IN ('', region) AND $2 IN ('', target) AND $3 IN ('', model) AND $4 IN (0, step_minutes)
		ORDER BY created_at DESC, id LIMIT $5`, filter.Region, filter.Target, filter.Model, minutes(filter.Step), limit)
	return pgx.CollectRows(rows, scanFit)
}

// DefaultFits returns a line's fits with default parameters and a cut-off within span.
// The latest cut-off comes first, and for each cut-off the fit on the newest history.
func (s *Store) DefaultFits(ctx context.Context, line Line, span market.Span) ([]Fit, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+fitColumns+` FROM fits
		WHERE (region, target, model, step_minutes) = ($1, $2, $3, $4) AND cutoff >= $5 AND cutoff < $6 AND role <> 'custom'
		ORDER BY cutoff DESC, revision DESC, created_at DESC`, line.Region, line.Target, line.Model, minutes(line.Step), span.From, span.To)
	return pgx.CollectRows(rows, scanFit)
}

// LatestFits returns, for each line, the fit with default parameters and the latest cut-off.
func (s *Store) LatestFits(ctx context.Context) ([]Fit, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT DISTINCT ON (region, target, model, step_minutes) `+fitColumns+` FROM fits WHERE role <> 'custom'
		ORDER BY region, target, model, step_minutes, cutoff DESC, revision DESC`)
	return pgx.CollectRows(rows, scanFit)
}

// Outdated reports whether the region's settings, or any of series within the
// fit's training range, have changed since the fit read them.
func (s *Store) Outdated(ctx context.Context, fit Fit, series []string) (outdated bool, err error) {
	err = s.pool.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM changes WHERE region = $1 AND revision > $2
		               AND (series IS NULL OR series = ANY($3)) AND during && tstzrange($4, $5))`,
		fit.Region, fit.Revision, series, fit.ReadFrom, fit.Cutoff).Scan(&outdated)
	return outdated, err
}
