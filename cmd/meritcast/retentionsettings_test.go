package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func TestRetentionIsOffUnlessSetWell(t *testing.T) {
	read := func(t *testing.T, settings string) (service.Retention, error) {
		for setting := range strings.FieldsSeq("KEEP_VINTAGES= THIN_VINTAGES_TO= KEEP_FITS= KEEP_JOBS= KEEP_TRACK_RECORD= KEEP_DELIVERIES= " + settings) {
			name, value, _ := strings.Cut(setting, "=")
			t.Setenv("MERITCAST_"+name, value)
		}
		return readRetentionSettings()
	}
	for settings, want := range map[string]service.Retention{
		"": {ThinTo: 6 * time.Hour},
		"KEEP_VINTAGES=1d THIN_VINTAGES_TO=24h KEEP_FITS=2d KEEP_JOBS=3d KEEP_TRACK_RECORD=8d KEEP_DELIVERIES=1h": {
			Vintages: market.Day, ThinTo: market.Day, Fits: 2 * market.Day, Jobs: 3 * market.Day, TrackRecord: 8 * market.Day, Deliveries: time.Hour,
		},
	} {
		if got, err := read(t, settings); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", settings, got, err)
		}
	}
	for settings, want := range map[string]string{
		"KEEP_FITS=6m":                         `MERITCAST_KEEP_FITS is "6m"; use an age of 24h or more`,
		"KEEP_JOBS=0":                          "unset it to keep everything",
		"KEEP_VINTAGES=90":                     "such as 90d",
		"KEEP_TRACK_RECORD=7d":                 "8d or more",
		"KEEP_DELIVERIES=-1h":                  "1h or more",
		"KEEP_VINTAGES=9d THIN_VINTAGES_TO=5h": "8h, 12h or 24h",
		"KEEP_VINTAGES=9d THIN_VINTAGES_TO=0":  "8h, 12h or 24h",
		"THIN_VINTAGES_TO=1h":                  "does nothing without MERITCAST_KEEP_VINTAGES",
	} {
		if _, err := read(t, settings); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}
