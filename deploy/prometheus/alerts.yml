# Every replica reports the same figures from the database, so the rules take one
# of them with min or max, never their sum. No rule looks at simulated regions.
groups:
  - name: meritcast-service
    rules:
      - alert: MeritcastDown
        expr: absent(up{job="meritcast"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No meritcast answers a scrape. Check the service, its database and Prometheus's key.

      - alert: MeritcastProcessDown
        expr: up{job=~"meritcast|meritcast-worker"} == 0 and on () up{job="meritcast"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer a scrape."

      - alert: MeritcastStatusUnreadable
        expr: min(meritcast_status_ok{job="meritcast"}) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: meritcast cannot read its status from the database, so other alerts may be blind. See its log.

      - alert: MeritcastRequestsFailing
        expr: |
          sum(rate(meritcast_http_requests_total{job="meritcast", route=~"/v1/.*", status=~"5.."}[5m]))
            / sum(rate(meritcast_http_requests_total{job="meritcast", route=~"/v1/.*"}[5m])) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests to the API get a server error."

      - alert: MeritcastNoWorkers
        expr: max(meritcast_workers{job="meritcast"}) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: No process runs jobs, so no fit is renewed. Start meritcast worker.

      # Retention lowers this gauge, which increase() would take for a reset and
      # count anew. So the rule compares it with its lowest recent value.
      - alert: MeritcastJobsFailed
        expr: |
          max by (kind) (meritcast_jobs{job="meritcast", state="failed"})
            - min by (kind) (min_over_time(meritcast_jobs{job="meritcast", state="failed"}[30m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} jobs failed in the last 30 minutes. /v1/jobs gives the causes."

  - name: meritcast-market
    rules:
      # Elsewhere than in the NEM, prices may be hourly.
      - alert: MeritcastPricesStale
        expr: |
          min by (region) (meritcast_data_age_seconds{job="meritcast", simulated="false", series="price", region=~"NSW1|QLD1|SA1|TAS1|VIC1"}) > 30 * 60
            or min by (region) (meritcast_data_age_seconds{job="meritcast", simulated="false", series="price"}) > 3 * 3600
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The latest price of {{ $labels.region }} is {{ $value | humanizeDuration }} old, and so are its forecasts."

      - alert: MeritcastFeedFailing
        expr: max by (report) (meritcast_feed_failing{job="meritcast"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The feed {{ $labels.report }} keeps failing. /v1/syncs gives the cause."

      # A week holds few independent errors, so the bounds are wide. The last two
      # lines wait until the record has five days and 100 scored intervals.
      - alert: MeritcastCalibrationLost
        expr: |
          (
            max by (region, target) (meritcast_accuracy_coverage{job="meritcast", simulated="false", model="auto", level="0.05"}) > 0.3
              or max by (region, target) (meritcast_accuracy_coverage{job="meritcast", simulated="false", model="auto", level="0.95"}) < 0.7
              or max by (region, target) (meritcast_accuracy_coverage{job="meritcast", simulated="false", model="auto", level="0.95"})
                - max by (region, target) (meritcast_accuracy_coverage{job="meritcast", simulated="false", model="auto", level="0.05"}) < 0.65
          )
            and on (region, target) meritcast_accuracy_intervals{job="meritcast", model="auto"} >= 100
            and on (region, target) max_over_time(meritcast_accuracy_intervals{job="meritcast", model="auto"}[1d] offset 5d) > 0
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: "The 90% band for the {{ $labels.target }} of {{ $labels.region }} has missed too often this week. See /v1/accuracy."

      # While prices are stale, the "next" interval is long past.
      - alert: MeritcastSpikeLikely
        expr: |
          max by (region) (meritcast_forecast_spike_probability{job="meritcast", simulated="false"}) > 0.5
            and on (region) meritcast_forecast_start_timestamp_seconds{job="meritcast"} > time() - 3600
        labels: {severity: warning}
        annotations:
          summary: "The chance of a spike in the next price of {{ $labels.region }} is {{ $value | humanizePercentage }}."
