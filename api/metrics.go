package api

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// scrapeTime is under Prometheus's default timeout of ten seconds.
const scrapeTime = 8 * time.Second

type metrics struct {
	requests *prometheus.CounterVec
	latency  *prometheus.HistogramVec
	handler  http.Handler
}

func newMetrics(svc *service.Service, version string) *metrics {
	m := &metrics{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "meritcast_http_requests_total", Help: "Requests answered.",
		}, []string{"method", "route", "status"}),
		latency: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "meritcast_http_request_duration_seconds", Help: "Time taken to answer.",
			Buckets: []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60},
		}, []string{"method", "route"}),
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, m.latency, ownCollector{service: svc, version: version}, statusCollector{service: svc}, &accuracyCollector{service: svc},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return m
}

func (m *metrics) observe(method, route string, status int, took time.Duration) {
	m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	m.latency.WithLabelValues(method, route).Observe(took.Seconds())
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("meritcast_"+name, help, labels, nil)
}

var (
	buildInfo = describe("build_info", "Always 1; the label gives the version.", "version")
	scrapeOK  = describe("status_ok", "1 if everything that this scrape reads from the database could be read.")

	poolConnections = describe("db_connections", "Connections in this process's pool.", "state")
	poolMost        = describe("db_connections_max", "The size of this process's pool.")
	poolAcquired    = describe("db_acquires_total", "Connections taken from the pool.")
	poolWaited      = describe("db_acquire_waits_total", "Times that no connection was free.")
	poolWaitTime    = describe("db_acquire_wait_seconds_total", "Time spent waiting for a connection.")

	workerCount = describe("workers", "Processes that work on jobs.")
	jobCount    = describe("jobs", "Jobs on record.", "kind", "state")
	fitDuration = describe("fit_duration_seconds", "How long the latest fit took.", "region", "target", "model", "step")
	fitAge      = describe("fit_age_seconds", "Time since the latest fit's cut-off.", "region", "target", "model", "step")
	dataAge     = describe("data_age_seconds", "Time since the end of the latest stored value.", "region", "simulated", "series")

	feedSuccess = describe("feed_last_success_timestamp_seconds", "When a poll of the feed last succeeded.", "report")
	feedFailing = describe("feed_failing", "1 if the last poll of the feed failed.", "report")

	nextStart    = describe("forecast_start_timestamp_seconds", "When the forecast's next interval starts.", "region", "simulated", "model")
	nextMean     = describe("forecast_price_mean", "The next interval's expected price, per MWh.", "region", "simulated", "model")
	nextQuantile = describe("forecast_price_quantile", "Quantiles of the next interval's price, per MWh.", "region", "simulated", "model", "level")
	nextSpike    = describe("forecast_spike_probability", "The chance that the next interval's price is above the region's threshold.", "region", "simulated", "model")
)

// ownCollector describes this process, and needs no database.
type ownCollector struct {
	service *service.Service
	version string
}

func gaugesTo(out chan<- prometheus.Metric) func(desc *prometheus.Desc, value float64, labels ...string) {
	return func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
}

func (c ownCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c ownCollector) Collect(out chan<- prometheus.Metric) {
	gauge := gaugesTo(out)
	gauge(buildInfo, 1, c.version)

	pool := c.service.PoolStatus()
	gauge(poolConnections, float64(pool.InUse), "in_use")
	gauge(poolConnections, float64(pool.Idle), "idle")
	gauge(poolMost, float64(pool.Most))
	out <- prometheus.MustNewConstMetric(poolAcquired, prometheus.CounterValue, float64(pool.Acquired))
	out <- prometheus.MustNewConstMetric(poolWaited, prometheus.CounterValue, float64(pool.Waited))
	out <- prometheus.MustNewConstMetric(poolWaitTime, prometheus.CounterValue, pool.WaitTime.Seconds())
}

// statusCollector reads the service's status at each scrape.
type statusCollector struct{ service *service.Service }

// Describe lists nothing, since the series come and go with the data.
func (statusCollector) Describe(chan<- *prometheus.Desc) {}

func (c statusCollector) Collect(out chan<- prometheus.Metric) {
	gauge := gaugesTo(out)
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTime)
	defer cancel()
	status, err := c.service.Status(ctx)
	ok := 1.0
	if err != nil {
		ok = 0
		c.service.Logger.Warn("some metrics are missing", "error", err)
	}
	gauge(scrapeOK, ok)
	if status.Workers != nil {
		gauge(workerCount, float64(*status.Workers))
	}
	for _, jobs := range status.Jobs {
		gauge(jobCount, float64(jobs.Count), jobs.Kind, string(jobs.State))
	}
	for _, fit := range status.Fits {
		labels := []string{fit.Region, fit.Target, fit.Model, market.FormatDuration(fit.Step)}
		gauge(fitDuration, fit.Took.Seconds(), labels...)
		gauge(fitAge, status.Now.Sub(fit.Cutoff).Seconds(), labels...)
	}
	for _, latest := range status.Latest {
		gauge(dataAge, status.Now.Sub(latest.End).Seconds(), latest.Region.ID, strconv.FormatBool(latest.Region.Simulated), latest.Series)
	}
	for _, feed := range status.Feeds {
		failing := 0.0
		if feed.Failing {
			failing = 1
		}
		if gauge(feedFailing, failing, feed.Name); feed.LastSuccess != nil {
			gauge(feedSuccess, float64(feed.LastSuccess.Unix()), feed.Name)
		}
	}
	for _, next := range status.Next {
		labels := []string{next.Region.ID, strconv.FormatBool(next.Region.Simulated), next.Model}
		figures := next.Read(next.Distributions[0])
		gauge(nextStart, float64(next.First.Unix()), labels...)
		gauge(nextMean, figures.Mean, labels...)
		gauge(nextSpike, figures.Above, labels...)
		for i, level := range next.Levels {
			gauge(nextQuantile, figures.Quantiles[i], append(labels, forecast.FormatNumber(level))...)
		}
	}
}
