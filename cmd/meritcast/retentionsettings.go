package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// retentionSettings say for how long things are kept. Each is off unless it is set.
type retentionSettings struct {
	Vintages    string `envconfig:"MERITCAST_KEEP_VINTAGES"`
	ThinTo      string `envconfig:"MERITCAST_THIN_VINTAGES_TO"`
	Fits        string `envconfig:"MERITCAST_KEEP_FITS"`
	Jobs        string `envconfig:"MERITCAST_KEEP_JOBS"`
	TrackRecord string `envconfig:"MERITCAST_KEEP_TRACK_RECORD"`
	Deliveries  string `envconfig:"MERITCAST_KEEP_DELIVERIES"`
}

func readRetentionSettings() (keep service.Retention, err error) {
	s, err := readEnvironment[retentionSettings]()
	if err != nil {
		return keep, err
	}
	keep.ThinTo, err = market.ParseDuration("", cmp.Or(s.ThinTo, "6h"))
	switch {
	case err != nil || keep.ThinTo == 0 || keep.ThinTo%time.Hour != 0 || market.Day%keep.ThinTo != 0:
		err = fmt.Errorf("MERITCAST_THIN_VINTAGES_TO is %q; use 1h, 2h, 3h, 4h, 6h, 8h, 12h or 24h", s.ThinTo)
	case s.ThinTo != "" && s.Vintages == "":
		err = errors.New("MERITCAST_THIN_VINTAGES_TO does nothing without MERITCAST_KEEP_VINTAGES, the age from which runs are thinned")
	}
	return keep, errors.Join(err,
		setAge(&keep.Vintages, "MERITCAST_KEEP_VINTAGES", s.Vintages, market.Day),
		setAge(&keep.Fits, "MERITCAST_KEEP_FITS", s.Fits, market.Day),
		setAge(&keep.Jobs, "MERITCAST_KEEP_JOBS", s.Jobs, market.Day),
		// The metrics score the last week.
		setAge(&keep.TrackRecord, "MERITCAST_KEEP_TRACK_RECORD", s.TrackRecord, 8*market.Day),
		setAge(&keep.Deliveries, "MERITCAST_KEEP_DELIVERIES", s.Deliveries, time.Hour),
	)
}

func setAge(age *time.Duration, name, text string, least time.Duration) (err error) {
	if text == "" {
		return nil
	}
	if *age, err = market.ParseDuration(name, text); err != nil || *age < least {
		return fmt.Errorf("%s is %q; use an age of %s or more, such as 90d, or unset it to keep everything", name, text, market.FormatDuration(least))
	}
	return nil
}
