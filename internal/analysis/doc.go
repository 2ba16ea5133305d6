// Package analysis holds the studies: questions about a market that are not forecasts.
//
// A study reads a [market.View] or a fit, and never the store. Prices are per MWh, and power is in MW.
package analysis
