# For deploy/compose. The rules and the dashboard look for the job's name.
global:
  scrape_interval: 30s
  evaluation_interval: 1m

rule_files: [alerts.yml]

scrape_configs:
  - job_name: meritcast
    authorization:
      credentials_file: /run/secrets/meritcast-key
    static_configs:
      - targets: ["meritcast:8080"]
