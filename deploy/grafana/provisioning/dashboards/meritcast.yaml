apiVersion: 1
providers:
  - name: meritcast
    type: file
    options:
      path: /etc/grafana/dashboards
