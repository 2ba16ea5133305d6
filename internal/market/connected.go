package market

import (
	"slices"
	"strings"
	"time"
)

// The inputs that bring a region's whole network into view.
const (
	// NetworkPrices is the price of every connected region.
	NetworkPrices = "network/price"
	// NetworkFlows is the flows between them, with the demand and temperature that drive these.
	NetworkFlows = "network/flows"
)

// MaxConnected is the most regions in a network. A joint model's work grows with its square.
const MaxConnected = 12

// NetworkInput returns the input under which connected regions see a series or vintage, or "" if they do not.
func NetworkInput(name string) string {
	switch name {
	case Price:
		return NetworkPrices
	case Demand, Temperature, VintageName(WeatherSource, Temperature):
		return NetworkFlows
	}
	return ""
}

// Connected returns home, its neighbours, theirs and so on: the nearest first, up to [MaxConnected].
func (rs Regions) Connected(home *Region) Regions {
	found := Regions{home}
	for i := 0; i < len(found); i++ {
		for _, id := range found[i].Neighbours {
			at, exists := slices.BinarySearchFunc(rs, id, func(r *Region, id string) int { return strings.Compare(r.ID, id) })
			if exists && len(found) < MaxConnected && !found.Has(id) {
				found = append(found, rs[at])
			}
		}
	}
	return found
}

// Has reports whether the region with that id is among rs, which may be in any order.
func (rs Regions) Has(id string) bool {
	return slices.ContainsFunc(rs, func(r *Region) bool { return r.ID == id })
}

// Between returns those of links that join two of rs.
func (rs Regions) Between(links []Interconnector) []Interconnector {
	return slices.DeleteFunc(slices.Clone(links), func(link Interconnector) bool {
		return link.From == link.To || !rs.Has(link.From) || !rs.Has(link.To)
	})
}

// Network is the history of connected regions. It stands apart from a region's
// own series, so that only a model that asks for it can come upon it.
type Network struct {
	Regions []*History // As [Regions.Connected] orders them.
	Links   []Interconnector
	Flows   FlowTracks
}

// FlowTracks holds the flows and losses of interconnectors as series.
type FlowTracks struct {
	span   Span
	tracks []Track // Two for each interconnector and step.
}

// NewFlowTracks returns room for the flows within span, whose ends lie on whole hours.
func NewFlowTracks(span Span) FlowTracks { return FlowTracks{span: span} }

func lossesName(link string) string { return link + " losses" }

// Add keeps a flow's target and losses, if it lies within the span.
func (f *FlowTracks) Add(flow Flow) {
	if flow.Start.Before(f.span.From) || flow.Start.Add(flow.Step).After(f.span.To) {
		return
	}
	at := slices.IndexFunc(f.tracks, func(t Track) bool { return t.Name == flow.Interconnector && t.Step == flow.Step })
	if at < 0 {
		at = len(f.tracks)
		for _, name := range []string{flow.Interconnector, lossesName(flow.Interconnector)} {
			f.tracks = append(f.tracks, Track{Name: name, Timing: Observed, Series: NewSeries(f.span, flow.Step)})
		}
	}
	i := f.tracks[at].Index(flow.Start)
	f.tracks[at].Values[i], f.tracks[at+1].Values[i] = flow.Target, flow.Losses
}

// NetworkOf lays out the network of home, without a database. regions are in order of id.
func NetworkOf(home *Region, regions Regions, batches []Batch, links []Interconnector, flows []Flow) Network {
	connected := regions.Connected(home)
	network := Network{Links: connected.Between(links)}
	for _, region := range connected {
		network.Regions = append(network.Regions, HistoryOf(region, slices.DeleteFunc(slices.Clone(batches), func(b Batch) bool {
			return b.Region != region.ID || NetworkInput(b.Name) == ""
		})))
	}
	var span Span
	for _, flow := range flows {
		span = span.Union(Span{From: home.Floor(flow.Start, time.Hour), To: home.Ceil(flow.Start.Add(flow.Step), time.Hour)})
	}
	network.Flows = NewFlowTracks(span)
	for _, flow := range flows {
		network.Flows.Add(flow)
	}
	return network
}

// InNetwork returns the history with its network, of which it takes ownership.
func (h *History) InNetwork(network Network) *History {
	joined := *h
	joined.connected, joined.links, joined.flows = network.Regions, network.Links, NewHistory(h.region, network.Flows.tracks).tracks
	return &joined
}

// Connected returns the view's own region and then each that is connected to it, all cut as v is.
func (v View) Connected() []View {
	views := slices.Repeat([]View{v}, max(len(v.history.connected), 1))
	for i, history := range v.history.connected {
		views[i].history, views[i].asOf = history, history.region.Local(v.asOf)
	}
	return views
}

// Links returns the interconnectors between the connected regions.
func (v View) Links() []Interconnector { return slices.Clone(v.history.links) }

// Flow returns the flow and the losses of one of the view's links, as [View.Series] would.
func (v View) Flow(link string, step time.Duration, span Span) (flow, losses Series) {
	flows, visible := History{region: v.Region(), tracks: v.history.flows}, Span{From: v.since, To: v.KnownUntil(NetworkFlows)}
	return flows.read(link, step, span, visible), flows.read(lossesName(link), step, span, visible)
}
