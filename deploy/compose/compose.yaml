# meritcast with PostgreSQL, Prometheus and Grafana. docs/deployment.md shows
# how to put the passwords and Prometheus's key in the file .env beside this one.
name: meritcast

services:
  meritcast:
    image: meritcast
    build:
      context: ../..
      args:
        VERSION: ${VERSION:-dev}
    command: [serve]
    environment:
      DATABASE_URL: postgres://meritcast:${POSTGRES_PASSWORD:?put it in .env, as docs/deployment.md shows}@postgres/meritcast?sslmode=disable
      MERITCAST_SYNC: ${MERITCAST_SYNC:-}
      MERITCAST_OPEN_METEO_KEY: ${MERITCAST_OPEN_METEO_KEY:-}
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      postgres: {condition: service_healthy}
    read_only: true
    # On disk, because a large import puts gigabytes there.
    volumes: ["scratch:/tmp"]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 45s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: meritcast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env, as docs/deployment.md shows}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the server that initialises the database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=meritcast]
      interval: 5s
      start_period: 1m
    stop_grace_period: 1m
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["../prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    secrets: [meritcast-key]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put it in .env, as docs/deployment.md shows}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped

secrets:
  meritcast-key:
    environment: PROMETHEUS_KEY

volumes:
  scratch:
  postgres:
  prometheus:
  grafana:
