package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

func settingsOf(regions []Region) market.Regions {
	all := make(market.Regions, len(regions))
	for i, region := range regions {
		all[i] = region.Region
	}
	return all
}

// readNetwork loads those of the network's inputs that are among names.
func readNetwork(ctx context.Context, tx pgx.Tx, home *market.Region, span market.Span, names []string) (network market.Network, err error) {
	all, err := readSettings(ctx, tx, nil)
	if err != nil {
		return network, err
	}
	connected := settingsOf(all).Connected(home)
	for _, member := range connected {
		region, err := readRegion(ctx, tx, member.ID)
		if err != nil {
			return network, err
		}
		history, err := readHistory(ctx, tx, region, span, func(name string) bool {
			input := market.NetworkInput(name)
			return input != "" && slices.Contains(names, input)
		})
		if err != nil {
			return network, err
		}
		network.Regions = append(network.Regions, history)
	}
	if !slices.Contains(names, market.NetworkFlows) {
		return network, nil
	}
	links, err := readInterconnectors(ctx, tx)
	if err != nil {
		return network, err
	}
	span = market.Span{From: home.Floor(span.From, time.Hour), To: home.Ceil(span.To, time.Hour)}
	network.Links, network.Flows = connected.Between(links), market.NewFlowTracks(span)
	var (
		ids  []string
		flow market.Flow
	)
	for _, link := range network.Links {
		ids = append(ids, link.ID)
	}
	rows, _ := tx.Query(ctx, `
		SELECT start, interconnector, make_interval(mins => step_minutes), target, losses FROM flows
		WHERE interconnector = ANY($1) AND start >= $2 AND start < $3`, ids, span.From, span.To)
	_, err = pgx.ForEachRow(rows, []any{&flow.Start, &flow.Interconnector, &flow.Step, into(&flow.Target), into(&flow.Losses)}, func() error {
		network.Flows.Add(flow)
		return nil
	})
	return network, err
}

// networksWith returns, by region, each network that holds a region for which changed is true.
func networksWith(stored []Region, changed func(*market.Region) bool) map[string]market.Regions {
	all, networks := settingsOf(stored), map[string]market.Regions{}
	for _, region := range all {
		if connected := all.Connected(region); slices.ContainsFunc(connected, changed) {
			networks[region.ID] = connected
		}
	}
	return networks
}

func (im *importer) noteFlow(flow market.Flow) error {
	im.flowing[flow.Interconnector] = true
	return nil
}

// findNetworks notes the networks that the import may change. ends are the regions of the records written.
func (im *importer) findNetworks(all []Region, batches []market.Batch, ends []string) {
	changed := map[string]bool{}
	for _, batch := range batches {
		changed[batch.Region] = changed[batch.Region] || market.NetworkInput(batch.Name) != ""
	}
	for key := range im.issued {
		changed[key.Subject] = changed[key.Subject] || market.NetworkInput(key.viewName()) != ""
	}
	flows := !im.flowsToDerive().Empty()
	im.networks = networksWith(all, func(r *market.Region) bool { return changed[r.ID] || flows && slices.Contains(ends, r.ID) })
}

// tellNetworks records what has changed in each network for the fits that read it.
func (im *importer) tellNetworks(ctx context.Context) (err error) {
	var links []market.Interconnector
	flows := im.flowsToDerive()
	if !flows.Empty() {
		if links, err = readInterconnectors(ctx, im.tx); err != nil {
			return err
		}
		// Where an interconnector's regions have changed, it may have left any network.
		if flows != allTime {
			links = slices.DeleteFunc(links, func(link market.Interconnector) bool { return !im.flowing[link.ID] })
		}
	}
	for id, connected := range im.networks {
		changes := map[string]market.Span{}
		note := func(name string, span market.Span) {
			if input := market.NetworkInput(name); input != "" {
				changes[input] = changes[input].Union(span)
			}
		}
		if flows == allTime || len(connected.Between(links)) > 0 {
			changes[market.NetworkFlows] = flows
		}
		for key, known := range im.issued {
			if connected.Has(key.Subject) {
				note(key.viewName(), known)
			}
		}
		for _, member := range connected {
			if w := im.writers[member.ID]; w != nil {
				for key, span := range w.touched {
					note(key.Name, span)
				}
			}
		}
		for input, span := range changes {
			im.writers[id].record(input, span)
		}
	}
	return nil
}

// lockReaders locks a region and those whose networks hold it or would if it existed, in the order that imports keep. It returns the others.
func lockReaders(ctx context.Context, tx pgx.Tx, id string) (readers []string, err error) {
	all, err := readSettings(ctx, tx, nil)
	if err != nil {
		return nil, err
	}
	for reader := range networksWith(all, func(r *market.Region) bool { return slices.Contains(r.Neighbours, id) }) {
		if reader != id {
			readers = append(readers, reader)
		}
	}
	_, err = tx.Exec(ctx, `SELECT FROM regions WHERE id = $1 OR id = ANY($2) ORDER BY id COLLATE "C" FOR NO KEY UPDATE`, id, readers)
	return readers, err
}

// tellOfSettings makes readers load their networks anew, and with outdate also fit them anew.
func tellOfSettings(ctx context.Context, tx pgx.Tx, readers []string, outdate bool) error {
	_, err := tx.Exec(ctx, `
		WITH raised AS (UPDATE regions SET revision = revision + 1 WHERE id = ANY($1) RETURNING id, revision)
		INSERT INTO changes (region, revision, series, during) SELECT id, revision, $2, '(,)' FROM raised WHERE $3`,
		readers, market.NetworkPrices, outdate)
	return err
}
