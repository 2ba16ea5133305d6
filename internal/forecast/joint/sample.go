package joint

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// leastOverlap is the least history that regions must have in common.
const leastOverlap = 5 * market.Day

// lack is why a region or link is left out of a fit, as a message with a place for the names.
type lack string

const (
	lacksPrices lack = "the prices of %s cover too few of the same intervals; import them for the same period, as from AEMO's monthly PRICE_AND_DEMAND files"
	lacksDemand lack = "the demand of %s covers too few of the same intervals; import it for the same period, as from AEMO's monthly PRICE_AND_DEMAND files"
	lacksFlows  lack = "the flows of %s cover too few of the same intervals; fetch them with `meritcast sync --reports trading`, " +
		"or import AEMO's TRADINGINTERCONNECT or DISPATCHINTERCONNECTORRES for the same period"
	lacksLink      lack = "no interconnector leads to %s from a region in the fit; AEMO's INTERCONNECTOR table names those that are not built in"
	lacksNeighbour lack = "%s has no neighbour that is set up; name its neighbours with PUT /v1/regions/{id}"
)

// sample is the regions and links that a fit takes in, with their training data.
type sample struct {
	panel
	views   []market.View
	links   []Link
	rows    []int // The intervals in which every series has a value.
	leftOut map[lack][]string
}

// choose takes in the connected regions in turn, from the nearest. One stays out if it would cost half of the rows
// so far, unless it brings the first link. withFlows asks for demand and flows too, and then one region is an error.
func choose(view market.View, step, length time.Duration, withFlows bool) (*sample, error) {
	s := &sample{panel: newPanel(view, step, lastOf(view, step, length)), leftOut: map[lack][]string{}}
	for t := range s.Values {
		s.rows = append(s.rows, t)
	}
	connected := view.Connected()
	for _, other := range connected {
		if !s.add(view, other, withFlows) && len(s.views) == 0 {
			break
		}
	}
	if len(s.views) > 1 || len(s.views) == 1 && !withFlows {
		return s, nil
	}
	if len(s.views) == 1 && len(connected) == 1 {
		s.leaveOut(lacksNeighbour, s.region.ID)
	}
	return nil, market.Errorf(market.InsufficientData, "this model needs the prices, demand and flows of %s and a linked region, at step %s, for %d of the %d days before %s, but %s",
		s.region.ID, market.FormatDuration(step), leastOverlap/market.Day, length/market.Day, s.region.Stamp(view.AsOf()), s.describeLeftOut())
}

// add reports whether a region has come in.
func (s *sample) add(view, other market.View, withFlows bool) bool {
	id, rows := other.Region().ID, s.rows
	// narrow drops the rows that values lack, unless too few would be left.
	narrow := func(values []float64, first bool, why lack, name string) bool {
		kept := slices.DeleteFunc(slices.Clone(rows), func(t int) bool { return math.IsNaN(values[t]) })
		if time.Duration(len(kept))*s.Step < leastOverlap || !first && 2*len(kept) < len(rows) {
			s.leaveOut(why, name)
			return false
		}
		rows = kept
		return true
	}
	first := len(s.views) == 0 || withFlows && len(s.links) == 0
	prices, demands := s.read(other, market.Price), s.read(other, market.Demand)
	usable := narrow(prices, first, lacksPrices, id) && (!withFlows || narrow(demands, first, lacksDemand, id))
	if withFlows && len(s.views) > 0 {
		ids, before, links := append(s.ids(), id), len(s.links), 0
		for _, joining := range view.Links() {
			link := Link{ID: joining.ID, From: slices.Index(ids, joining.From), To: slices.Index(ids, joining.To)}
			if min(link.From, link.To) < 0 || max(link.From, link.To) < len(s.views) {
				continue
			}
			links++
			// The flows are tried even for a region that is out, so that one message names all that is missing.
			if flow, losses := view.Flow(link.ID, s.Step, s.Span()); narrow(flow.Values, len(s.links) == 0, lacksFlows, link.ID) && usable {
				s.links, s.flows, s.losses = append(s.links, link), append(s.flows, flow.Values), append(s.losses, losses.Values)
			}
		}
		if links == 0 && usable && len(s.leftOut) == 0 {
			s.leaveOut(lacksLink, id)
		}
		usable = len(s.links) > before
	}
	if usable {
		s.views, s.prices, s.demands, s.rows = append(s.views, other), append(s.prices, prices), append(s.demands, demands), rows
	}
	return usable
}

func (s *sample) ids() (ids []string) {
	for _, view := range s.views {
		ids = append(ids, view.Region().ID)
	}
	return ids
}

func (s *sample) leaveOut(why lack, name string) { s.leftOut[why] = append(s.leftOut[why], name) }

func (s *sample) describeLeftOut() string {
	var parts []string
	for _, why := range []lack{lacksPrices, lacksDemand, lacksFlows, lacksLink, lacksNeighbour} {
		if names := s.leftOut[why]; names != nil {
			parts = append(parts, fmt.Sprintf(string(why), market.SomeOf(names, market.MaxConnected)))
		}
	}
	return strings.Join(parts, "; and ")
}

func (s *sample) warnings() []market.Warning {
	if len(s.leftOut) == 0 {
		return nil
	}
	return []market.Warning{market.Warnf("missing_input", "the fit takes in only %s, because %s", strings.Join(s.ids(), ", "), s.describeLeftOut())}
}

// pick returns the values in the sample's rows.
func (s *sample) pick(values []float64) []float64 {
	picked := make([]float64, len(s.rows))
	for i, t := range s.rows {
		picked[i] = values[t]
	}
	return picked
}

// newFit returns a fit with one member and nothing estimated. It blanks the prices outside the sample's rows.
func (s *sample) newFit() *Fit {
	fit := &Fit{Regions: s.ids(), From: s.Time(s.rows[0]), Step: s.Step, Members: make([]Member, 1)}
	for j, prices := range s.prices {
		s.prices[j] = slices.Clone(s.Values)
		for _, t := range s.rows {
			s.prices[j][t] = prices[t]
		}
	}
	fit.Scale = point.NewScale(slices.Concat(s.prices...))
	for _, prices := range s.prices {
		fit.Medians = append(fit.Medians, fit.Scale.Compress(stats.Quantile(stats.Sorted(prices), 0.5)))
	}
	for k, link := range s.links {
		flows, product, square := s.pick(s.flows[k]), 0.0, 0.0
		link.Least, link.Mean, link.Most = slices.Min(flows), stats.Mean(flows), slices.Max(flows)
		for i, losses := range s.pick(s.losses[k]) {
			if !math.IsNaN(losses) {
				product, square = product+losses*flows[i]*flows[i], square+math.Pow(flows[i], 4)
			}
		}
		if square > 0 {
			link.Resistance = product / square
		}
		fit.Links = append(fit.Links, link)
	}
	return fit
}
