# promtool test rules *_test.yml
# A check with no exp_alerts asserts that the alert is not firing.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: one replica stops, and then the other
    interval: 1m
    input_series:
      - {series: 'up{job="meritcast", instance="a"}', values: '1x4 0x30'}
      - {series: 'up{job="meritcast", instance="b"}', values: '1x19 0x15'}
      - {series: 'up{job="meritcast-worker", instance="w"}', values: '1x35'}
    alert_rule_test:
      - {eval_time: 14m, alertname: MeritcastProcessDown}
      - eval_time: 16m
        alertname: MeritcastProcessDown
        exp_alerts:
          - exp_labels: {severity: warning, job: meritcast, instance: a}
            exp_annotations: {summary: "a does not answer a scrape."}
      - {eval_time: 21m, alertname: MeritcastDown}
      - eval_time: 23m
        alertname: MeritcastDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No meritcast answers a scrape. Check the service, its database and Prometheus's key."}
      - {eval_time: 35m, alertname: MeritcastProcessDown}

  - name: every target disappears
    interval: 1m
    input_series:
      - {series: 'up{job="meritcast", instance="a"}', values: '1x4 stale'}
    alert_rule_test:
      - {eval_time: 4m, alertname: MeritcastDown}
      - eval_time: 8m
        alertname: MeritcastDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No meritcast answers a scrape. Check the service, its database and Prometheus's key."}

  - name: the database is briefly away, and then for long
    interval: 1m
    input_series:
      - {series: 'meritcast_status_ok{job="meritcast", instance="a"}', values: '1 0 0 1x6 0x10'}
      - {series: 'meritcast_status_ok{job="meritcast", instance="b"}', values: '1x20'}
    alert_rule_test:
      - {eval_time: 7m, alertname: MeritcastStatusUnreadable}
      - eval_time: 16m
        alertname: MeritcastStatusUnreadable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "meritcast cannot read its status from the database, so other alerts may be blind. See its log."}

  - name: server errors count, and probes and client errors do not
    interval: 1m
    input_series:
      - {series: 'meritcast_http_requests_total{job="meritcast", instance="a", route="/v1/forecast/price", status="200"}', values: '0+60x40'}
      - {series: 'meritcast_http_requests_total{job="meritcast", instance="a", route="/v1/forecast/price", status="404"}', values: '0+30x40'}
      - {series: 'meritcast_http_requests_total{job="meritcast", instance="a", route="/v1/forecast/price", status="503"}', values: '0+1x19 29+10x20'}
      - {series: 'meritcast_http_requests_total{job="meritcast", instance="a", route="/readyz", status="503"}', values: '0+50x40'}
    alert_rule_test:
      - {eval_time: 19m, alertname: MeritcastRequestsFailing}
      - eval_time: 40m
        alertname: MeritcastRequestsFailing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "10% of requests to the API get a server error."}

  - name: a worker restarts, and later is gone
    interval: 1m
    input_series:
      - {series: 'meritcast_workers{job="meritcast", instance="a"}', values: '1 0 0 1x11 0x15'}
    alert_rule_test:
      - {eval_time: 12m, alertname: MeritcastNoWorkers}
      - eval_time: 26m
        alertname: MeritcastNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No process runs jobs, so no fit is renewed. Start meritcast worker."}

  - name: old failures, retention and a new replica are no failure
    interval: 1m
    input_series:
      - {series: 'meritcast_jobs{job="meritcast", instance="a", kind="fit", state="failed"}', values: '9x9 4x9 6x40'}
      - {series: 'meritcast_jobs{job="meritcast", instance="b", kind="fit", state="failed"}', values: '_x5 9x4 4x9 6x40'}
      - {series: 'meritcast_jobs{job="meritcast", instance="a", kind="sync", state="succeeded"}', values: '0+1x60'}
    alert_rule_test:
      - {eval_time: 8m, alertname: MeritcastJobsFailed}
      - {eval_time: 15m, alertname: MeritcastJobsFailed}
      - eval_time: 21m
        alertname: MeritcastJobsFailed
        exp_alerts:
          - exp_labels: {severity: warning, kind: fit}
            exp_annotations: {summary: "2 fit jobs failed in the last 30 minutes. /v1/jobs gives the causes."}
      - {eval_time: 51m, alertname: MeritcastJobsFailed}

  - name: prices stop arriving
    interval: 1m
    input_series:
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="a", region="QLD1", simulated="false", series="price"}', values: '0+60x200'}
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="b", region="QLD1", simulated="false", series="price"}', values: '0+60x200'}
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="a", region="DE", simulated="false", series="price"}', values: '0+60x200'}
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="a", region="NSW1", simulated="false", series="price"}', values: '120x200'}
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="a", region="NSW1", simulated="false", series="temperature"}', values: '90000x200'}
      - {series: 'meritcast_data_age_seconds{job="meritcast", instance="a", region="SIMNORTH", simulated="true", series="price"}', values: '90000x200'}
    alert_rule_test:
      - {eval_time: 34m, alertname: MeritcastPricesStale}
      - eval_time: 40m
        alertname: MeritcastPricesStale
        exp_alerts:
          - exp_labels: {severity: critical, region: QLD1}
            exp_annotations: {summary: "The latest price of QLD1 is 40m 0s old, and so are its forecasts."}
      - eval_time: 190m
        alertname: MeritcastPricesStale
        exp_alerts:
          - exp_labels: {severity: critical, region: QLD1}
            exp_annotations: {summary: "The latest price of QLD1 is 3h 10m 0s old, and so are its forecasts."}
          - exp_labels: {severity: critical, region: DE}
            exp_annotations: {summary: "The latest price of DE is 3h 10m 0s old, and so are its forecasts."}

  - name: one feed stumbles and another fails
    interval: 1m
    input_series:
      - {series: 'meritcast_feed_failing{job="meritcast", instance="a", report="prices"}', values: '1x10 0 1x10'}
      - {series: 'meritcast_feed_failing{job="meritcast", instance="a", report="bids"}', values: '1x22'}
      - {series: 'meritcast_feed_failing{job="meritcast", instance="b", report="bids"}', values: '1x22'}
    alert_rule_test:
      - {eval_time: 14m, alertname: MeritcastFeedFailing}
      - eval_time: 20m
        alertname: MeritcastFeedFailing
        exp_alerts:
          - exp_labels: {severity: warning, report: bids}
            exp_annotations: {summary: "The feed bids keeps failing. /v1/syncs gives the cause."}

  - name: a spike becomes likely
    interval: 1m
    input_series:
      - {series: 'meritcast_forecast_spike_probability{job="meritcast", instance="a", region="SA1", simulated="false", model="auto"}', values: '0.4x79 0.8x10'}
      - {series: 'meritcast_forecast_start_timestamp_seconds{job="meritcast", instance="a", region="SA1", simulated="false", model="auto"}', values: '0+60x90'}
      - {series: 'meritcast_forecast_spike_probability{job="meritcast", instance="b", region="SA1", simulated="false", model="auto"}', values: '0.4x79 0.8x10'}
      - {series: 'meritcast_forecast_start_timestamp_seconds{job="meritcast", instance="b", region="SA1", simulated="false", model="auto"}', values: '0+60x90'}
      - {series: 'meritcast_forecast_spike_probability{job="meritcast", instance="a", region="STALE", simulated="false", model="auto"}', values: '0.9x90'}
      - {series: 'meritcast_forecast_start_timestamp_seconds{job="meritcast", instance="a", region="STALE", simulated="false", model="auto"}', values: '0x90'}
      - {series: 'meritcast_forecast_spike_probability{job="meritcast", instance="a", region="SIMNORTH", simulated="true", model="auto"}', values: '0.9x90'}
      - {series: 'meritcast_forecast_start_timestamp_seconds{job="meritcast", instance="a", region="SIMNORTH", simulated="true", model="auto"}', values: '0+60x90'}
    alert_rule_test:
      - {eval_time: 79m, alertname: MeritcastSpikeLikely}
      - eval_time: 80m
        alertname: MeritcastSpikeLikely
        exp_alerts:
          - exp_labels: {severity: warning, region: SA1}
            exp_annotations: {summary: "The chance of a spike in the next price of SA1 is 80%."}
