version: "2"

run:
  build-tags: [e2e]

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
  exclusions:
    generated: strict
    # Closing a reader and printing to a terminal have no failure worth handling.
    presets: [std-error-handling]
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports point one way: cmd → api → service → {store, ingest, feed, forecast, simulate} → {market, numeric}.
      rules:
        foundations:
          files: ["**/internal/market/**", "!$test"]
          list-mode: strict
          allow: [$gostd]
        numeric:
          files: ["**/internal/numeric/**", "!$test"]
          list-mode: strict
          allow: [$gostd, gonum.org/v1/gonum, golang.org/x/sys/cpu, golang.org/x/sync, github.com/meritcast/meritcast/internal/numeric]
        forecast:
          files: ["**/internal/forecast/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - golang.org/x/sync
            - github.com/meritcast/meritcast/internal/forecast
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/numeric
        analysis:
          files: ["**/internal/analysis/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/meritcast/meritcast/internal/analysis
            - github.com/meritcast/meritcast/internal/forecast
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/numeric
        schedule:
          files: ["**/internal/schedule/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/numeric
            - github.com/meritcast/meritcast/internal/schedule
        risk:
          files: ["**/internal/risk/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/meritcast/meritcast/internal/forecast
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/numeric
        sources:
          files: ["**/internal/ingest/**", "**/internal/simulate/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - golang.org/x/text
            - github.com/meritcast/meritcast/internal/ingest
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/numeric
            - github.com/meritcast/meritcast/internal/scratch
        feed:
          files: ["**/internal/feed/**", "!$test"]
          list-mode: strict
          allow: [$gostd, golang.org/x, github.com/meritcast/meritcast/internal/feed, github.com/meritcast/meritcast/internal/market, github.com/meritcast/meritcast/internal/pause, github.com/meritcast/meritcast/internal/scratch]
        store:
          files: ["**/internal/store/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/meritcast/meritcast/internal/market
            - github.com/meritcast/meritcast/internal/pause
            - github.com/meritcast/meritcast/internal/store
            - github.com/meritcast/meritcast/migrations
          deny:
            - {pkg: github.com/meritcast/meritcast, desc: the store knows only the market's vocabulary}
        service:
          files: ["**/internal/service/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/meritcast/meritcast/api, desc: the service knows nothing of HTTP}
            - {pkg: net/http, desc: the service knows nothing of HTTP}
        web:
          files: ["**/internal/web/**", "!$test"]
          list-mode: strict
          allow: [$gostd]
        api:
          files: ["**/api/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/jackc/pgx, desc: SQL belongs in the store}
            - {pkg: github.com/riverqueue/river, desc: jobs belong in the service}
            - {pkg: github.com/meritcast/meritcast/internal/store, desc: handlers call the service}

formatters:
  enable: [gofmt, goimports]
