// Package market holds the vocabulary that the other packages share: regions,
// intervals, series, the view as of an instant, warnings and error codes. It
// does no I/O.
//
// An interval is named by its start and covers [start, start+step). Prices are
// per MWh in the region's currency and may be zero or negative. Power is in
// MW. A missing value is NaN, never zero.
package market
