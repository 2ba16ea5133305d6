# For a Prometheus in the cluster of deploy/kubernetes.
global:
  scrape_interval: 30s
  evaluation_interval: 1m

rule_files: [alerts.yml]

scrape_configs:
  - job_name: meritcast
    authorization:
      credentials_file: /run/secrets/meritcast-key
    dns_sd_configs:
      - {names: [meritcast-api-pods.meritcast.svc.cluster.local], type: A, port: 8080}

  - job_name: meritcast-worker
    dns_sd_configs:
      - {names: [meritcast-worker-pods.meritcast.svc.cluster.local], type: A, port: 8080}
