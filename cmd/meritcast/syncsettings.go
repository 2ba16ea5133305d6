package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/service"
)

// syncSettings say where data comes from, and which of it is kept current.
type syncSettings struct {
	Sync            string `envconfig:"MERITCAST_SYNC"`
	Pace            string `envconfig:"MERITCAST_SYNC_PACE"`
	Backoff         string `envconfig:"MERITCAST_SYNC_BACKOFF"`
	Poll            string `envconfig:"MERITCAST_SYNC_POLL"`
	UserAgent       string `envconfig:"MERITCAST_USER_AGENT"`
	AEMOURL         string `envconfig:"MERITCAST_AEMO_URL"`
	NEMWebURL       string `envconfig:"MERITCAST_NEMWEB_URL"`
	WeatherURL      string `envconfig:"MERITCAST_OPEN_METEO_URL"`
	ArchiveURL      string `envconfig:"MERITCAST_OPEN_METEO_ARCHIVE_URL"`
	PreviousRunsURL string `envconfig:"MERITCAST_OPEN_METEO_PREVIOUS_RUNS_URL"`
	WeatherKey      string `envconfig:"MERITCAST_OPEN_METEO_KEY"`
}

// readSyncSettings checks every setting, and repeats no key or URL in its error.
func readSyncSettings() (config service.SyncConfig, err error) {
	s, err := readEnvironment[syncSettings]()
	if err != nil {
		return config, err
	}
	if config.Live, err = feed.SelectLive(splitList(s.Sync)); err != nil {
		return config, fmt.Errorf("MERITCAST_SYNC: %w", err)
	}
	key := strings.TrimSpace(s.WeatherKey)
	if key != "" && len(key) < feed.MinKeyLength {
		return config, fmt.Errorf("MERITCAST_OPEN_METEO_KEY has fewer than %d characters, so it is no key; unset it to use the free service", feed.MinKeyLength)
	}
	config.Feed = feed.Public(key)
	const longestAgent = 500
	config.Feed.UserAgent = cmp.Or(strings.TrimSpace(s.UserAgent), feed.UserAgent(version()))
	if agent := config.Feed.UserAgent; len(agent) > longestAgent || strings.ContainsFunc(agent, func(c rune) bool { return c < ' ' || c > '~' }) {
		return config, fmt.Errorf("MERITCAST_USER_AGENT must be one line of at most %d ASCII characters", longestAgent)
	}
	return config, errors.Join(
		setPeriod(&config.Feed.Pace, "MERITCAST_SYNC_PACE", s.Pace),
		setPeriod(&config.Feed.Backoff, "MERITCAST_SYNC_BACKOFF", s.Backoff),
		setPeriod(&config.PollEvery, "MERITCAST_SYNC_POLL", s.Poll),
		setBase("MERITCAST_AEMO_URL", s.AEMOURL, &config.Feed.Prices),
		setBase("MERITCAST_NEMWEB_URL", s.NEMWebURL, &config.Feed.NEMWeb),
		// A server of one's own has all three endpoints, and must not be bypassed for two of them.
		setBase("MERITCAST_OPEN_METEO_URL", s.WeatherURL, &config.Feed.Forecast, &config.Feed.Archive, &config.Feed.PreviousRuns),
		setBase("MERITCAST_OPEN_METEO_ARCHIVE_URL", s.ArchiveURL, &config.Feed.Archive),
		setBase("MERITCAST_OPEN_METEO_PREVIOUS_RUNS_URL", s.PreviousRunsURL, &config.Feed.PreviousRuns),
	)
}

func setPeriod(period *time.Duration, name, text string) (err error) {
	if text == "" {
		return nil
	}
	if *period, err = time.ParseDuration(text); err != nil || *period < time.Millisecond || *period > time.Hour {
		return fmt.Errorf("%s is %q; use a duration from 1ms to 1h, such as 2s", name, text)
	}
	return nil
}

func setBase(name, text string, bases ...**url.URL) error {
	if text == "" {
		return nil
	}
	parsed, err := feed.ParseBase(text)
	if err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	for _, base := range bases {
		*base = parsed
	}
	return nil
}
