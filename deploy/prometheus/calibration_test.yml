# Apart from alerts_test.yml, because it spans days.
rule_files: [alerts.yml]
evaluation_interval: 30m

tests:
  - name: bands that are too high, too low or too narrow
    interval: 5m
    input_series:
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="HIGH", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.32x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="HIGH", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.99x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="HIGH", simulated="false", target="price", model="auto"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="LOW", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.01x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="LOW", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.68x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="LOW", simulated="false", target="price", model="auto"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="NARROW", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.2x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="NARROW", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.8x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="NARROW", simulated="false", target="price", model="auto"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="b", region="NARROW", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.2x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="b", region="NARROW", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.8x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="b", region="NARROW", simulated="false", target="price", model="auto"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.28x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.96x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="auto"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="history", level="0.05"}', values: '_x1426 0.5x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="history", level="0.95"}', values: '_x1426 0.6x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="GOOD", simulated="false", target="price", model="history"}', values: '15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="SPARSE", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.5x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="SPARSE", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.6x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="SPARSE", simulated="false", target="price", model="auto"}', values: '99x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="YOUNG", simulated="false", target="price", model="auto", level="0.05"}', values: '_x1426 0.5x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="YOUNG", simulated="false", target="price", model="auto", level="0.95"}', values: '_x1426 0.6x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="YOUNG", simulated="false", target="price", model="auto"}', values: '0x500 15000x1536'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="SIMNORTH", simulated="true", target="price", model="auto", level="0.05"}', values: '_x1426 0.5x110'}
      - {series: 'meritcast_accuracy_coverage{job="meritcast", instance="a", region="SIMNORTH", simulated="true", target="price", model="auto", level="0.95"}', values: '_x1426 0.6x110'}
      - {series: 'meritcast_accuracy_intervals{job="meritcast", instance="a", region="SIMNORTH", simulated="true", target="price", model="auto"}', values: '15000x1536'}
    alert_rule_test:
      - {eval_time: 125h, alertname: MeritcastCalibrationLost}
      - eval_time: 127h
        alertname: MeritcastCalibrationLost
        exp_alerts:
          - exp_labels: {severity: warning, region: HIGH, target: price}
            exp_annotations: {summary: "The 90% band for the price of HIGH has missed too often this week. See /v1/accuracy."}
          - exp_labels: {severity: warning, region: LOW, target: price}
            exp_annotations: {summary: "The 90% band for the price of LOW has missed too often this week. See /v1/accuracy."}
          - exp_labels: {severity: warning, region: NARROW, target: price}
            exp_annotations: {summary: "The 90% band for the price of NARROW has missed too often this week. See /v1/accuracy."}
