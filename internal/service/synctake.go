package service

import (
	"context"
	"errors"
	"time"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// take stores the offers' files, less those in the ledger, and records what they cover.
func (r *syncRun) take(ctx context.Context, offers []feed.Offer, progress meter) error {
	held, err := r.held(ctx, offers)
	if err != nil {
		return err
	}
	for i, offer := range offers {
		r.tried[offer.Files[0].Name] = true
		if offer.Absent != nil {
			r.outcome.partial = append(r.outcome.partial, offer)
		}
		whole := true
		for j, file := range offer.Files {
			if held[file.Name] {
				r.outcome.skip(file.Name)
			} else if err := r.takeFile(ctx, offer, file); err != nil {
				return err
			}
			whole = whole && r.outcome.has(file.Name)
			progress.part(i, len(offers)).part(j, len(offer.Files))(1)
		}
		if whole && offer.Covers && len(offer.Files) > 1 {
			if err := r.cover(ctx, offer, feed.Spans{offer.Span}); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func (r *syncRun) held(ctx context.Context, offers []feed.Offer) (map[string]bool, error) {
	held := map[string]bool{}
	if r.force {
		return held, nil
	}
	var names []string
	for _, offer := range offers {
		for _, file := range offer.Files {
			names = append(names, file.Name)
		}
	}
	names, err := r.service.store.SyncedFiles(ctx, names)
	for _, name := range names {
		held[name] = true
	}
	return held, err
}

// takeFile notes a failure of the source or the file in the outcome, and returns only one that ends the run.
func (r *syncRun) takeFile(ctx context.Context, offer feed.Offer, file feed.File) error {
	var fetched fetchedFile
	err := r.setbacks.pending(file.Name)
	if err == nil {
		fetched, err = r.fetchAndImport(ctx, file, offer.Span)
		if ctx.Err() != nil || market.CodeOf(err) == market.Unavailable {
			return errors.Join(ctx.Err(), err)
		}
		r.setbacks.note(file.Name, err)
	}
	if err != nil {
		span := offer.Span
		if file.Grows {
			// It could not have supplied the last few minutes.
			span = feed.Spans{span}.Before(r.due()).Bounds()
		}
		r.outcome.fail(file.Name, offer.Tracks, span, err)
		return nil
	}
	r.outcome.count(file.Name, fetched)
	r.service.Logger.Debug("synced a file", "report", r.report.Name, "file", file.Name, "rows", fetched.Rows())

	holds := feed.Spans{offer.Span}
	if file.Grows {
		holds = holds.Within(fetched.Span)
	} else if fetched.holds != nil && r.report.Every > 0 {
		holds = fetched.holds
	}
	// The span comes first: after a crash between the two, a file in the ledger would never record it.
	if offer.Covers && len(offer.Files) == 1 {
		if err := r.cover(ctx, offer, holds); err != nil {
			return err
		}
	}
	if file.Grows && fetched.Span.To.Before(offer.Span.To) {
		return nil
	}
	return r.service.store.RecordSyncedFile(ctx, store.SyncedFile{Name: file.Name, Tracks: offer.Tracks, Span: offer.Span, Keep: file.Keep})
}

func (r *syncRun) cover(ctx context.Context, offer feed.Offer, spans feed.Spans) error {
	for _, track := range offer.Tracks {
		r.covered[track] = feed.Spans(r.covered[track]).With(spans...)
	}
	for _, span := range spans {
		if err := r.service.store.RecordSyncedSpan(ctx, offer.Tracks, span); err != nil {
			return err
		}
	}
	return nil
}

// fetchedFile is what became of a download.
type fetchedFile struct {
	Import
	size  int64
	holds feed.Spans
}

// fetchAndImport downloads a file that the import refuses a second time, in case the server was still writing it.
func (r *syncRun) fetchAndImport(ctx context.Context, file feed.File, span market.Span) (fetchedFile, error) {
	for again := true; ; again = false {
		download, err := r.session.Fetch(ctx, file)
		if err != nil {
			return fetchedFile{}, err
		}
		options := ingest.Options{Region: file.Region, Kind: file.Kind}
		// A file written before its data began, or in the future, shows only that the server's clock is wrong.
		if download.Modified.After(span.From) && !download.Modified.After(r.service.Now()) {
			options.Published = download.Modified
		}
		if r.report.Shape == feed.WeatherForecast {
			options.IssuedAt = r.service.Now().UTC().Format(time.RFC3339)
		}
		imported, err := r.service.importFetched(ctx, download, options)
		download.Close()
		if err == nil {
			return fetchedFile{Import: imported, size: download.Size, holds: download.Holds}, nil
		}
		explained := Explain(err)
		if explained.Code == market.Internal && ctx.Err() == nil {
			r.service.Logger.Error("cannot store a synced file", "file", file.Name, "error", err)
		}
		if !again || explained.Code != market.Invalid {
			return fetchedFile{}, explained
		}
	}
}
