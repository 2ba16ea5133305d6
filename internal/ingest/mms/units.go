package mms

import (
	"fmt"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/ingest/cell"
	"github.com/meritcast/meritcast/internal/ingest/spool"
	"github.com/meritcast/meritcast/internal/market"
)

var units = &kind{
	columns: []string{"TRANSMISSIONLOSSFACTOR", "DISTRIBUTIONLOSSFACTOR", "SECONDARY_TLF", "END_DATE", "REGIONID", "STATIONID", "DISPATCHTYPE", "SCHEDULE_TYPE"},
	texts:   4,
	subject: func(r *Reader, key spool.Key) string {
		return fmt.Sprintf("%s from %s", r.names[key.Entity], stampOf(key.Major))
	},
}

// openEnd is the end of a registration that has not ended.
var openEnd = time.Date(2999, time.December, 31, 0, 0, 0, 0, market.NEMTime).Unix()

func bindUnit(h *header) func(*row) {
	id, from, until, to := h.required("DUID"), h.required("START_DATE"), h.required("END_DATE"), h.spool(units)
	factors := []column{h.optional("TRANSMISSIONLOSSFACTOR"), h.optional("DISTRIBUTIONLOSSFACTOR"), h.optional("SECONDARY_TLF")}
	words := []column{h.required("REGIONID"), h.optional("STATIONID"), h.required("DISPATCHTYPE"), h.optional("SCHEDULE_TYPE")}
	return func(r *row) {
		head := spool.Head{Key: spool.Key{Major: r.stamp(from), Entity: r.word(r.present(id))}}
		values := append(r.numbers(factors), float64(r.registrationEnd(until, head.Major)))
		for _, c := range words {
			values = append(values, nameValue(r.word(c)))
		}
		r.keep(to, head, values)
	}
}

// registrationEnd also knows the open end as spreadsheets write it: as a serial number, or with a year of two digits.
func (r *row) registrationEnd(c column, start int64) int64 {
	const openSerial = "401768"
	text := r.text(c)
	if cell.Missing(text) || strings.Contains(text, "2999") && !isNumber(text) || strings.HasPrefix(text, openSerial) {
		return openEnd
	}
	end := r.date(c)
	if year, month, day := instant(end).Date(); end < start && year == 1999 && month == time.December && day == 31 {
		return openEnd
	}
	// A registration that ends before it starts never holds.
	return min(max(end, start), openEnd)
}

func isNumber(text string) bool {
	_, ok := cell.ParseNumber(text)
	return ok
}

func (r *Reader) unit(row *spool.Row) market.Unit {
	v := row.Values
	return market.Unit{
		ID: r.names[row.Entity], Valid: market.Span{From: instant(row.Major), To: instant(int64(v[3]))},
		TransmissionLoss: v[0], DistributionLoss: v[1], SecondaryLoss: v[2],
		Region: r.nameOf(v[4]), Station: r.nameOf(v[5]), DispatchType: r.nameOf(v[6]), ScheduleType: r.nameOf(v[7]), Published: publication(row),
	}
}

var (
	unitDispatches = &kind{columns: []string{"INITIALMW", "TOTALCLEARED", "AVAILABILITY"}, subject: inInterval}
	unitReadings   = &kind{columns: []string{"SCADAVALUE"}, subject: inInterval}

	bindUnitDispatch = bindUnitInterval(unitDispatches)
	bindUnitReading  = bindUnitInterval(unitReadings)
)

func bindUnitInterval(k *kind) binder {
	return func(h *header) func(*row) {
		stamp, id, run, columns, to := h.required("SETTLEMENTDATE"), h.required("DUID"), h.optional("INTERVENTION"), h.values(k.columns), h.spool(k)
		return func(r *row) {
			head := spool.Head{Key: spool.Key{Entity: r.word(r.present(id))}, Standing: spool.Standing{Version: r.whole(run)}}
			head.Major, _ = r.interval(stamp, dispatchPace)
			if values := r.numbers(columns); !allMissing(values) {
				r.keep(to, head, values)
			}
		}
	}
}

func (r *Reader) unitDispatch(row *spool.Row) market.UnitDispatch {
	v := row.Values
	return market.UnitDispatch{Unit: r.names[row.Entity], Start: instant(row.Major), Initial: v[0], Target: v[1], Availability: v[2], Published: publication(row)}
}

func (r *Reader) unitReading(row *spool.Row) market.UnitReading {
	return market.UnitReading{Unit: r.names[row.Entity], Start: instant(row.Major), MW: row.Values[0], Published: publication(row)}
}
