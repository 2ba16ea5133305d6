openapi: 3.0.3
info:
  title: meritcast
  version: "1"
  description: |
    Electricity market history, and price forecasts as full distributions.

    - Prices are per MWh in the region's currency. Power is in MW.
    - Times come out in RFC 3339 with the region's offset. They go in as RFC 3339, or as a date or date-time
      in the region's time. A `to` date includes that day. Durations read `5m`, `24h`, `7d`.
    - Region ids ignore case, and `QLD` means `QLD1`.
    - A usable answer is a 200, and its `warnings` say what to bear in mind. An error is an RFC 9457 problem
      document. An unknown parameter or field is a 400.
    - Once `meritcast keys create` has made a key, requests need one. A `read` key reads and computes; `write` also stores
      data and starts or cancels jobs; `admin` also sets regions, starts syncs and lists keys.
    - Answers may gain fields, and codes and kinds may gain values.

    The examples use the simulated region `SIMNORTH`, which `meritcast serve --demo` adds.
servers:
  - url: /
# An operation's x-scope is the least scope that its key needs. For a GET the default is read.
# Those with x-heavy take turns, so that forecasts need not wait for them.
security:
  - {}
  - bearerKey: []
  - headerKey: []
tags:
  - name: Forecasts
  - name: Schedules
  - name: Risk
  - name: Studies
  - name: Data
  - name: Dispatch
  - name: Jobs
  - name: Service

paths:
  /v1/forecast/price:
    get:
      operationId: forecastPrice
      tags: [Forecasts]
      summary: Forecast the price
      description: |
        All figures of an interval are read from one distribution, within the floor and cap of its date.
        With no suitable fit, the request starts one and waits for `wait`. After that it answers from the
        `history` model, with a `fallback` warning that names the job.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/horizonParam"
        - $ref: "#/components/parameters/stepParam"
        - $ref: "#/components/parameters/quantilesParam"
        - $ref: "#/components/parameters/thresholdParam"
        - $ref: "#/components/parameters/explainParam"
        - $ref: "#/components/parameters/modelParam"
        - $ref: "#/components/parameters/asOfParam"
        - $ref: "#/components/parameters/fitParam"
        - $ref: "#/components/parameters/fitWaitParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The forecast.
          headers:
            ETag: {$ref: "#/components/headers/etag"}
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Forecast"}
            text/csv:
              schema: {type: string}
        "304": {$ref: "#/components/responses/NotModified"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/forecast/load:
    get:
      operationId: forecastLoad
      tags: [Forecasts]
      summary: Forecast the load
      description: |
        The region's `demand`, in MW. Fits, waiting and the answer's shape are those of the price forecast.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/horizonParam"
        - $ref: "#/components/parameters/stepParam"
        - $ref: "#/components/parameters/quantilesParam"
        - name: threshold
          in: query
          description: The load, in MW, that `p_above` refers to. The default is the 99th percentile of the 28 days before `as_of`.
          schema: {type: number, format: double, x-go-type-skip-optional-pointer: false}
        - $ref: "#/components/parameters/explainParam"
        - $ref: "#/components/parameters/modelParam"
        - $ref: "#/components/parameters/asOfParam"
        - $ref: "#/components/parameters/fitParam"
        - $ref: "#/components/parameters/fitWaitParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The forecast.
          headers:
            ETag: {$ref: "#/components/headers/etag"}
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Forecast"}
            text/csv:
              schema: {type: string}
        "304": {$ref: "#/components/responses/NotModified"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/forecast/spike:
    get:
      operationId: forecastSpike
      tags: [Forecasts]
      summary: Forecast the chance of a price spike
      description: Each probability equals `p_above` of the price forecast with the same parameters.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/thresholdParam"
        - $ref: "#/components/parameters/horizonParam"
        - $ref: "#/components/parameters/stepParam"
        - $ref: "#/components/parameters/modelParam"
        - $ref: "#/components/parameters/asOfParam"
        - $ref: "#/components/parameters/fitParam"
        - $ref: "#/components/parameters/fitWaitParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The probabilities.
          headers:
            ETag: {$ref: "#/components/headers/etag"}
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SpikeForecast"}
            text/csv:
              schema: {type: string}
        "304": {$ref: "#/components/responses/NotModified"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/forecast/forward-load:
    get:
      operationId: forecastForwardLoad
      x-heavy: always
      tags: [Forecasts]
      summary: Get the two-year forward load curve
      description: |
        A lognormal distribution of demand for each interval: STPASA's shape at MTPASA's daily 10% and 50% POE levels, cut off at PASA's
        available capacity. Where no PASA is stored, shape and levels come from stored demand, and a warning says so.
        Two years of half-hours make about 17 MB of JSON.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - {name: horizon, in: query, description: From `5m` to `731d`. The default is two calendar years., schema: {type: string}, example: 7d}
        - $ref: "#/components/parameters/stepParam"
        - $ref: "#/components/parameters/quantilesParam"
        - name: as_of
          in: query
          description: |
            The origin. The default is the end of the latest stored demand, or the latest PASA run if that is newer.
            A past time gives the curve from what was known then, and `exceedance` says how it has fared.
          schema: {type: string}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200": {$ref: "#/components/responses/ForwardLoadCurve"}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: fitForwardLoad
      x-heavy: always
      x-scope: read
      tags: [Forecasts]
      summary: Fit a forward load curve to your own levels
      description: Nothing is stored. Levels in the wrong order, or above the capacity, are a 400 that names the interval. The body can have 16 MiB.
      parameters:
        - $ref: "#/components/parameters/formatParam"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ForwardLoadRequest"}
            example: {start: "2025-07-01T18:00:00+10:00", step: 30m, poe50: [9000, 9000], poe10: [9600, 9600], capacity: [14000, 10500], quantiles: [0.1, 0.5, 0.9]}
      responses:
        "200": {$ref: "#/components/responses/ForwardLoadCurve"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/forecast/scenarios:
    get:
      operationId: forecastScenarios
      x-heavy: always
      tags: [Forecasts]
      summary: Draw joint paths of price and load
      description: |
        Each interval's values follow the forecast that `/v1/forecast/price` or `/v1/forecast/load` gives. Their dependence over time,
        regions, price and load is that of past forecast errors. The same data and request give the same paths.
        The default `as_of` is the end of the prices that end first, and times are on the first region's clock.
      parameters:
        - {name: regions, in: query, required: true, description: Up to 16 ids., explode: false, schema: {type: array, items: {type: string}}, example: [SIMNORTH]}
        - {name: paths, in: query, description: "1 to 20000. Paths × intervals × regions can be 5 million. The default is 1000, or as many as that allows.", schema: {type: integer, x-go-type-skip-optional-pointer: false}, example: 20}
        - {name: seed, in: query, description: The default is 0., schema: {type: integer, format: int64}, example: 7}
        - $ref: "#/components/parameters/horizonParam"
        - $ref: "#/components/parameters/stepParam"
        - $ref: "#/components/parameters/modelParam"
        - {name: load_model, in: query, description: "The default is `model` if that forecasts load too, and else `auto`.", schema: {type: string}}
        - $ref: "#/components/parameters/asOfParam"
        - $ref: "#/components/parameters/fitWaitParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The paths. The CSV has the columns `path,start,end` and then each series', as in `QLD1.price`.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Scenarios"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/risk:
    post:
      operationId: assessRisk
      x-heavy: always
      x-scope: read
      tags: [Risk]
      summary: Measure the risk of a book
      description: |
        Up to 7 days, the book is valued on the paths of `/v1/forecast/scenarios`. Out to two years it is valued on the forward
        load curve and on prices resampled in blocks from history, which are no forecast.
      parameters:
        - $ref: "#/components/parameters/formatParam"
        - {name: wait, in: query, description: In place of the body's `wait`., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/RiskRequest"}
            examples:
              day:
                summary: A hedged retailer's next day.
                value:
                  region: SIMNORTH
                  wait: 60s
                  positions:
                    - {name: customers, type: retail_load, share: 0.02, tariff: 130}
                    - {name: base swap, type: swap, mw: 90, strike: 95}
                    - {name: cap, type: cap, mw: 60, strike: 300, premium: 15}
      responses:
        "200":
          description: The risk. The CSV has a row for each position's contribution, and a last one of the type `book`.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Risk"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/models:
    get:
      operationId: listModels
      tags: [Forecasts]
      summary: List the models
      responses:
        "200":
          description: The catalogue.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ModelList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/fits:
    post:
      operationId: startFit
      x-scope: write
      tags: [Forecasts]
      summary: Fit a model
      description: |
        A fit with default parameters answers forecasts from its cut-off until the schedule's next one.
        Any other fit answers only when named by `fit=`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/FitRequest"}
            example: {region: SIMNORTH, model: auto, params: {training_days: 28}}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}
    get:
      operationId: listFits
      tags: [Forecasts]
      summary: List fits, newest first
      parameters:
        - $ref: "#/components/parameters/anyRegionParam"
        - {name: target, in: query, description: Only fits of this target., schema: {type: string}}
        - {name: model, in: query, description: Only fits of this model., schema: {type: string}}
        - {name: step, in: query, description: Only fits at this step., schema: {type: string}}
        - $ref: "#/components/parameters/limitParam"
      responses:
        "200":
          description: The fits, without their diagnostics.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/FitList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/fits/{id}:
    get:
      operationId: getFit
      tags: [Forecasts]
      summary: Show a fit with its coefficients and diagnostics
      parameters:
        - {name: id, in: path, required: true, description: A forecast's `fit_id`., schema: {type: string}}
      responses:
        "200":
          description: The fit.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Fit"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/backtests:
    post:
      operationId: startBacktest
      x-scope: write
      tags: [Forecasts]
      summary: Replay and score past forecasts
      description: The job's result is a `BacktestResult`. A backtest never falls back to another model.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/BacktestRequest"}
            examples:
              queensland:
                summary: Needs AEMO's QLD1 files from April 2024 or earlier to May 2024.
                value: {region: QLD1, models: [auto, history], from: "2024-05-01", to: "2024-05-07", quantiles: [0.1, 0.5, 0.9]}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/backtests/{id}/forecasts:
    get:
      operationId: getBacktestForecasts
      tags: [Forecasts]
      summary: Download a backtest's forecasts
      parameters:
        - $ref: "#/components/parameters/jobIDParam"
        - {name: format, in: query, description: Only `csv`., schema: {type: string}}
      responses:
        "200":
          description: The columns are `model,origin,start,end,actual,mean,median,q0.1,…,p_above`.
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/accuracy:
    get:
      operationId: getAccuracy
      x-heavy: always
      tags: [Forecasts]
      summary: Score the forecasts that the service has issued
      description: |
        The service stores the default model's forecast and that of `history` whenever a region's prices reach
        a new half hour, or a new hour for hourly data. Each interval is scored against the latest stored price.
      parameters:
        - $ref: "#/components/parameters/anyRegionParam"
        - {name: target, in: query, description: "`price`, the default, or `load`.", schema: {type: string}}
        - {name: window, in: query, description: "How far back the origins go, from `1h` to `366d`. The default is `7d`.", schema: {type: string}, example: 7d}
        - {name: from, in: query, description: "The first origin, in place of `window`.", schema: {type: string}}
        - {name: to, in: query, description: "Every origin is before this, at most 366 days after `from`. The default takes in the latest.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The scores of each region that has prices, or of the one asked for.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Accuracy"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/accuracy/forecasts:
    get:
      operationId: getIssuedForecasts
      x-heavy: always
      tags: [Forecasts]
      summary: Download the issued forecasts with their outcomes
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - {name: target, in: query, description: "`price`, the default, or `load`.", schema: {type: string}}
        - {name: window, in: query, description: "How far back the origins go, from `1h` to `366d`. The default is `7d`.", schema: {type: string}, example: 24h}
        - {name: from, in: query, description: "The first origin, in place of `window`.", schema: {type: string}}
        - {name: to, in: query, description: "Every origin is before this, at most 366 days after `from`. The default takes in the latest.", schema: {type: string}}
        - {name: format, in: query, description: Only `csv`., schema: {type: string}}
      responses:
        "200":
          description: The columns are `model,origin,start,end,actual,mean,median,q0.05,…,p_above`. `actual` is empty until the price is stored.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/volatility:
    get:
      operationId: getVolatility
      x-heavy: always
      tags: [Studies]
      summary: Measure historical volatility and price velocity
      description: The indices of Zareipour (2006) on hourly prices, at lags of 1, 24 and 168 hours, overall and for each hour of the day.
      parameters:
        - {name: region, in: query, required: true, description: "A region's id, or up to 10.", explode: false, schema: {type: array, items: {type: string}}, example: [SIMNORTH, SIMSOUTH]}
        - {name: from, in: query, description: "The default is 365 days before the end. The limit is 40 years.", schema: {type: string}}
        - {name: to, in: query, description: The default is the end of the latest stored price., schema: {type: string}}
        - {name: returns, in: query, description: "`log`, the default, or `asinh`, which keeps prices at or below zero.", schema: {type: string}}
        - {name: scale, in: query, description: "Asinh returns are changes of asinh(price / scale). The default is 10.", schema: {type: number, format: double, x-go-type-skip-optional-pointer: false}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The indices. The CSV has a row for each region, hour and lag, and no hour in the overall rows.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Volatility"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/constraints:
    get:
      operationId: studyConstraints
      tags: [Studies]
      summary: Estimate what transmission constraints do to the price
      description: |
        The study of Li (2016, chapter 5) on five-minute prices. It runs as a job, which is the answer if it has not ended within `wait`.
        Its result is then the job's `result`, and this route gives it as JSON or CSV for `job`.
      parameters:
        - {name: region, in: query, description: "A region's id. It is required, unless `job` is given.", schema: {type: string}, example: SIMNORTH}
        - {name: from, in: query, description: "The default is 91 days before the end. The limit is 1096 days.", schema: {type: string}}
        - {name: to, in: query, description: The default is the end of the latest stored price., schema: {type: string}}
        - $ref: "#/components/parameters/prefixesParam"
        - {name: quantiles, in: query, description: "Up to 50 levels from 0.001 to 0.999. The default is 0.5, 0.75, 0.9, 0.95 and 0.99.", explode: false, schema: {type: array, items: {type: number, format: double}}}
        - name: draws
          in: query
          description: Of the bootstrap, from 50 to 10000, or 0 for none. The default is 200. Days × quantiles × draws may be 20 million.
          schema: {type: integer, x-go-type-skip-optional-pointer: false}
          example: 50
        - {name: seed, in: query, description: The default is 0., schema: {type: integer, format: int64}}
        - {name: job, in: query, description: "The job of an earlier study, in place of the parameters above.", schema: {type: string}}
        - {name: wait, in: query, description: "At most `10m`. The default is `10s`.", schema: {type: string}, example: 60s}
        - {name: table, in: query, description: "What the CSV holds: `regressions`, the default, `prices`, `tests` or `value_at_risk`.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The study. `Content-Location` says where to read it again.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ConstraintStudy"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/constraints/intervals:
    get:
      operationId: getConstraintIntervals
      x-heavy: always
      tags: [Studies]
      summary: List the constraint indicator and the changes of demand and offers
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - {name: from, in: query, description: "The default is the midnight a day or more before the end. The limit is 31 days.", schema: {type: string}}
        - {name: to, in: query, description: The default is the end of the latest stored price., schema: {type: string}}
        - $ref: "#/components/parameters/prefixesParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The variables of the study of constraints, for each five minutes.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ConstraintIntervals"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/supply-curves:
    get:
      operationId: getSupplyCurves
      x-heavy: always
      tags: [Studies]
      summary: Show how prices rise with each region's supply and flows
      description: |
        The monotonic regressions of the fit that a forecast with `model=fundamental` would use, for `region` and every region
        connected to it. If the fit is not ready within `wait`, the answer is its job: ask again when that ends.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/stepParam"
        - {name: model, in: query, description: "`fundamental`, the default, or `copula-fundamental`.", schema: {type: string}}
        - $ref: "#/components/parameters/asOfParam"
        - $ref: "#/components/parameters/fitParam"
        - $ref: "#/components/parameters/fitWaitParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The curves. The CSV has a row for each point, and its `curve` is `ensemble`, `supply` or `flow_cost`.
          headers:
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SupplyCurves"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/supply-shock:
    post:
      operationId: studySupplyShock
      x-heavy: always
      x-scope: read
      tags: [Studies]
      summary: Find every region's price when supply is lost in one
      description: |
        Shifts the region's supply curves by `mw`, in the latest interval at `as_of` whose demand and flows are stored. The flows stay as they were.
        If the fit is not ready within `wait`, the answer is its job: ask again when that ends.
      parameters:
        - $ref: "#/components/parameters/formatParam"
        - {name: wait, in: query, description: In place of the body's `wait`., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SupplyShockRequest"}
            example: {region: SIMNORTH, mw: 560, wait: 60s}
      responses:
        "200":
          description: The prices without and with the loss. The CSV has a row for each region.
          headers:
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SupplyShock"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/price-impulse:
    post:
      operationId: studyPriceImpulse
      x-heavy: always
      x-scope: read
      tags: [Studies]
      summary: Follow a price shock over regions and hours
      description: |
        Adds `amount` to the region's latest prices at `as_of`, and forecasts every connected region without and with that change.
        If the fit is not ready within `wait`, the answer is its job: ask again when that ends.
      parameters:
        - $ref: "#/components/parameters/formatParam"
        - {name: wait, in: query, description: In place of the body's `wait`., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/PriceImpulseRequest"}
            example: {region: SIMNORTH, amount: 200, duration: 2h, horizon: 24h, model: copula, wait: 60s}
      responses:
        "200":
          description: The forecasts. The CSV has a row for each region and interval.
          headers:
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/PriceImpulse"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/bid-splitting:
    get:
      operationId: studyBidSplitting
      tags: [Studies]
      summary: Rank units by what they offer near the floor and the cap at once
      description: |
        Each unit's bid span, and its Bayesian quantile regression on the phases of a spike (Li 2016, equation 6.1).
        The study is a job. If it does not end within `wait`, the answer is that job: ask again with `job`.
      parameters:
        - {name: region, in: query, description: "A region's id. Required unless `job` is given.", schema: {type: string}, example: SIMNORTH}
        - $ref: "#/components/parameters/fromParam"
        - {name: to, in: query, description: "The end of the range, which is at most 366 days. The default range is the last 30 days of stored bids.", schema: {type: string}}
        - $ref: "#/components/parameters/thresholdParam"
        - {name: quantiles, in: query, description: "Up to 50 levels from 0.01 to 0.99. The default is 0.05, 0.2, 0.35, 0.5, 0.65, 0.8 and 0.95.", explode: false, schema: {type: array, items: {type: number, format: double}}, example: [0.5]}
        - {name: draws, in: query, description: "The most that each of two chains keeps: 100 to 10000, by default 1000.", schema: {type: integer, x-go-type-skip-optional-pointer: false}, example: 300}
        - {name: wait, in: query, description: "How long to wait for the study: `10s` by default, at most `10m`.", schema: {type: string}, example: 60s}
        - {name: job, in: query, description: "The job of an earlier request, whose answer is wanted.", schema: {type: string}}
        - {name: units, in: query, description: "Up to 10 units that get a regression. The default is the first three of the ranking.", explode: false, schema: {type: array, items: {type: string}}}
        - {name: table, in: query, description: "Which table a CSV gives: `units`, the default, or `coefficients`.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The ranking and the regressions.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BidSplitting"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/rebidding:
    get:
      operationId: studyRebidding
      tags: [Studies]
      summary: Show how offers change around spikes, and which units moved most
      description: |
        The change from one interval to the next in the MW offered at or below the later price, by phase of a spike (Li 2016, Table 6.4).
        The study is a job. If it does not end within `wait`, the answer is that job: ask again with `job`.
      parameters:
        - {name: region, in: query, description: "A region's id. Required unless `job` is given.", schema: {type: string}, example: SIMNORTH}
        - $ref: "#/components/parameters/fromParam"
        - {name: to, in: query, description: "The end of the range, which is at most 366 days. The default range is the last 30 days of stored bids.", schema: {type: string}}
        - $ref: "#/components/parameters/thresholdParam"
        - {name: quantiles, in: query, description: "Up to 50 levels from 0.01 to 0.99. The default is 0.05, 0.2, 0.35, 0.5, 0.65, 0.8 and 0.95.", explode: false, schema: {type: array, items: {type: number, format: double}}, example: [0.5]}
        - {name: draws, in: query, description: "The most that each of two chains keeps: 100 to 10000, by default 1000.", schema: {type: integer, x-go-type-skip-optional-pointer: false}, example: 300}
        - {name: wait, in: query, description: "How long to wait for the study: `10s` by default, at most `10m`.", schema: {type: string}, example: 60s}
        - {name: job, in: query, description: "The job of an earlier request, whose answer is wanted.", schema: {type: string}}
        - {name: table, in: query, description: "Which table a CSV gives: `coefficients`, the default, `phases`, `units` or `rebids`.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The changes, their regression and the units.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Rebidding"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/counter-price-flows:
    get:
      operationId: studyCounterPriceFlows
      x-heavy: always
      tags: [Studies]
      summary: List the episodes in which power flowed to a cheaper region
      description: |
        Covers both directions across each border of the region. Parallel interconnectors are netted.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/fromParam"
        - {name: to, in: query, description: "The end of the range, which is at most 366 days. The default range is the last 30 days of stored flows.", schema: {type: string}}
        - {name: table, in: query, description: "Which table a CSV gives: `episodes`, the default, or `totals`.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The episodes in order of time, and their totals.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/CounterPriceFlows"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/spikes:
    get:
      operationId: listSpikeEpisodes
      x-heavy: always
      tags: [Studies]
      summary: List spike episodes
      description: |
        An episode starts and ends with a price above the threshold. The range has at most 1000000 intervals.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/thresholdParam"
        - {name: step, in: query, description: "The step of the prices. The default is the finest that serves the whole range.", schema: {type: string}}
        - {name: gap, in: query, description: "The longest lull that does not end an episode: `30m` by default, at most `6h`.", schema: {type: string}}
        - {name: from, in: query, description: "The start of the range. The default is the first stored price.", schema: {type: string}}
        - {name: to, in: query, description: "The end of the range. The default is the last stored price.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The episodes, in order of time.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SpikeEpisodeList"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/analysis/spike-story:
    get:
      operationId: getSpikeStory
      x-heavy: always
      tags: [Studies]
      summary: Tell the story of one spike episode
      description: |
        The episode is the one that holds the interval `at` or `end`. With neither, it is the latest of the last 30 days of prices, and the interval is its peak.
        What is not stored is named in `missing`.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/thresholdParam"
        - {name: step, in: query, description: "The step of the prices. The default is the finest that serves the whole range.", schema: {type: string}}
        - {name: gap, in: query, description: "The longest lull that does not end an episode: `30m` by default, at most `6h`.", schema: {type: string}}
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - {name: before, in: query, description: "How long before that interval the offers are compared with, at most `24h`. The default is the last interval before the episode.", schema: {type: string}}
        - {name: model, in: query, description: "The forecast's model. The default is the one that the track record has, or else `auto`.", schema: {type: string}, example: history}
        - {name: lead, in: query, description: "The least time from the forecast's origin to the episode: `1h` by default, at most `22h`.", schema: {type: string}}
        - {name: wait, in: query, description: "How long to wait for a fit: `2s` by default, at most `10m`. After that the `history` model answers.", schema: {type: string}}
        - {name: table, in: query, description: "Which table a CSV gives: `intervals`, the default, `key_prices`, `curve`, `rebids`, `flows`, `constraints` or `forecast`.", schema: {type: string}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The story. Its `episode` is null if there is no spike.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SpikeStory"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/schedules:
    post:
      operationId: planSchedule
      x-scope: read
      tags: [Schedules]
      summary: Find the plan that costs a site least
      description: |
        Plans on the mean of a region's price forecast, or on given prices. The forecast is the one that `/v1/forecast/price`
        gives, with the same wait for a fit and the same fallback. An impossible site is a 422 with the code `infeasible` and
        a `conflict`. A search that finds no plan within `time_limit` is a 422 with the code `no_plan`.
      parameters:
        - {name: format, in: query, description: "`json`, `csv`, or `lp` for the unsolved problem in CPLEX's LP format. `Accept: text/csv` also gives CSV.", schema: {type: string}}
        - {name: wait, in: query, description: In place of the body's `wait`., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ScheduleRequest"}
            examples:
              forecast:
                summary: A battery on the forecast.
                value:
                  region: SIMNORTH
                  horizon: 24h
                  wait: 60s
                  site:
                    assets: [{type: battery, name: battery, power_mw: 5, capacity_mwh: 10, initial_mwh: 4}]
              averse:
                summary: A factory that fears its worst days.
                value:
                  region: SIMNORTH
                  wait: 60s
                  risk: {level: 0.95, weight: 0.5, paths: 200}
                  site:
                    electric_demand_mw: 4
                    assets: [{type: battery, name: battery, power_mw: 2, capacity_mwh: 4, initial_mwh: 2}]
              given:
                summary: An engine and a batch job on given prices.
                value:
                  start: "2025-05-01T14:00:00+10:00"
                  step: 1h
                  prices: [35, -12, 80, 310, 290, 95]
                  site:
                    electric_demand_mw: 1.5
                    tariff: {import_uplift: 0.1, export_limit_mw: 0}
                    assets:
                      - {type: generator, name: engine, min: {power_mw: 0.5}, max: {power_mw: 2}, cost_per_mwh: 140, start_cost: 60, min_on: 2h}
                      - {type: flexible_load, name: mill, energy_mwh: 2, power_mw: 1, one_block: true, window: {from: "14:00", to: "20:00"}}
      responses:
        "200":
          description: |
            The plan. The CSV has the columns `start,end,price,import_mw,export_mw` and then each asset's, as in `battery.level_mwh`.
          headers:
            Meritcast-Model: {$ref: "#/components/headers/model"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Schedule"}
            text/csv:
              schema: {type: string}
            text/plain:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/schedules/backtests:
    post:
      operationId: startScheduleBacktest
      x-scope: write
      tags: [Schedules]
      summary: Replay past days, and see what plans would have saved
      description: |
        Each day is planned on the forecast that `/v1/backtests` would make at its midnight, paid for at the actual prices, and
        set beside perfect foresight. Every day starts from the state that the site describes. The job's result is a `ScheduleBacktestResult`.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ScheduleBacktestRequest"}
            examples:
              queensland:
                summary: Needs AEMO's QLD1 files for April and May 2024.
                value:
                  region: QLD1
                  models: [history, naive]
                  from: "2024-05-01"
                  to: "2024-05-03"
                  replan: 6h
                  site:
                    assets: [{type: battery, name: battery, power_mw: 5, capacity_mwh: 10}]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/schedules/backtests/{id}/days:
    get:
      operationId: getScheduleBacktestDays
      tags: [Schedules]
      summary: Download the days of a backtest of plans
      parameters:
        - $ref: "#/components/parameters/jobIDParam"
        - {name: format, in: query, description: Only `csv`., schema: {type: string}}
      responses:
        "200":
          description: The columns are `model,date,start,end,ideal_cost,baseline_cost,cost,saving,fiei_percent,captured_percent`.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/sites:
    get:
      operationId: listSites
      tags: [Schedules]
      summary: List the stored sites
      responses:
        "200":
          description: The sites in order of name, without their descriptions.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SiteList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/sites/{name}:
    parameters:
      - name: name
        in: path
        required: true
        description: 1 to 64 letters, digits, dots, hyphens or underscores, starting with a letter or digit. Case matters.
        schema: {type: string}
        example: waterworks
    put:
      operationId: putSite
      x-scope: write
      tags: [Schedules]
      summary: Store or replace a site
      description: The body is the whole site. Up to 10000 can be stored.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Site"}
            example:
              name: Village waterworks
              timezone: Australia/Brisbane
              tariff: {network_charges: [{per_mwh: 45, from: "16:00", to: "21:00"}]}
              assets:
                - type: pump_station
                  name: bore
                  pumps: [{name: main, m3_per_hour: 400, power_mw: 0.15}]
                  reservoir: {area_m2: 500, min_level_m: 1, max_level_m: 6, initial_level_m: 3}
                  demand_m3_per_hour: 180
      responses:
        "200": {$ref: "#/components/responses/OneSite"}
        default: {$ref: "#/components/responses/Failure"}
    get:
      operationId: getSite
      tags: [Schedules]
      summary: Show a stored site
      responses:
        "200": {$ref: "#/components/responses/OneSite"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: deleteSite
      x-scope: write
      tags: [Schedules]
      summary: Delete a stored site
      responses:
        "204": {description: The site is gone.}
        default: {$ref: "#/components/responses/Failure"}

  /v1/regions:
    get:
      operationId: listRegions
      tags: [Data]
      summary: List the regions
      responses:
        "200":
          description: The regions, in order of id.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/RegionList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/regions/{id}:
    parameters:
      - {name: id, in: path, required: true, description: "1 to 32 letters, digits, dots, hyphens or underscores.", schema: {type: string}, example: DE}
    put:
      operationId: putRegion
      x-scope: admin
      tags: [Data]
      summary: Create or change a region
      description: A new region needs `timezone` and `currency`. A field that is left out keeps its value, and an empty list clears one.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/RegionSettings"}
            example: {timezone: Europe/Berlin, currency: EUR}
      responses:
        "200": {$ref: "#/components/responses/OneRegion"}
        default: {$ref: "#/components/responses/Failure"}
    get:
      operationId: getRegion
      tags: [Data]
      summary: Show a region
      responses:
        "200": {$ref: "#/components/responses/OneRegion"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/imports:
    post:
      operationId: importFile
      x-scope: write
      tags: [Data]
      summary: Import a file
      description: |
        The body is one of AEMO's reports or monthly files, a file of IESO, Open-Meteo or Environment Canada, or any table of
        times and values, as text or xlsx, or a zip or gzip of those, up to 4 GiB. It is recognised by content, and stored whole or not at all.
      parameters:
        - {name: region, in: query, description: "The region of a table, unless a column gives it.", schema: {type: string}}
        - {name: time_marks, in: query, description: "`start` (the default) or `end`: which end of its interval a table's time marks.", schema: {type: string}}
        - {name: time, in: query, description: The column of times., schema: {type: string}}
        - {name: price, in: query, description: The column of prices., schema: {type: string}}
        - {name: demand, in: query, description: The column of demand., schema: {type: string}}
        - {name: temperature, in: query, description: The column of temperatures., schema: {type: string}}
        - name: ahead
          in: query
          description: Columns of forecasts that are known a day before the day they describe.
          explode: false
          schema: {type: array, items: {type: string}}
        - {name: step, in: query, description: "The step, where the times do not show it.", schema: {type: string}}
        - {name: date_order, in: query, description: "`dmy` or `mdy`, where dates are ambiguous.", schema: {type: string}}
        - {name: decimal, in: query, description: "`point` or `comma`, where numbers are ambiguous.", schema: {type: string}}
        - {name: timezone, in: query, description: The zone of times without an offset. The default is the region's., schema: {type: string}}
        - {name: sheet, in: query, description: The one sheet of a workbook to read. The default is every sheet with data., schema: {type: string}}
        - {name: kind, in: query, description: "`observed` or `forecast`. A response of Open-Meteo needs it, and a table is observed by default.", schema: {type: string}}
        - {name: issued_at, in: query, description: "When a forecast was issued. The default is now, if the forecast reaches past now.", schema: {type: string}}
        - {name: dry_run, in: query, description: "Report what would happen, and store nothing.", schema: {type: boolean}, example: true}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string}
            example: |
              region,time,price
              QLD1,2025-01-01 00:00,91.5
              QLD1,2025-01-01 00:30,88.2
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: What the file held, and what became of it.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Import"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/history:
    get:
      operationId: getHistory
      x-heavy: if-large
      tags: [Data]
      summary: Read a series
      description: |
        Gives up to a million intervals, from the part of the range that lies within the stored series.
        An interval has the value stored at that step, else the mean of finer ones if all are present, else null.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - {name: series, in: query, description: "`price` (the default), `demand`, `temperature` or an imported column's name.", schema: {type: string}, example: price}
        - {name: from, in: query, description: The default is the first stored value., schema: {type: string}}
        - {name: to, in: query, description: The default is the last stored value., schema: {type: string}}
        - {name: step, in: query, description: "`5m`, `15m`, `30m` or `1h`. The default is the finest that serves the whole range.", schema: {type: string}, example: 1h}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The series.
          headers:
            Meritcast-Credit: {$ref: "#/components/headers/credit"}
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/History"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/coverage:
    get:
      operationId: getCoverage
      x-heavy: if-large
      tags: [Data]
      summary: Show each series' range, step, gaps and age
      parameters:
        - $ref: "#/components/parameters/anyRegionParam"
        - {name: brief, in: query, description: "Skips the search for gaps, which reads every value. `intervals`, `missing` and `gap_count` are then 0.", schema: {type: boolean}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: One entry for each region, series and step.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Coverage"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/syncs:
    post:
      operationId: startSync
      x-scope: admin
      tags: [Data]
      summary: Fetch a range from AEMO or Open-Meteo
      description: >-
        The job's result is a `SyncResult`. What earlier syncs stored is skipped, and what the source lacks is listed.
        If a file cannot be fetched or stored, the job stores the rest and ends as `failed`, with both an error and its result.
        The same request as that of an unfinished job returns that job.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SyncRequest"}
            examples:
              prices:
                summary: Downloads five files from AEMO.
                value: {source: aemo, from: "2024-01", to: "2024-01"}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Failure"}
    get:
      operationId: listFeeds
      tags: [Data]
      summary: List the reports that can be synced, and the state of their live feeds
      responses:
        "200":
          description: Every report, whether or not it is polled.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/FeedList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/bids:
    get:
      operationId: listBids
      x-heavy: always
      tags: [Dispatch]
      summary: Read a unit's bids, or those of a region's units
      description: |
        Each entry is a run of intervals in which the quantities do not change. The default range is the latest trading day.
        A unit's range can be 93 days long, and a region's 2.
      parameters:
        - {name: unit, in: query, description: "A unit's id. Write `#` as `%23`.", schema: {type: string}}
        - $ref: "#/components/parameters/anyRegionParam"
        - $ref: "#/components/parameters/fromParam"
        - $ref: "#/components/parameters/toParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The bids, by trading day, unit, direction and time.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BidList"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/bids/curve:
    get:
      operationId: getOfferCurve
      tags: [Dispatch]
      summary: Stack a region's offers for one interval
      description: |
        Generators' bands, with prices divided by their loss factors, and filled from the cheapest up to each unit's availability.
        The default interval is the last that has bids.
      parameters:
        - $ref: "#/components/parameters/regionParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - {name: price, in: query, description: "Fills `offered_mw` with the MW offered at or below this price.", schema: {type: number, format: double, x-go-type-skip-optional-pointer: false}, example: 300}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The curve.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/OfferCurve"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/flows:
    get:
      operationId: listFlows
      x-heavy: always
      tags: [Dispatch]
      summary: Read interconnector flows, limits and losses
      description: |
        The default range is the last day that is stored. Simulated flows come only when their region or interconnector is named.
      parameters:
        - $ref: "#/components/parameters/anyRegionParam"
        - {name: interconnector, in: query, description: "Only this interconnector.", schema: {type: string}}
        - {name: step, in: query, description: "Only rows of this step: `5m` or `30m`.", schema: {type: string}}
        - $ref: "#/components/parameters/fromParam"
        - $ref: "#/components/parameters/toParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The flows, in order of time.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/FlowList"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/constraints:
    get:
      operationId: listConstraints
      x-heavy: always
      tags: [Dispatch]
      summary: Read the constraints that bind
      description: |
        The default range is the last day that is stored. Under an intervention, the rows are those of the physical run.
      parameters:
        - {name: id, in: query, description: "Only this constraint.", schema: {type: string}}
        - {name: simulated, in: query, description: "Those of the simulated market, in place of the NEM.", schema: {type: boolean}, example: true}
        - $ref: "#/components/parameters/fromParam"
        - $ref: "#/components/parameters/toParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The constraints, in order of time.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ConstraintList"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/units:
    get:
      operationId: listUnits
      tags: [Dispatch]
      summary: List units with their loss factors
      description: |
        Gives each unit's registration at one time, or all of them.
      parameters:
        - $ref: "#/components/parameters/anyRegionParam"
        - {name: unit, in: query, description: "Only this unit. Write `#` as `%23`.", schema: {type: string}}
        - {name: at, in: query, description: "The default is now.", schema: {type: string}}
        - {name: history, in: query, description: "Every registration, past and future.", schema: {type: boolean}}
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The registrations, by unit and time.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/UnitList"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/units/dispatch:
    get:
      operationId: getUnitDispatch
      x-heavy: always
      tags: [Dispatch]
      summary: Read a unit's output and availability
      description: |
        The default range is the last day that is stored. A range can be 366 days long.
      parameters:
        - {name: unit, in: query, required: true, description: "A unit's id. Write `#` as `%23`.", schema: {type: string}, example: SIMNCOAL1}
        - $ref: "#/components/parameters/fromParam"
        - $ref: "#/components/parameters/toParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The intervals for which anything is stored.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/UnitDispatch"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/vintages:
    get:
      operationId: getVintages
      x-heavy: always
      tags: [Dispatch]
      summary: Read AEMO's, IESO's and weather forecasts as they were issued
      description: |
        Gives for each interval the newest run that was known at `as_of`, or every run. The default range is that of the latest run.
        `/v1/coverage` lists the sources and series.
      parameters:
        - {name: region, in: query, description: "A region's id.", schema: {type: string}, example: SIMNORTH}
        - {name: interconnector, in: query, description: "An interconnector's id, in place of a region.", schema: {type: string}}
        - {name: source, in: query, description: "Such as `predispatch`, `p5min`, `stpasa` or `weather`. Needed if several have the series.", schema: {type: string}}
        - {name: series, in: query, description: "The default is `price`, or `flow` for an interconnector, or `temperature` for weather.", schema: {type: string}}
        - {name: step, in: query, description: "Needed if the series is stored at several steps.", schema: {type: string}}
        - {name: all_runs, in: query, description: "Every run, in place of the newest for each interval.", schema: {type: boolean}}
        - $ref: "#/components/parameters/fromParam"
        - $ref: "#/components/parameters/toParam"
        - $ref: "#/components/parameters/atParam"
        - $ref: "#/components/parameters/endParam"
        - $ref: "#/components/parameters/knownParam"
        - $ref: "#/components/parameters/formatParam"
      responses:
        "200":
          description: The forecasts, by interval and then from the first known to the last.
          headers:
            Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
            Meritcast-Credit: {$ref: "#/components/headers/credit"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Vintages"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}

  /v1/jobs:
    get:
      operationId: listJobs
      tags: [Jobs]
      summary: List jobs, newest first
      parameters:
        - {name: kind, in: query, description: "`fit`, `backtest`, `constraint_study`, `schedule_backtest`, `bid_splitting`, `rebidding` or `sync`.", schema: {type: string}, example: fit}
        - {name: state, in: query, description: Only jobs in this state., schema: {type: string}}
        - $ref: "#/components/parameters/limitParam"
      responses:
        "200":
          description: The jobs, without their results.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/JobList"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/jobs/{id}:
    parameters:
      - $ref: "#/components/parameters/jobIDParam"
    get:
      operationId: getJob
      tags: [Jobs]
      summary: Show a job when it ends or the wait is over
      parameters:
        - {name: wait, in: query, description: At most `10m`. The default is no wait., schema: {type: string}, example: 60s}
      responses:
        "200": {$ref: "#/components/responses/OneJob"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: cancelJob
      x-scope: write
      tags: [Jobs]
      summary: Cancel a job
      description: A job that has ended stays as it is.
      responses:
        "200": {$ref: "#/components/responses/OneJob"}
        default: {$ref: "#/components/responses/Failure"}

  /v1/keys:
    get:
      operationId: listKeys
      x-scope: admin
      tags: [Service]
      summary: List the API keys, without their secrets
      description: Only `meritcast keys` makes and revokes them.
      responses:
        "200":
          description: The keys by name, with the revoked ones.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/KeyList"}
        default: {$ref: "#/components/responses/Failure"}
  /healthz:
    get:
      operationId: getHealth
      security: []
      tags: [Service]
      summary: Check that the process is alive
      responses:
        "200": {$ref: "#/components/responses/Fine"}
  /readyz:
    get:
      operationId: getReadiness
      security: []
      tags: [Service]
      summary: Check that the service can answer
      responses:
        "200": {$ref: "#/components/responses/Fine"}
        default: {$ref: "#/components/responses/Failure"}
  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Metrics for Prometheus
      responses:
        "200":
          description: The text exposition format.
          content:
            text/plain:
              schema: {type: string}
        default:
          description: The request was refused, with a problem document.
  /openapi.yaml:
    get:
      operationId: getContract
      security: []
      tags: [Service]
      summary: This document
      responses:
        "200":
          description: The contract.
          content:
            application/yaml: {}
  /docs:
    get:
      operationId: getDocs
      security: []
      tags: [Service]
      summary: This document as a page that needs no network
      responses:
        "200":
          description: The page.
          content:
            text/html: {}
  /docs/{file}:
    get:
      operationId: getDocsFile
      security: []
      tags: [Service]
      summary: A script, style or icon of that page
      parameters:
        - {name: file, in: path, required: true, description: The file's name., schema: {type: string}, example: swagger-ui.css}
      responses:
        "200":
          description: The file.
  /:
    get:
      operationId: getHome
      security: []
      tags: [Service]
      summary: The dashboard, for a browser
      responses:
        "200":
          description: The page.
          content:
            text/html: {}
        "304": {$ref: "#/components/responses/NotModified"}
  /dashboard/{version}/{folder}/{file}:
    get:
      operationId: getDashboardFile
      security: []
      tags: [Service]
      summary: A script, style or example of the dashboard
      parameters:
        - {name: version, in: path, required: true, description: "The page's version, under which the file may be kept for good. Any other gives it too.", schema: {type: string}, example: any}
        - {name: folder, in: path, required: true, description: The file's folder., schema: {type: string}, example: examples}
        - {name: file, in: path, required: true, description: The file's name., schema: {type: string}, example: sites.json}
      responses:
        "200":
          description: The file.
        default: {$ref: "#/components/responses/Failure"}

components:
  securitySchemes:
    bearerKey: {type: http, scheme: bearer, description: A key from `meritcast keys create`.}
    headerKey: {type: apiKey, in: header, name: X-API-Key, description: "The same key, for a caller whose `Authorization` header is taken."}

  parameters:
    regionParam: {name: region, in: query, required: true, description: A region's id., schema: {type: string}, example: SIMNORTH}
    anyRegionParam: {name: region, in: query, description: Only this region., schema: {type: string}, example: SIMNORTH}
    horizonParam: {name: horizon, in: query, description: From `5m` to `7d`. The default is `24h`., schema: {type: string}, example: 24h}
    stepParam:
      name: step
      in: query
      description: "`5m`, `15m`, `30m` or `1h`, and no finer than the data. The default is `30m`, or the data's step where that is coarser."
      schema: {type: string}
      example: 30m
    quantilesParam:
      name: quantiles
      in: query
      description: Up to 199 levels between 0 and 1. The default is 0.05, 0.1, 0.25, 0.5, 0.75, 0.9 and 0.95.
      explode: false
      schema: {type: array, items: {type: number, format: double}}
      example: [0.1, 0.5, 0.9]
    explainParam:
      name: explain
      in: query
      description: "Adds `explanation` to the JSON: the members' weights and forecasts, and the main drivers."
      schema: {type: boolean}
    thresholdParam:
      name: threshold
      in: query
      description: The price above which an interval is a spike. The default is the region's.
      schema: {type: number, format: double, x-go-type-skip-optional-pointer: false}
      example: 300
    modelParam: {name: model, in: query, description: A name from `/v1/models`. The default is `auto`., schema: {type: string}}
    asOfParam:
      name: as_of
      in: query
      description: |
        The origin. The default is the end of the latest stored price, or demand for load. A past time gives what could have been known then.
        The first interval is the one that starts at or contains it.
      schema: {type: string}
    fromParam: {name: from, in: query, description: "The start of the range. Without `to`, the range is a day.", schema: {type: string}}
    toParam: {name: to, in: query, description: The end of the range. An answer has at most 200000 rows., schema: {type: string}}
    atParam: {name: at, in: query, description: One interval only. It is the one that starts at or contains this time., schema: {type: string}}
    endParam: {name: end, in: query, description: "One interval only. It is the one that ends at this time, as AEMO stamps it.", schema: {type: string}}
    knownParam: {name: as_of, in: query, description: Leaves out what was not yet known at this time., schema: {type: string}}
    prefixesParam:
      name: prefixes
      in: query
      description: "How the ids of the network constraints that count begin: up to 100, or `none`. For QLD1 the default is `Q>`, `Q:` and `Q^`, and likewise in the rest of the NEM."
      explode: false
      schema: {type: array, items: {type: string}}
    fitParam: {name: fit, in: query, description: The id of a fit to use in place of the schedule's., schema: {type: string}}
    fitWaitParam: {name: wait, in: query, description: "How long to wait for a fit: `10s` by default, at most `10m`.", schema: {type: string}, example: 60s}
    formatParam: {name: format, in: query, description: "`json` or `csv`. `Accept: text/csv` also gives CSV.", schema: {type: string}}
    limitParam:
      name: limit
      in: query
      description: From 1 to 1000. The default is 100.
      schema: {type: integer, x-go-type-skip-optional-pointer: false}
    jobIDParam: {name: id, in: path, required: true, description: A job's id., schema: {type: string}}

  headers:
    etag:
      description: Names the answer's content, alike on every replica. Send it back in `If-None-Match` to poll cheaply.
      schema: {type: string}
    model:
      description: With CSV or LP, the model that answered.
      schema: {type: string}
    credit:
      description: With CSV, what the data's licence wants shown with it.
      schema: {type: string}
    warnings:
      description: With CSV or LP, the codes of any warnings, separated by commas.
      schema: {type: string}

  responses:
    NotModified:
      description: The answer is still the one that `If-None-Match` names.
    Failure:
      description: The request failed.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
    Accepted:
      description: The job is queued.
      headers:
        Location:
          description: Where to follow the job.
          schema: {type: string}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    ForwardLoadCurve:
      description: The curve.
      headers:
        Meritcast-Warnings: {$ref: "#/components/headers/warnings"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/ForwardLoad"}
        text/csv:
          schema: {type: string}
    OneJob:
      description: The job.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    OneRegion:
      description: The region.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Region"}
    OneSite:
      description: The site.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/StoredSite"}
    Fine:
      description: All is well.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Health"}

  schemas:
    Problem:
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code:
          type: string
          description: |
            `invalid` (400), `unauthorized` (401), `forbidden` (403), `not_found` (404), `method_not_allowed` (405), `conflict` (409), `too_large` (413),
            `unsupported` (422), `insufficient_data` (422), `infeasible` (422), `no_plan` (422), `rate_limited` (429), `internal` (500) or `unavailable` (503).
        detail: {type: string, description: The cause and the remedy.}
        conflict: {$ref: "#/components/schemas/SiteConflict"}
    Warning:
      type: object
      required: [code, message]
      properties:
        code: {type: string}
        message: {type: string}
    KeyList:
      type: object
      required: [keys]
      properties:
        keys: {type: array, items: {$ref: "#/components/schemas/Key"}}
    Key:
      type: object
      required: [name, scope, created_at, revoked_at]
      properties:
        name: {type: string}
        scope: {type: string, description: "`read`, `write` or `admin`."}
        rate_limit: {type: string, description: "The key's own limit, such as `600/m`, if it has one."}
        created_at: {type: string, format: date-time}
        revoked_at: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false}
    Health:
      type: object
      required: [status, version]
      properties:
        status: {type: string}
        version: {type: string}

    ForecastHeader:
      type: object
      required: [region, target, unit, simulated, as_of, step, model, threshold, warnings]
      properties:
        region: {type: string}
        target: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        as_of: {type: string, format: date-time}
        step: {type: string}
        model: {$ref: "#/components/schemas/ModelUsed"}
        threshold: {type: number, format: double}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ModelUsed:
      type: object
      required: [name, fit_id, trained_to]
      properties:
        name: {type: string, description: "The model that answered, which is `history` after a fallback."}
        fit_id: {type: string}
        trained_to: {type: string, format: date-time}
    Forecast:
      allOf:
        - $ref: "#/components/schemas/ForecastHeader"
        - type: object
          required: [intervals]
          properties:
            intervals: {type: array, items: {$ref: "#/components/schemas/ForecastInterval"}}
            explanation: {$ref: "#/components/schemas/Explanation"}
    Explanation:
      type: object
      description: Each list of numbers has one for each interval.
      x-go-type-skip-optional-pointer: false
      required: [members, drivers]
      properties:
        members: {type: array, items: {$ref: "#/components/schemas/Member"}, description: The models that were combined. A single model is its own only member.}
        drivers: {type: array, items: {$ref: "#/components/schemas/Driver"}, description: "Up to 12, the strongest first. Empty for a model that has none to show."}
    Member:
      type: object
      required: [name, weights, medians]
      properties:
        name: {type: string}
        weights: {type: array, items: {type: number, format: double}, description: Those of all members sum to one.}
        medians: {type: array, x-go-type: "[]*float64", items: {type: number, format: double, nullable: true}, description: Null where the member has no forecast.}
    Driver:
      type: object
      required: [name, mean_effect, effects]
      properties:
        name: {type: string}
        mean_effect: {type: number, format: double}
        effects: {type: array, items: {type: number, format: double}, description: "How far it moves the median, per MWh."}
    ForecastInterval:
      type: object
      required: [start, end, mean, median, quantiles, p_above, p_negative]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        mean: {type: number, format: double, description: Includes the spike tail.}
        median: {type: number, format: double}
        quantiles: {type: object, description: By level., additionalProperties: {type: number, format: double}}
        p_above: {type: number, format: double, description: The probability of a price above the threshold.}
        p_negative: {type: number, format: double, description: The probability of a price below zero.}
    ForwardLoadRequest:
      type: object
      required: [start, poe50, poe10]
      additionalProperties: false
      properties:
        region: {type: string, description: "Gives the clock, and the demand for `exceedance`. Without it, `start` needs an offset."}
        start: {type: string, description: The start of the first interval.}
        step: {type: string, description: "`5m`, `15m`, `30m` (the default) or `1h`."}
        poe50: {type: array, x-go-type: "[]*float64", items: {type: number, format: double}, description: "The median of each interval, for up to 250000 of them."}
        poe10: {type: array, x-go-type: "[]*float64", items: {type: number, format: double}, description: "The 10% POE level of each interval, which is its 0.9 quantile."}
        capacity: {type: array, x-go-type: "[]*float64", items: {type: number, format: double, nullable: true}, description: "One for each interval, or one for all. Null or none means no cap."}
        quantiles: {type: array, items: {type: number, format: double}, description: The levels to show. The default is that of a forecast.}
    ForwardLoadHeader:
      type: object
      required: [unit, simulated, step, warnings]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        as_of: {type: string, format: date-time, x-go-type-skip-optional-pointer: false, description: Absent for posted levels.}
        step: {type: string}
        exceedance: {$ref: "#/components/schemas/Exceedance"}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ForwardLoad:
      allOf:
        - $ref: "#/components/schemas/ForwardLoadHeader"
        - type: object
          required: [intervals]
          properties:
            intervals: {type: array, items: {$ref: "#/components/schemas/ForwardLoadInterval"}}
    ForwardLoadInterval:
      type: object
      required: [start, end, source, distribution, mean, volatility, median, poe50, poe10, capacity, floor, sigma, plain_mean, plain_volatility, plain_sigma, quantiles]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        source: {type: string, description: "Where the levels came from: `pasa`, `mtpasa`, `stpasa`, `pasa_extended`, `demand` or `posted`."}
        distribution: {type: string, description: "`truncated`, or `plain` where there is no capacity or no root."}
        mean: {type: number, format: double, description: The expected curve.}
        volatility: {type: number, format: double, description: "The standard deviation, in MW."}
        median: {type: number, format: double, description: Truncation takes it below `poe50`.}
        poe50: {type: number, format: double}
        poe10: {type: number, format: double}
        capacity: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        floor: {type: number, format: double, description: "The lognormal's lower end: zero, unless demand is near or below zero."}
        sigma: {type: number, format: double, description: The lognormal's σ.}
        plain_mean: {type: number, format: double, description: Of the lognormal that takes no notice of the capacity.}
        plain_volatility: {type: number, format: double}
        plain_sigma: {type: number, format: double}
        quantiles: {type: object, description: By level., additionalProperties: {type: number, format: double}}
    Exceedance:
      type: object
      description: How often real demand was above the curve's levels. Present if demand is stored for any of its intervals.
      x-go-type-skip-optional-pointer: false
      required: [intervals, daily_peaks, quantiles]
      properties:
        intervals: {$ref: "#/components/schemas/ExceedanceTally"}
        daily_peaks: {$ref: "#/components/schemas/ExceedanceTally"}
        quantiles: {type: object, description: "The share of intervals above each quantile, by level.", additionalProperties: {type: number, format: double}}
    ExceedanceTally:
      type: object
      required: [count, poe50, poe10]
      properties:
        count: {type: integer, description: The intervals or whole days compared.}
        poe50: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: The share above the 50% POE level.}
        poe10: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: The share above the 10% POE level.}
    SpikeForecast:
      allOf:
        - $ref: "#/components/schemas/ForecastHeader"
        - type: object
          required: [intervals, days]
          properties:
            intervals: {type: array, items: {$ref: "#/components/schemas/SpikeInterval"}}
            days: {type: array, items: {$ref: "#/components/schemas/SpikeDay"}}
    SpikeInterval:
      type: object
      required: [start, end, probability]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        probability: {type: number, format: double}
    SpikeDay:
      type: object
      description: A market day that the forecast touches.
      required: [date, probability, stressed_probability]
      properties:
        date: {type: string}
        probability: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The chance of at least one spike in the day's intervals that the forecast covers, from joint paths."}
        stressed_probability: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The chance of the stressed regime, from the model `regime-switching`. Null if that has too little history, or no fit within `wait`."}

    PathMargin:
      type: object
      description: The forecast that one series' paths follow.
      required: [region, target, unit, model]
      properties:
        region: {type: string}
        target: {type: string}
        unit: {type: string}
        model: {$ref: "#/components/schemas/ModelUsed"}
    PathInterval:
      type: object
      required: [start, end]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
    ScenariosHeader:
      type: object
      required: [simulated, as_of, step, paths, seed, past_days, margins, warnings, intervals]
      properties:
        simulated: {type: boolean, description: Whether any of the regions is.}
        as_of: {type: string, format: date-time}
        step: {type: string}
        paths: {type: integer}
        seed: {type: integer, format: int64}
        past_days: {type: integer, description: The days whose forecast errors give the dependence.}
        margins: {type: array, items: {$ref: "#/components/schemas/PathMargin"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        intervals: {type: array, items: {$ref: "#/components/schemas/PathInterval"}}
    Scenarios:
      allOf:
        - $ref: "#/components/schemas/ScenariosHeader"
        - type: object
          required: [price, load]
          properties:
            price: {$ref: "#/components/schemas/RegionPaths"}
            load: {$ref: "#/components/schemas/RegionPaths"}
    RegionPaths:
      type: object
      description: For each region a list of paths, each with a value for every interval. A region whose load cannot be forecast is left out of `load`.
      additionalProperties: {type: array, items: {type: array, items: {type: number, format: double}}}

    RiskRequest:
      type: object
      required: [positions]
      additionalProperties: false
      properties:
        positions: {type: array, items: {$ref: "#/components/schemas/BookPosition"}, description: "Up to 1000, in regions of one currency."}
        region: {type: string, description: Of the positions that name none.}
        peak: {$ref: "#/components/schemas/PeakHours"}
        horizon: {type: string, description: "From `5m` to `731d`. The default is `24h`."}
        step: {type: string, description: As for a forecast.}
        as_of: {type: string, description: The default is the end of the prices that end first.}
        level: {type: number, format: double, description: "At least 0.5, and low enough to leave 5 paths beyond it. The default is 0.95."}
        paths: {type: integer, description: "100 to 20000. The default is 4000, or as many as the limits allow."}
        seed: {type: integer, format: int64}
        model: {type: string, description: Up to 7 days. As for the scenarios.}
        load_model: {type: string, description: Up to 7 days. As for the scenarios.}
        wait: {type: string, description: "How long to wait for the fits: `10s` by default, at most `10m`."}
        forward_prices: {type: array, items: {$ref: "#/components/schemas/ForwardPrice"}, description: Beyond 7 days. Up to 1000.}
        block: {type: string, description: "Beyond 7 days. The length of the resampled blocks, in whole weeks up to `91d`. The default is `28d`, or a quarter of a short history or horizon."}
    PeakHours:
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      description: In market time. The default is 07:00 to 22:00 on weekdays that are not holidays.
      properties:
        from: {type: string}
        to: {type: string}
        every_day: {type: boolean, description: Weekends and holidays too.}
    BookTerm:
      type: object
      description: It covers the intervals that start within it.
      properties:
        region: {type: string}
        period: {type: string, description: "`flat` (the default), `peak` or `off_peak`."}
        from: {type: string}
        to: {type: string, description: A date includes that day.}
    BookProfile:
      description: One number, 24 for the hours of each day in market time, or one for each interval.
      x-go-type-skip-optional-pointer: false
      oneOf:
        - $ref: "#/components/schemas/ConstantProfile"
        - $ref: "#/components/schemas/VaryingProfile"
    BookPosition:
      allOf:
        - $ref: "#/components/schemas/BookTerm"
        - type: object
          required: [type]
          properties:
            name: {type: string}
            type: {type: string, description: "`retail_load`, `generation`, `swap` or `cap`."}
            mw: {$ref: "#/components/schemas/BookProfile"}
            share: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: "Of the region's load, from 0 to 1, in place of `mw`."}
            tariff: {$ref: "#/components/schemas/BookProfile"}
            cost_per_mwh: {$ref: "#/components/schemas/BookProfile"}
            dispatchable: {type: boolean, description: Generation that runs only at prices above its cost.}
            strike: {$ref: "#/components/schemas/BookProfile"}
            premium: {type: number, format: double, description: "A cap's, per MWh covered."}
            side: {type: string, description: "Of a swap or cap: `buy` (the default) or `sell`."}
    ForwardPrice:
      allOf:
        - $ref: "#/components/schemas/BookTerm"
        - type: object
          required: [price]
          properties:
            price: {type: number, format: double, description: The mean over the part of the term that lies within the horizon.}
    RiskMeasures:
      type: object
      required: [expected_earnings, var, expected_shortfall, earnings_at_risk]
      properties:
        expected_earnings: {type: number, format: double}
        var: {type: number, format: double, description: The loss that a share `level` of paths stays at or below. It is negative where even that is a profit.}
        expected_shortfall: {type: number, format: double, description: The mean loss on the other paths.}
        earnings_at_risk: {type: number, format: double, description: "`expected_earnings` + `var`."}
    Risk:
      allOf:
        - $ref: "#/components/schemas/RiskMeasures"
        - type: object
          required: [method, currency, simulated, as_of, start, end, step, level, paths, seed, margins, simulation_error, standard_deviation, quantiles, histogram, positions, periods, warnings]
          properties:
            method: {type: string, description: "`scenarios` or `resampled_history`."}
            currency: {type: string}
            simulated: {type: boolean, description: Whether any of the regions is.}
            as_of: {type: string, format: date-time}
            start: {type: string, format: date-time}
            end: {type: string, format: date-time}
            step: {type: string}
            level: {type: number, format: double}
            paths: {type: integer}
            seed: {type: integer, format: int64}
            margins: {type: array, items: {$ref: "#/components/schemas/PathMargin"}, description: Empty on resampled history.}
            simulation_error: {$ref: "#/components/schemas/RiskMeasures"}
            standard_deviation: {type: number, format: double}
            quantiles: {type: object, additionalProperties: {type: number, format: double}, description: "Of the earnings, by level."}
            histogram: {$ref: "#/components/schemas/EarningsHistogram"}
            positions: {type: array, items: {$ref: "#/components/schemas/PositionRisk"}}
            periods: {type: array, items: {$ref: "#/components/schemas/PeriodRisk"}, description: "Each market day, or each month of a horizon beyond 31 days."}
            warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    EarningsHistogram:
      type: object
      description: About 60 bins of one width, each of which holds its lower edge. One edge is at minus `var`.
      required: [edges, shares, below, above]
      properties:
        edges: {type: array, items: {type: number, format: double}, description: One more than `shares`.}
        shares: {type: array, items: {type: number, format: double}, description: Of the paths.}
        below: {type: number, format: double, description: "The share below the first bin, about 0.005 at most."}
        above: {type: number, format: double, description: The same above the last.}
    PositionRisk:
      type: object
      description: The positions' `contribution` adds up to the book's measures. `alone` measures the position by itself.
      required: [name, type, region, energy_mwh, expected_payout, contribution, alone]
      properties:
        name: {type: string}
        type: {type: string}
        region: {type: string}
        energy_mwh: {type: number, format: double, description: Expected.}
        expected_payout: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: What a cap's seller pays its buyer. Null for other types.}
        contribution: {$ref: "#/components/schemas/RiskMeasures"}
        alone: {$ref: "#/components/schemas/RiskMeasures"}
    PeriodRisk:
      allOf:
        - $ref: "#/components/schemas/PathInterval"
        - $ref: "#/components/schemas/RiskMeasures"

    ModelList:
      type: object
      required: [models]
      properties:
        models: {type: array, items: {$ref: "#/components/schemas/Model"}}
    Model:
      type: object
      description: A model that serves both targets is described for the price, and in `by_target` for each.
      required: [name, targets, needs, steps, max_horizon, min_history, refit, params, summary, by_target]
      properties:
        name: {type: string}
        summary: {type: string}
        targets: {type: array, items: {type: string}}
        needs: {type: array, items: {type: string}, description: The series without which it cannot forecast.}
        steps: {type: array, items: {type: string}}
        max_horizon: {type: string}
        min_history: {type: string}
        refit: {type: string}
        params: {type: array, items: {$ref: "#/components/schemas/Parameter"}}
        by_target: {type: array, items: {$ref: "#/components/schemas/ModelForTarget"}}
    ModelForTarget:
      type: object
      required: [target, needs, steps, max_horizon, min_history, refit, params, summary]
      properties:
        target: {type: string}
        summary: {type: string}
        needs: {type: array, items: {type: string}, description: The series without which it cannot forecast.}
        steps: {type: array, items: {type: string}}
        max_horizon: {type: string}
        min_history: {type: string}
        refit: {type: string}
        params: {type: array, items: {$ref: "#/components/schemas/Parameter"}}
    Parameter:
      type: object
      required: [name, type, default, description]
      properties:
        name: {type: string}
        type: {type: string}
        default: {nullable: true, x-go-type: json.RawMessage}
        description: {type: string}
    Params:
      type: object
      description: A model's parameters, as `/v1/models` lists them.
      x-go-type: json.RawMessage

    BiddingStudy:
      type: object
      required: [region, simulated, from, to, threshold, settlement, intervals, spikes, notice, warnings]
      properties:
        region: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        threshold: {type: number, format: double}
        settlement: {type: string, description: "`half_hourly` before 2021-10-01, `five_minute` from then on, or `mixed`."}
        intervals: {type: integer, description: "Those that have bids."}
        spikes: {type: integer, description: "Of those, the ones above the threshold."}
        notice: {type: string}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    PhaseCoefficient:
      type: object
      required: [phase, level, intervals, mean, lower, upper, converged]
      properties:
        phase: {type: string, description: "`ordinary`, `spike`, `first_after`, `second_after`, `rest_of_period` or `next_period`. The first is the intercept, and the others add to it."}
        level: {type: number, format: double}
        intervals: {type: integer, description: "In the phase."}
        mean: {type: number, format: double, description: "Of the posterior."}
        lower: {type: number, format: double, description: "Of the 95% credible interval."}
        upper: {type: number, format: double}
        converged: {type: boolean}
    BidSplitting:
      allOf:
        - $ref: "#/components/schemas/BiddingStudy"
        - type: object
          required: [units, regressions]
          properties:
            units: {type: array, items: {$ref: "#/components/schemas/BidSplitter"}, description: "In order of `split_mw`, and then of `mean_span`."}
            regressions: {type: array, items: {$ref: "#/components/schemas/SpanRegression"}}
    BidSplitter:
      type: object
      required: [rank, unit, station, intervals, offered_mw, near_floor_mw, near_cap_mw, split_mw, split_share, mean_span, median_span]
      properties:
        rank: {type: integer}
        unit: {type: string}
        station: {type: string}
        intervals: {type: integer, description: "Those in which it has a bid. The MW are means over them."}
        offered_mw: {type: number, format: double}
        near_floor_mw: {type: number, format: double, description: "At or below 80% of the floor."}
        near_cap_mw: {type: number, format: double, description: "Above 80% of the cap."}
        split_mw: {type: number, format: double, description: "The lesser of those two in each interval."}
        split_share: {type: number, format: double, description: "The share of intervals with both."}
        mean_span: {type: number, format: double, description: "The dearest price with MW on offer less the cheapest, where it offers any. Zero if it never does."}
        median_span: {type: number, format: double}
    SpanRegression:
      type: object
      required: [unit, coefficients]
      properties:
        unit: {type: string}
        coefficients: {type: array, items: {$ref: "#/components/schemas/PhaseCoefficient"}}
    Rebidding:
      allOf:
        - $ref: "#/components/schemas/BiddingStudy"
        - type: object
          required: [phases, coefficients, units, rebids]
          properties:
            phases: {type: array, items: {$ref: "#/components/schemas/PhaseChange"}}
            coefficients: {type: array, items: {$ref: "#/components/schemas/PhaseCoefficient"}, description: "In MW. Empty if there is no spike."}
            units: {type: array, items: {$ref: "#/components/schemas/RebidMover"}, description: "Those that moved in or after spikes, the most MW first."}
            rebids: {type: array, items: {$ref: "#/components/schemas/Rebid"}, description: "The 100 largest in or after spikes."}
    PhaseChange:
      type: object
      required: [phase, intervals, mean_change_mw]
      properties:
        phase: {type: string, description: "`ordinary`, `spike`, `first_after`, `second_after`, `rest_of_period` or `next_period`."}
        intervals: {type: integer}
        mean_change_mw: {type: number, format: double}
    RebidMover:
      type: object
      required: [unit, station, rebids, withdrawn_mw, added_mw, net_in_spikes_mw, net_after_mw]
      properties:
        unit: {type: string}
        station: {type: string}
        rebids: {type: integer, description: "The intervals in which its offer at the price changed."}
        withdrawn_mw: {type: number, format: double, description: "The sum of the falls."}
        added_mw: {type: number, format: double, description: "The sum of the rises."}
        net_in_spikes_mw: {type: number, format: double}
        net_after_mw: {type: number, format: double}
    Rebid:
      type: object
      required: [unit, start, end, phase, price, change_mw]
      properties:
        unit: {type: string}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        phase: {type: string}
        price: {type: number, format: double}
        change_mw: {type: number, format: double, description: "In what the unit offers at or below `price`, from the interval before."}
    CounterPriceFlows:
      type: object
      required: [region, currency, simulated, from, to, totals, episodes, warnings]
      properties:
        region: {type: string}
        currency: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        totals: {type: array, items: {$ref: "#/components/schemas/Counterflow"}, description: "For each direction of each border that could be studied."}
        episodes: {type: array, items: {$ref: "#/components/schemas/CounterPriceEpisode"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    Counterflow:
      type: object
      required: [exporter, importer, minutes, energy_mwh, residue, peak_mw]
      properties:
        exporter: {type: string, description: "The dearer region."}
        importer: {type: string}
        minutes: {type: integer}
        energy_mwh: {type: number, format: double}
        residue: {type: number, format: double, description: "Energy times the importer's price less the exporter's, before losses. It is negative."}
        peak_mw: {type: number, format: double}
    CounterPriceEpisode:
      allOf:
        - $ref: "#/components/schemas/Counterflow"
        - type: object
          required: [start, end]
          properties:
            start: {type: string, format: date-time}
            end: {type: string, format: date-time}
    SpikeStudy:
      type: object
      required: [region, unit, simulated, step, threshold, warnings]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        step: {type: string}
        threshold: {type: number, format: double}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    SpikeEpisode:
      type: object
      required: [start, end, minutes, minutes_above, peak, peak_start, mean_price]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        minutes: {type: integer, description: "Its duration, with any lulls."}
        minutes_above: {type: integer}
        peak: {type: number, format: double}
        peak_start: {type: string, format: date-time, description: "The start of the first interval at the peak."}
        mean_price: {type: number, format: double}
    SpikeEpisodeList:
      allOf:
        - $ref: "#/components/schemas/SpikeStudy"
        - type: object
          required: [episodes]
          properties:
            episodes: {type: array, items: {$ref: "#/components/schemas/SpikeEpisode"}}
    SpikeStory:
      allOf:
        - $ref: "#/components/schemas/SpikeStudy"
        - type: object
          required: [notice, episode, missing, intervals, offers, rebids, flows, constraints, forecast]
          properties:
            notice: {type: string}
            episode: {nullable: true, x-go-type-skip-optional-pointer: false, allOf: [{$ref: "#/components/schemas/SpikeEpisode"}]}
            missing: {type: array, items: {type: string}, description: "Any of `demand`, `available_generation`, `bids`, `flows`, `flow_limits`, `constraints` and `forecast`. Each has a warning."}
            intervals: {type: array, items: {$ref: "#/components/schemas/StoryInterval"}, description: "From an hour before the episode to an hour after."}
            offers: {nullable: true, x-go-type-skip-optional-pointer: false, allOf: [{$ref: "#/components/schemas/StoryOffers"}]}
            rebids: {type: array, items: {$ref: "#/components/schemas/StoryRebid"}, description: "For each key price, the units whose bids changed, the largest change first."}
            flows: {type: array, items: {$ref: "#/components/schemas/StoryLink"}}
            constraints: {type: array, items: {$ref: "#/components/schemas/StoryConstraint"}, description: "All in the market that bound, the largest marginal value first."}
            forecast: {nullable: true, x-go-type-skip-optional-pointer: false, allOf: [{$ref: "#/components/schemas/StoryForecast"}]}
    StoryInterval:
      type: object
      required: [start, end, price, demand_mw, available_mw, import_headroom_mw]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        demand_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        available_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        import_headroom_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
    StoryOffers:
      type: object
      required: [settlement, before_start, during_start, key_prices, curve]
      properties:
        settlement: {type: string, description: "`half_hourly` before 2021-10-01, `five_minute` from then on, or `mixed`."}
        before_start: {type: string, format: date-time}
        during_start: {type: string, format: date-time}
        key_prices: {type: array, items: {$ref: "#/components/schemas/OfferPoint"}, description: "At the threshold and at the prices of the two intervals."}
        curve: {type: array, items: {$ref: "#/components/schemas/OfferPoint"}, description: "At every price where either curve has a step."}
    OfferPoint:
      type: object
      required: [price, before_mw, during_mw, change_mw]
      properties:
        price: {type: number, format: double}
        before_mw: {type: number, format: double, description: "Offered at or below the price."}
        during_mw: {type: number, format: double}
        change_mw: {type: number, format: double}
    StoryRebid:
      allOf:
        - $ref: "#/components/schemas/OfferPoint"
        - type: object
          required: [unit]
          properties:
            unit: {type: string}
    StoryLink:
      type: object
      required: [interconnector, neighbour, intervals, mean_import_mw, with_limits, at_import_limit, at_export_limit, limited_by]
      properties:
        interconnector: {type: string}
        neighbour: {type: string}
        intervals: {type: integer}
        mean_import_mw: {type: number, format: double, description: "Into the region."}
        with_limits: {type: integer, description: "The intervals whose limits are stored."}
        at_import_limit: {type: integer, description: "Those in which at most 1 MW more could come into the region."}
        at_export_limit: {type: integer}
        limited_by: {type: array, items: {type: string}, description: "The constraints that set the limits reached."}
    StoryConstraint:
      type: object
      required: [id, intervals, marginal_value]
      properties:
        id: {type: string}
        intervals: {type: integer}
        marginal_value: {type: number, format: double, description: "The farthest from zero."}
    StoryForecast:
      type: object
      required: [source, model, origin, threshold, intervals]
      properties:
        source: {type: string, description: "`track_record` if it was issued, or `as_of` if it is made now from what was known then."}
        model: {type: string}
        origin: {type: string, format: date-time}
        threshold: {type: number, format: double, description: "That of `p_above`."}
        intervals: {type: array, items: {$ref: "#/components/schemas/StoryOutturn"}, description: "Those of the episode, up to a day from the origin."}
    StoryOutturn:
      type: object
      required: [start, end, actual, mean, median, q95, p_above]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        actual: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        mean: {type: number, format: double}
        median: {type: number, format: double}
        q95: {type: number, format: double}
        p_above: {type: number, format: double}

    RegionVolatility:
      type: object
      required: [region, unit, simulated, from, to, hours, mean_price, non_positive_hours, non_positive_days, lags, by_hour]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        hours: {type: integer, description: "Those with a price."}
        mean_price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        non_positive_hours: {type: integer}
        non_positive_days: {type: integer, description: "Days whose mean price is at or below zero, which `dvda` leaves out."}
        lags: {type: array, items: {$ref: "#/components/schemas/VolatilityIndices"}, description: "For `1h`, `24h` and `168h`, in that order."}
        by_hour: {type: array, items: {$ref: "#/components/schemas/HourVolatility"}}
    Volatility:
      description: The first region, with all of them in `regions`.
      allOf:
        - $ref: "#/components/schemas/RegionVolatility"
        - type: object
          required: [returns, scale, regions, warnings]
          properties:
            returns: {type: string}
            scale: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Of asinh returns."}
            regions: {type: array, items: {$ref: "#/components/schemas/RegionVolatility"}}
            warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    VolatilityIndices:
      type: object
      required: [lag, volatility, dvoa, dvda, returns, left_out]
      properties:
        lag: {type: string}
        volatility: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The mean of the returns' standard deviation in each day, or for an hour in each week."}
        dvoa: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The mean size of a change, over the range's mean price."}
        dvda: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The same over each day's mean price."}
        returns: {type: integer}
        left_out: {type: integer, description: "Log returns that a price at or below zero rules out."}
    HourVolatility:
      type: object
      required: [hour, volatility, lags]
      properties:
        hour: {type: integer, description: "When it starts on the market's clock, from 0 to 23."}
        volatility: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "At the lag of `24h`."}
        lags: {type: array, items: {$ref: "#/components/schemas/VolatilityIndices"}}
    ConstraintStudy:
      type: object
      description: A part that the data cannot give is empty, and a warning says why.
      required: [region, unit, simulated, from, to, quantiles, draws, seed, prefixes, intervals, prices, observations, regressions, f_test, tests, value_at_risk, warnings]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        quantiles: {type: array, items: {type: number, format: double}}
        draws: {type: integer}
        seed: {type: integer, format: int64}
        prefixes: {type: array, items: {type: string}}
        intervals: {$ref: "#/components/schemas/ConstraintCounts"}
        prices: {type: array, items: {$ref: "#/components/schemas/StatePrices"}}
        observations: {type: integer, description: "The rows of each regression."}
        regressions: {type: array, items: {$ref: "#/components/schemas/ConstraintRegression"}}
        f_test: {nullable: true, x-go-type-skip-optional-pointer: false, allOf: [{$ref: "#/components/schemas/ConstraintFTest"}]}
        tests: {type: array, items: {$ref: "#/components/schemas/ConstraintTest"}}
        value_at_risk: {type: array, items: {$ref: "#/components/schemas/StateRisk"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ConstraintCounts:
      type: object
      description: Numbers of intervals that have a price.
      required: [priced, with_demand, with_bids, with_headroom, with_constraints, import_limited, network_binding]
      properties:
        priced: {type: integer}
        with_demand: {type: integer}
        with_bids: {type: integer}
        with_headroom: {type: integer}
        with_constraints: {type: integer, description: "Whose constraints were reported, binding or not."}
        import_limited: {type: integer}
        network_binding: {type: integer}
    StatePrices:
      type: object
      required: [state, intervals, mean, deviation, minimum, maximum, quantiles]
      properties:
        state: {type: string, description: "`unconstrained`, `constrained`, or `all` where that cannot be told."}
        intervals: {type: integer}
        mean: {type: number, format: double}
        deviation: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        minimum: {type: number, format: double}
        maximum: {type: number, format: double}
        quantiles: {type: object, description: By level., additionalProperties: {type: number, format: double}}
    ConstraintRegression:
      type: object
      required: [method, level, converged, coefficients]
      properties:
        method: {type: string, description: "`least_squares`, `bisquare` or `quantile`."}
        level: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        converged: {type: boolean}
        coefficients: {type: array, items: {$ref: "#/components/schemas/ConstraintCoefficient"}}
    ConstraintCoefficient:
      type: object
      description: Only a quantile regression has `lower` and `upper`, the bootstrap's 95% band.
      required: [term, estimate, standard_error, lower, upper]
      properties:
        term: {type: string}
        estimate: {type: number, format: double}
        standard_error: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        lower: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        upper: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
    ConstraintFTest:
      type: object
      description: That every term with the indicator is zero, by least squares.
      required: [statistic, p_value]
      properties:
        statistic: {type: number, format: double}
        p_value: {type: number, format: double}
    ConstraintTest:
      type: object
      required: [hypothesis, term, statistic, critical_value, p_value, rejected]
      properties:
        hypothesis: {type: string, description: "`no_effect`, `constant_effect` or `positive_effect`."}
        term: {type: string}
        statistic: {type: number, format: double}
        critical_value: {type: number, format: double}
        p_value: {type: number, format: double}
        rejected: {type: boolean, description: "At 5%."}
    StateRisk:
      type: object
      description: A quantile of the price that follows an interval in this state.
      required: [state, method, level, price, lower, upper, backtest]
      properties:
        state: {type: string, description: "`unconstrained`, `constrained`, or `all` where that cannot be told."}
        method: {type: string, description: "`historical` or `regression`."}
        level: {type: number, format: double}
        price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "For `regression`, with the price and change of demand of the range's last interval."}
        lower: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        upper: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        backtest: {$ref: "#/components/schemas/StateRiskBacktest"}
    StateRiskBacktest:
      type: object
      required: [intervals, exceedances, rate, coverage_p, independence_p]
      properties:
        intervals: {type: integer}
        exceedances: {type: integer}
        rate: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        coverage_p: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Of Kupiec's test that the rate is 1 − level."}
        independence_p: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Of Christoffersen's test that exceedances do not come in runs."}
    ConstraintIntervals:
      type: object
      required: [region, unit, simulated, intervals, warnings]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        intervals: {type: array, items: {$ref: "#/components/schemas/ConstraintInterval"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ConstraintInterval:
      type: object
      description: Null is what is not stored.
      required: [start, end, price, demand_change, offer_change, import_limited, network_binding, constrained]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        demand_change: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        offer_change: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The change in the MW offered at or below this interval's price."}
        import_limited: {type: boolean, nullable: true, x-go-type-skip-optional-pointer: false}
        network_binding: {type: boolean, nullable: true, x-go-type-skip-optional-pointer: false}
        constrained: {type: boolean, nullable: true, x-go-type-skip-optional-pointer: false}
    JointStudy:
      type: object
      required: [region, unit, simulated, as_of, step, model, warnings]
      properties:
        region: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        as_of: {type: string, format: date-time}
        step: {type: string}
        model: {$ref: "#/components/schemas/ModelUsed"}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    SupplyCurves:
      allOf:
        - $ref: "#/components/schemas/JointStudy"
        - type: object
          required: [trained_from, credibility, price_scale, supplies]
          properties:
            trained_from: {type: string, format: date-time}
            credibility: {type: number, format: double, description: "The probability that each band holds."}
            price_scale: {type: number, format: double, description: "The regressions are of asinh(price / price_scale)."}
            supplies: {type: array, items: {$ref: "#/components/schemas/RegionSupply"}, description: "One for each region in the fit, from `region` outwards."}
    RegionSupply:
      type: object
      required: [region, curve, regressions]
      properties:
        region: {type: string}
        curve: {type: array, items: {$ref: "#/components/schemas/SupplyPoint"}, description: "The mean of the regressions' curves."}
        regressions: {type: array, items: {$ref: "#/components/schemas/SupplyRegression"}, description: "One for each region's price."}
    SupplyRegression:
      type: object
      required: [price_region, curve, flow_costs, mixture, converged, r_hat, effective_size]
      properties:
        price_region: {type: string}
        curve: {type: array, items: {$ref: "#/components/schemas/SupplyPoint"}, description: "The price by supply, in the baseline component and with no flow to `price_region`."}
        flow_costs: {type: array, items: {$ref: "#/components/schemas/FlowCost"}}
        mixture: {type: array, items: {$ref: "#/components/schemas/MixtureComponent"}}
        converged: {type: boolean}
        r_hat: {type: number, format: double}
        effective_size: {type: number, format: double}
    FlowCost:
      type: object
      required: [interconnector, curve]
      properties:
        interconnector: {type: string}
        curve: {type: array, items: {$ref: "#/components/schemas/SupplyPoint"}, description: "What a flow from the supplying region adds to the other's price, when that is at its median."}
    SupplyPoint:
      type: object
      required: [mw, price, lower, upper]
      properties:
        mw: {type: number, format: double}
        price: {type: number, format: double}
        lower: {type: number, format: double}
        upper: {type: number, format: double}
    MixtureComponent:
      type: object
      description: One normal of the errors, on the scale of the regression. Its mean includes the intercept.
      required: [name, weight, mean, deviation]
      properties:
        name: {type: string, description: "`baseline`, `low` or `high`."}
        weight: {$ref: "#/components/schemas/CredibleBand"}
        mean: {$ref: "#/components/schemas/CredibleBand"}
        deviation: {$ref: "#/components/schemas/CredibleBand"}
    CredibleBand:
      type: object
      required: [mean, lower, upper]
      properties:
        mean: {type: number, format: double, x-order: 1}
        lower: {type: number, format: double, x-order: 2}
        upper: {type: number, format: double, x-order: 3}
    SupplyShockRequest:
      type: object
      required: [region, mw]
      additionalProperties: false
      properties:
        region: {type: string}
        mw: {type: number, format: double, description: "The MW lost, or below zero the MW gained. Within ±1000000, and not 0."}
        as_of: {type: string, description: The default is the end of the latest stored price.}
        step: {type: string, description: As for a forecast.}
        model: {type: string, description: "`fundamental`, the default, or `copula-fundamental`."}
        fit: {type: string, description: The id of a fit to use in place of the schedule's.}
        quantiles: {type: array, items: {type: number, format: double}, description: As for a forecast.}
        threshold: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: "For `p_above` in every region. The default is the spike threshold of `region`."}
        wait: {type: string, description: "How long to wait for a fit: `10s` by default, at most `10m`."}
    SupplyShock:
      allOf:
        - $ref: "#/components/schemas/JointStudy"
        - type: object
          required: [start, end, supply_mw, threshold, regions]
          properties:
            start: {type: string, format: date-time}
            end: {type: string, format: date-time}
            supply_mw: {type: number, format: double, description: "The region's supply in that interval."}
            threshold: {type: number, format: double}
            regions: {type: array, items: {$ref: "#/components/schemas/ShockedRegion"}}
    ShockedRegion:
      type: object
      required: [region, actual, change, before, after]
      properties:
        region: {type: string}
        actual: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: The stored price.}
        change: {type: number, format: double, description: "The mean after, less the mean before."}
        before: {$ref: "#/components/schemas/EventPrice"}
        after: {$ref: "#/components/schemas/EventPrice"}
    EventPrice:
      type: object
      required: [mean, median, quantiles, p_above]
      properties:
        mean: {type: number, format: double}
        median: {type: number, format: double}
        quantiles: {type: object, description: By level., additionalProperties: {type: number, format: double}}
        p_above: {type: number, format: double}
    PriceImpulseRequest:
      type: object
      required: [region, amount]
      additionalProperties: false
      properties:
        region: {type: string}
        amount: {type: number, format: double, description: "What is added to the price. It can be below zero, but not 0."}
        duration: {type: string, description: "How long the impulse has lasted, from `5m` to `24h`. The default is `2h`."}
        horizon: {type: string, description: From `5m` to `7d`. The default is `24h`.}
        as_of: {type: string, description: The default is the end of the latest stored price.}
        step: {type: string, description: As for a forecast.}
        model: {type: string, description: "`copula-fundamental` or `copula`. The default is the first, or the second where flows are missing."}
        fit: {type: string, description: The id of a fit to use in place of the schedule's.}
        quantiles: {type: array, items: {type: number, format: double}, description: As for a forecast.}
        threshold: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: "For `p_above` in every region. The default is the spike threshold of `region`."}
        wait: {type: string, description: "How long to wait for a fit: `10s` by default, at most `10m`."}
    PriceImpulse:
      allOf:
        - $ref: "#/components/schemas/JointStudy"
        - type: object
          required: [impulse_start, impulse_end, threshold, regions]
          properties:
            impulse_start: {type: string, format: date-time}
            impulse_end: {type: string, format: date-time}
            threshold: {type: number, format: double}
            regions: {type: array, items: {$ref: "#/components/schemas/ImpulseResponse"}}
    ImpulseResponse:
      type: object
      required: [region, unit, intervals]
      properties:
        region: {type: string}
        unit: {type: string}
        intervals: {type: array, items: {$ref: "#/components/schemas/ImpulseInterval"}}
    ImpulseInterval:
      type: object
      required: [start, end, change, before, after]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        change: {type: number, format: double, description: "The mean after, less the mean before."}
        before: {$ref: "#/components/schemas/EventPrice"}
        after: {$ref: "#/components/schemas/EventPrice"}
    FitRequest:
      type: object
      required: [region]
      additionalProperties: false
      properties:
        region: {type: string}
        target: {type: string, description: "`price`, the default, or `load`."}
        model: {type: string, description: The default is `auto`.}
        step: {type: string, description: As for a forecast.}
        as_of: {type: string, description: The cut-off. The default is the end of the latest stored price.}
        params: {$ref: "#/components/schemas/Params"}
    FitResult:
      type: object
      required: [fit_id]
      properties:
        fit_id: {type: string}
    FitList:
      type: object
      required: [fits]
      properties:
        fits: {type: array, items: {$ref: "#/components/schemas/Fit"}}
    Fit:
      type: object
      required: [id, region, simulated, target, model, step, params, role, trained_from, trained_to, outdated, seed, format, seconds, created_at, warnings]
      properties:
        id: {type: string}
        region: {type: string}
        simulated: {type: boolean}
        target: {type: string}
        model: {type: string}
        step: {type: string}
        params: {$ref: "#/components/schemas/Params"}
        role: {type: string, description: "`scheduled`, `requested` (with default parameters) or `custom`."}
        trained_from: {type: string, format: date-time}
        trained_to: {type: string, format: date-time, description: The cut-off.}
        outdated: {type: boolean, description: Whether its training data has changed since or an earlier release made it.}
        seed: {type: integer, format: int64}
        format: {type: integer, description: The version of its stored state.}
        seconds: {type: number, format: double, description: How long it took.}
        created_at: {type: string, format: date-time}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        diagnostics: {$ref: "#/components/schemas/Diagnostics"}
    Diagnostics:
      type: object
      x-go-type-skip-optional-pointer: false
      required: [observations, converged, statistics, terms, equations, tables]
      properties:
        observations: {type: integer}
        converged: {type: boolean}
        statistics: {type: array, items: {$ref: "#/components/schemas/Statistic"}}
        terms: {type: array, items: {type: string}, description: The name of each coefficient of an equation.}
        equations: {type: array, items: {$ref: "#/components/schemas/Equation"}}
        tables: {type: array, items: {$ref: "#/components/schemas/FitTable"}}
    Statistic:
      type: object
      required: [name, value]
      properties:
        name: {type: string}
        value: {type: number, format: double}
    Equation:
      type: object
      required: [name, coefficients]
      properties:
        name: {type: string}
        coefficients: {type: array, items: {type: number, format: double}}
        terms: {type: array, items: {type: string}, description: The names of this equation's coefficients if they are not those of the whole fit.}
        standard_errors: {type: array, x-go-type: "[]*float64", items: {type: number, format: double, nullable: true}, description: Null where one cannot be had.}
    FitTable:
      type: object
      required: [name, columns, rows]
      properties:
        name: {type: string}
        columns: {type: array, items: {type: string}}
        rows: {type: array, items: {$ref: "#/components/schemas/FitTableRow"}}
    FitTableRow:
      type: object
      required: [name, values]
      properties:
        name: {type: string}
        values: {type: array, x-go-type: "[]*float64", items: {type: number, format: double, nullable: true}}

    BacktestRequest:
      type: object
      required: [region, from, to]
      additionalProperties: false
      description: A backtest has at most 5 million rows (models × origins × intervals).
      properties:
        region: {type: string}
        target: {type: string, description: "`price`, the default, or `load`."}
        models: {type: array, items: {type: string}, description: "The default is `auto`, `naive` and `history`."}
        from: {type: string, description: The first origin; a date means its midnight.}
        to: {type: string, description: The last day with origins.}
        horizon: {type: string, description: The default is `24h`.}
        step: {type: string, description: As for a forecast at the first origin.}
        every: {type: string, description: "The time between origins, a multiple of `5m`. The default is `24h`."}
        refit: {type: string, description: Whole days. The default is each model's live schedule.}
        quantiles: {type: array, items: {type: number, format: double}}
        threshold: {type: number, format: double, x-go-type-skip-optional-pointer: false}
        hindsight: {type: array, items: {type: string}, description: "Series whose real future values the models may see, and `flows` for those of the interconnectors."}
    BacktestResult:
      type: object
      required: [region, target, unit, simulated, from, to, horizon, step, every, quantiles, threshold, hindsight, origins, models, diebold_mariano, warnings]
      properties:
        region: {type: string}
        target: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time, description: Every origin is before this.}
        horizon: {type: string}
        step: {type: string}
        every: {type: string}
        quantiles: {type: array, items: {type: number, format: double}}
        threshold: {type: number, format: double}
        hindsight: {type: array, items: {type: string}}
        origins: {type: integer}
        models: {type: array, items: {$ref: "#/components/schemas/ModelScores"}}
        diebold_mariano: {type: array, items: {$ref: "#/components/schemas/Comparison"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ModelScores:
      type: object
      required: [name, refit, fits, overall, by_horizon, by_time_of_day]
      properties:
        name: {type: string}
        refit: {type: string}
        fits: {type: integer}
        overall: {$ref: "#/components/schemas/Scores"}
        by_horizon: {type: array, items: {$ref: "#/components/schemas/Scores"}}
        by_time_of_day: {type: array, items: {$ref: "#/components/schemas/Scores"}}
    Scores:
      type: object
      required: [count, spikes, mae, rmse, bias, mape, smape, relative_mae, pinball, coverage, brier, auc]
      properties:
        horizon: {type: string, description: "In `by_horizon`: from the first interval's start to this one's end."}
        time: {type: string, description: "In `by_time_of_day`: the interval's start in market time, such as `18:30`."}
        count: {type: integer}
        spikes: {type: integer, description: Outcomes above the threshold.}
        mae: {type: number, format: double, description: Of the median.}
        rmse: {type: number, format: double, description: Of the mean.}
        bias: {type: number, format: double, description: "The mean less the outcome, on average."}
        mape: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Percent, of the median, leaving out outcomes of zero."}
        smape: {type: number, format: double, description: "Percent, of the median, from 0 to 200."}
        relative_mae: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: MAE over that of `naive`.}
        pinball: {type: number, format: double, description: The mean over the levels.}
        coverage: {type: object, description: "By level, the share of outcomes at or below the quantile.", additionalProperties: {type: number, format: double}}
        brier: {type: number, format: double}
        auc: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: Null unless there are both spikes and other outcomes.}
    Comparison:
      type: object
      description: A Diebold–Mariano test on the mean loss of each origin. A negative statistic favours `model`.
      required: [model, against, loss, mean_difference, lags, statistic, p_value]
      properties:
        model: {type: string}
        against: {type: string}
        loss: {type: string, description: "`pinball` or `absolute_error`."}
        mean_difference: {type: number, format: double}
        lags: {type: integer, description: The lags of autocorrelation allowed for.}
        statistic: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: Null with too few origins or no variation.}
        p_value: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: Two-sided.}

    JobList:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
    Job:
      type: object
      required: [id, kind, state, progress, result, error, created_at, finished_at]
      properties:
        id: {type: string}
        kind: {type: string, description: "`fit`, `backtest`, `constraint_study`, `schedule_backtest`, `bid_splitting`, `rebidding` or `sync`."}
        state: {type: string, enum: [queued, running, succeeded, failed, cancelled], x-enum-varnames: [JobQueued, JobRunning, JobSucceeded, JobFailed, JobCancelled]}
        progress: {type: number, format: double, description: From 0 to 1.}
        result: {$ref: "#/components/schemas/JobResult"}
        error:
          nullable: true
          x-go-type-skip-optional-pointer: false
          allOf: [{$ref: "#/components/schemas/Problem"}]
        created_at: {type: string, format: date-time}
        finished_at: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false}
    JobResult:
      nullable: true
      x-go-type-skip-optional-pointer: false
      oneOf:
        - $ref: "#/components/schemas/FitResult"
        - $ref: "#/components/schemas/BacktestResult"
        - $ref: "#/components/schemas/SyncResult"
        - $ref: "#/components/schemas/ScheduleBacktestResult"
        - $ref: "#/components/schemas/ConstraintStudy"
        - $ref: "#/components/schemas/BidSplitting"
        - $ref: "#/components/schemas/Rebidding"

    RegionList:
      type: object
      required: [regions]
      properties:
        regions: {type: array, items: {$ref: "#/components/schemas/Region"}}
    RegionSettings:
      type: object
      additionalProperties: false
      properties:
        name: {type: string}
        timezone: {type: string, description: "Market time: an IANA name, or a fixed offset such as `+10:00`."}
        civil_timezone: {type: string, description: The clock that people's routines follow. The default is market time.}
        currency: {type: string, description: A three-letter code.}
        spike_threshold: {type: number, format: double, description: The default is 300., x-go-type-skip-optional-pointer: false}
        price_limits: {type: array, items: {$ref: "#/components/schemas/PriceLimit"}, x-omitempty: false, x-omitzero: true}
        holidays: {type: array, items: {type: string}, description: Dates that models treat as Sundays., x-omitempty: false, x-omitzero: true}
        weather: {$ref: "#/components/schemas/Coordinates"}
        neighbours: {type: array, items: {type: string}, x-omitempty: false, x-omitzero: true}
        drivers: {type: array, items: {type: string}, description: Up to 16 series that models may use besides their own choice., x-omitempty: false, x-omitzero: true}
    Region:
      type: object
      required: [id, name, timezone, civil_timezone, currency, spike_threshold, price_limits, holidays, neighbours, drivers, simulated]
      properties:
        id: {type: string}
        name: {type: string}
        timezone: {type: string}
        civil_timezone: {type: string}
        currency: {type: string}
        spike_threshold: {type: number, format: double}
        price_limits: {type: array, items: {$ref: "#/components/schemas/PriceLimit"}}
        holidays: {type: array, items: {type: string}}
        weather: {$ref: "#/components/schemas/Coordinates"}
        neighbours: {type: array, items: {type: string}}
        drivers: {type: array, items: {type: string}}
        simulated: {type: boolean}
    PriceLimit:
      type: object
      description: The limits from a date until the next entry's. The earliest entry also holds before its date.
      additionalProperties: false
      properties:
        from: {type: string}
        floor: {type: number, format: double, x-go-type-skip-optional-pointer: false}
        cap: {type: number, format: double, x-go-type-skip-optional-pointer: false}
    Coordinates:
      type: object
      description: Where the weather that drives demand is measured. It takes both fields.
      x-go-type-skip-optional-pointer: false
      additionalProperties: false
      properties:
        latitude: {type: number, format: double, x-go-type-skip-optional-pointer: false}
        longitude: {type: number, format: double, x-go-type-skip-optional-pointer: false}

    Import:
      type: object
      description: A row is one interval of one region, interconnector, constraint, unit, bid or forecast run, whatever values it has.
      required: [format, regions, columns, sample, tables, skipped_tables, rows, inserted, updated, unchanged, from, to, dry_run, warnings]
      properties:
        format: {type: string}
        regions: {type: array, items: {type: string}}
        columns: {type: array, items: {$ref: "#/components/schemas/Column"}}
        sample: {type: array, items: {$ref: "#/components/schemas/SampleValue"}, description: "The first three values and the last of up to ten series, as they were read."}
        tables: {type: array, items: {$ref: "#/components/schemas/ImportedTable"}, description: Where the rows went.}
        skipped_tables: {type: array, items: {$ref: "#/components/schemas/SkippedTable"}, description: The tables of a report that are not kept.}
        rows: {type: integer}
        inserted: {type: integer, description: Rows none of whose values were stored before.}
        updated: {type: integer, description: Rows in which a value changed or was added.}
        unchanged: {type: integer}
        from: {type: string, format: date-time, description: "The first interval's start. For a file with no intervals, when it was made."}
        to: {type: string, format: date-time, description: The last interval's end.}
        dry_run: {type: boolean}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    SampleValue:
      type: object
      required: [region, series, start, end, value]
      properties:
        region: {type: string}
        series: {type: string}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        value: {type: number, format: double}
    Column:
      type: object
      required: [header, series]
      properties:
        header: {type: string}
        series: {type: string, description: "The series that it became, `source:series` for a forecast, `time`, `issued_at`, `region`, or empty if it was skipped."}
    History:
      type: object
      required: [region, simulated, series, unit, step, credit, warnings, intervals]
      properties:
        region: {type: string}
        simulated: {type: boolean}
        series: {type: string}
        unit: {type: string, description: Empty where it is not known.}
        credit: {type: string, description: What to show with the data. Empty if its licence asks for nothing.}
        step: {type: string}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        intervals: {type: array, items: {$ref: "#/components/schemas/HistoryInterval"}}
    HistoryInterval:
      type: object
      required: [start, end, value]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        value: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
    Coverage:
      type: object
      required: [series, vintages, tables]
      properties:
        series: {type: array, items: {$ref: "#/components/schemas/SeriesCoverage"}}
        vintages: {type: array, items: {$ref: "#/components/schemas/VintageCoverage"}, description: Other people's forecasts. Not in the CSV.}
        tables: {type: array, items: {$ref: "#/components/schemas/TableCoverage"}, description: "Flows, constraints, unit dispatch and bids, of all regions. Not in the CSV."}
    SeriesCoverage:
      type: object
      required: [region, simulated, name, timing, step, from, to, age_seconds, intervals, missing, gap_count, gaps, credit]
      properties:
        region: {type: string}
        simulated: {type: boolean}
        name: {type: string}
        timing: {type: string, description: "`observed`, `ahead`, `delayed` or `next_day`."}
        step: {type: string}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        age_seconds: {type: integer, format: int64, description: Since `to`; negative if that is still to come.}
        intervals: {type: integer, description: Those with a value.}
        missing: {type: integer}
        gap_count: {type: integer}
        gaps: {type: array, items: {$ref: "#/components/schemas/Gap"}, description: The latest 1000.}
        credit: {type: string}
    Gap:
      type: object
      required: [start, end]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
    ImportedTable:
      type: object
      required: [name, rows, inserted, updated, unchanged]
      properties:
        name: {type: string}
        rows: {type: integer}
        inserted: {type: integer}
        updated: {type: integer}
        unchanged: {type: integer}
    SkippedTable:
      type: object
      required: [name, rows]
      properties:
        name: {type: string}
        rows: {type: integer}
    TableCoverage:
      type: object
      description: "Real and simulated rows alike."
      required: [name, from, to]
      properties:
        name: {type: string}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
    VintageCoverage:
      type: object
      required: [subject, source, series, step, from, to, last_known_at, credit]
      properties:
        subject: {type: string, description: "A region or an interconnector."}
        source: {type: string}
        series: {type: string}
        step: {type: string}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        last_known_at: {type: string, format: date-time}
        credit: {type: string}

    BidList:
      type: object
      required: [warnings, bids]
      properties:
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        bids: {type: array, items: {$ref: "#/components/schemas/Bid"}}
    Bid:
      type: object
      required: [unit, region, simulated, direction, trading_day, start, end, known_at, loss_factor, max_available_mw, fixed_load_mw, ramp_up, ramp_down, bands]
      properties:
        unit: {type: string}
        region: {type: string, description: "Empty if the unit has no registration."}
        simulated: {type: boolean}
        direction: {type: string, description: "`GEN` or `LOAD`. Empty if neither the bid nor a registration says."}
        trading_day: {type: string, description: "The date on which it opens, at 04:00."}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        known_at: {type: string, format: date-time, description: "From when this could be had."}
        loss_factor: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        max_available_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        fixed_load_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        ramp_up: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "MW a minute."}
        ramp_down: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "MW a minute."}
        bands: {type: array, items: {$ref: "#/components/schemas/BidBand"}}
    BidBand:
      type: object
      required: [band, price, adjusted_price, mw, available_mw]
      properties:
        band: {type: integer, description: "From 1 to 10."}
        price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "At the unit's connection point."}
        adjusted_price: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Divided by the loss factor, to compare with the region's price."}
        mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "As bid."}
        available_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "What is left of it within `max_available_mw`."}
    OfferCurve:
      type: object
      required: [region, simulated, start, end, known_at, units, total_mw, offered_mw, warnings, offers]
      properties:
        region: {type: string}
        simulated: {type: boolean}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        known_at: {type: string, format: date-time, description: "From when this could be had."}
        units: {type: integer, description: "Generators with a bid for the interval."}
        total_mw: {type: number, format: double}
        offered_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "At or below `price`, if that is given."}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        offers: {type: array, items: {$ref: "#/components/schemas/Offer"}, description: "Cheapest first."}
    Offer:
      type: object
      required: [price, mw, cumulative_mw, unit, band, schedule_type]
      properties:
        price: {type: number, format: double, description: "Adjusted for losses."}
        mw: {type: number, format: double}
        cumulative_mw: {type: number, format: double}
        unit: {type: string}
        band: {type: integer}
        schedule_type: {type: string}
    FlowList:
      type: object
      required: [warnings, flows]
      properties:
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        flows: {type: array, items: {$ref: "#/components/schemas/Flow"}}
    Flow:
      type: object
      description: "A positive flow runs from `from_region` to `to_region`. The limits are signed bounds on it."
      required: [interconnector, from_region, to_region, simulated, start, end, known_at, flow_mw, metered_mw, losses_mw, marginal_loss, export_limit_mw, import_limit_mw, export_headroom_mw, import_headroom_mw, export_constraint, import_constraint]
      properties:
        interconnector: {type: string}
        from_region: {type: string}
        to_region: {type: string}
        simulated: {type: boolean}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        known_at: {type: string, format: date-time, description: "From when this could be had."}
        flow_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The target for the interval's end."}
        metered_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "At the interval's start."}
        losses_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        marginal_loss: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        export_limit_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        import_limit_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        export_headroom_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "From the flow up to the export limit, and never below zero."}
        import_headroom_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "From the flow down to the import limit, and never below zero."}
        export_constraint: {type: string, description: "What sets the export limit."}
        import_constraint: {type: string, description: "What sets the import limit."}
    ConstraintList:
      type: object
      required: [simulated, intervals, reported, warnings, constraints]
      properties:
        simulated: {type: boolean}
        intervals: {type: integer, description: "Those of the range whose constraints were reported."}
        reported: {type: integer, description: "The public constraints of those intervals, binding or not."}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        constraints: {type: array, items: {$ref: "#/components/schemas/Constraint"}}
    Constraint:
      type: object
      required: [id, start, end, known_at, intervention, unit, lhs, rhs, marginal_value, violation]
      properties:
        id: {type: string}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        known_at: {type: string, format: date-time, description: "From when this could be had."}
        intervention: {type: boolean}
        unit: {type: string, description: "Set for a unit's own constraint."}
        lhs: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        rhs: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        marginal_value: {type: number, format: double}
        violation: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
    UnitList:
      type: object
      required: [warnings, units]
      properties:
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        units: {type: array, items: {$ref: "#/components/schemas/Unit"}}
    Unit:
      type: object
      required: [unit, region, simulated, station, dispatch_type, schedule_type, from, to, transmission_loss_factor, distribution_loss_factor, secondary_loss_factor]
      properties:
        unit: {type: string}
        region: {type: string}
        simulated: {type: boolean}
        station: {type: string}
        dispatch_type: {type: string}
        schedule_type: {type: string}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time, description: "In the year 2999 if it has not ended."}
        transmission_loss_factor: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        distribution_loss_factor: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        secondary_loss_factor: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "Replaces the transmission factor when a bidirectional unit generates."}
    UnitDispatch:
      type: object
      required: [unit, simulated, warnings, intervals]
      properties:
        unit: {type: string}
        simulated: {type: boolean}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        intervals: {type: array, items: {$ref: "#/components/schemas/UnitInterval"}}
    UnitInterval:
      type: object
      description: "`metered_mw` is known from the interval's end, and the rest from 05:00 after its trading day."
      required: [start, end, initial_mw, target_mw, availability_mw, metered_mw]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        initial_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "At the interval's start, as dispatch took it."}
        target_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "For the interval's end."}
        availability_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        metered_mw: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The reading at the interval's start."}
    Vintages:
      type: object
      required: [subject, source, series, step, credit, warnings, intervals]
      properties:
        subject: {type: string}
        source: {type: string}
        series: {type: string}
        step: {type: string}
        credit: {type: string, description: "What to show with the data. Empty if its licence asks for nothing."}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        intervals: {type: array, items: {$ref: "#/components/schemas/VintageInterval"}}
    VintageInterval:
      type: object
      required: [start, end, value, run, known_at]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        value: {type: number, format: double}
        run: {type: string, format: date-time, description: "The time that names the run."}
        known_at: {type: string, format: date-time, description: "From when this could be had."}

    SyncRequest:
      type: object
      additionalProperties: false
      properties:
        source: {type: string, description: "`aemo` or `open-meteo`. The default is the source of `reports`, or else `aemo`."}
        from: {type: string, description: "A month such as `2024-01`, a date or a time. Without an offset it is NEM time for AEMO and UTC for Open-Meteo. Required unless no report has a range."}
        to: {type: string, description: The last month or day. The default is the present.}
        reports: {type: array, items: {type: string}, description: "Names from `GET /v1/syncs`. The default is `prices` for AEMO, and `weather-history` and `weather-forecast` for Open-Meteo."}
        regions: {type: array, items: {type: string}, description: For prices and weather. The default is every region that the source serves.}
        force: {type: boolean, description: Fetch again what earlier syncs stored.}
    SyncResult:
      type: object
      required: [source, from, to, reports, lacking, failures, warnings]
      properties:
        source: {type: string}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        reports: {type: array, items: {$ref: "#/components/schemas/SyncedReport"}}
        lacking: {type: array, items: {$ref: "#/components/schemas/SyncGap"}, description: The first 200 ranges that the source does not have.}
        failures: {type: array, items: {$ref: "#/components/schemas/SyncFailure"}, description: The first 200.}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    SyncedReport:
      type: object
      required: [name, fetched, skipped, lacking, failed, bytes, inserted, updated, unchanged]
      properties:
        name: {type: string}
        fetched: {type: integer, description: Files downloaded and stored.}
        skipped: {type: integer, description: Files of the range that are on record from earlier syncs.}
        lacking: {type: integer, description: Ranges that the source does not have.}
        failed: {type: integer, description: Files and listings that failed and that nothing else made up for.}
        bytes: {type: integer, format: int64}
        inserted: {type: integer, description: "Rows, as an import counts them."}
        updated: {type: integer}
        unchanged: {type: integer}
    SyncGap:
      type: object
      required: [report, regions, from, to, detail]
      properties:
        report: {type: string}
        regions: {type: array, items: {type: string}, description: Empty for a report that is not fetched by region.}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        detail: {type: string}
    SyncFailure:
      type: object
      required: [report, file, detail]
      properties:
        report: {type: string}
        file: {type: string, description: "A file's name, or the path of a listing."}
        detail: {type: string}
    FeedList:
      type: object
      required: [feeds]
      properties:
        feeds: {type: array, items: {$ref: "#/components/schemas/Feed"}}
    Feed:
      type: object
      required: [name, source, summary, live, failing, last_poll, last_success, latest_file, latest_file_at, last_error, last_error_at, lacking]
      properties:
        name: {type: string}
        source: {type: string}
        summary: {type: string}
        live: {type: boolean, description: Some process is keeping it current.}
        failing: {type: boolean, description: The last poll failed.}
        last_poll: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false}
        last_success: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false}
        latest_file: {type: string, description: The newest file that a poll found and that is stored. Empty if there is none.}
        latest_file_at: {type: string, format: date-time, nullable: true, description: When a poll first had that file., x-go-type-skip-optional-pointer: false}
        last_error: {type: string, description: "Of a poll or a refill. It stays after a later success, and is empty if there has been none."}
        last_error_at: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false}
        lacking: {type: array, items: {$ref: "#/components/schemas/SyncGap"}, description: What the last refill could not find at the source.}

    Accuracy:
      type: object
      required: [regions, warnings]
      properties:
        regions: {type: array, items: {$ref: "#/components/schemas/RegionAccuracy"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    RegionAccuracy:
      type: object
      required: [region, target, unit, simulated, from, to, quantiles, threshold, models]
      properties:
        region: {type: string}
        target: {type: string}
        unit: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time, description: No origin is before this.}
        to: {type: string, format: date-time, description: Every origin is before this.}
        quantiles: {type: array, items: {type: number, format: double}}
        threshold: {type: number, format: double, description: That of the latest forecast. Each is scored against its own.}
        models: {type: array, items: {$ref: "#/components/schemas/ModelAccuracy"}}
    ModelAccuracy:
      type: object
      required: [name, origins, overall, by_horizon]
      properties:
        name: {type: string}
        origins: {type: integer, description: "The forecasts issued, whether scored yet or not."}
        overall: {$ref: "#/components/schemas/AccuracyScores"}
        by_horizon: {type: array, items: {$ref: "#/components/schemas/AccuracyScores"}}
    AccuracyScores:
      type: object
      description: Each score is null while `count` is zero.
      required: [count, spikes, pinball, mae, coverage, brier, skill, compared]
      properties:
        horizon: {type: string, description: "In `by_horizon`: from the origin to the interval's end."}
        count: {type: integer, description: Forecast intervals whose outcome is stored.}
        spikes: {type: integer, description: Outcomes above the threshold.}
        pinball: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: The mean over the levels.}
        mae: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: Of the median.}
        coverage:
          type: object
          nullable: true
          x-go-type: map[string]float64
          description: By level, the share of outcomes at or below the quantile.
          additionalProperties: {type: number, format: double}
        brier: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false}
        skill:
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
          description: One less the ratio of the pinball loss to that of `history`, on the intervals in `compared`. Above zero is better.
        compared: {type: integer, description: The scored intervals that `history` forecast from the same origin.}

    Site:
      type: object
      additionalProperties: false
      description: |
        A connection to the grid, with its demands and assets. It needs an asset or `electric_demand_mw`. Money is in the
        currency of the prices. An unknown field is a 400 at any depth. docs/sites.md has the rules and defaults in full.
      properties:
        name: {type: string}
        description: {type: string}
        timezone: {type: string, description: "The clock of profiles, windows and daily limits. The default is the region's, or else the offset of `start`."}
        tariff: {$ref: "#/components/schemas/Tariff"}
        electric_demand_mw: {$ref: "#/components/schemas/Profile"}
        heat_demand_mw: {$ref: "#/components/schemas/Profile"}
        assets: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/Asset"}}
    Profile:
      description: One number for all the time, 24 for the hours of each day, or one for each interval. A list of 24 is always read as hours.
      x-go-type-skip-optional-pointer: false
      oneOf:
        - $ref: "#/components/schemas/ConstantProfile"
        - $ref: "#/components/schemas/VaryingProfile"
    ConstantProfile: {type: number, format: double}
    VaryingProfile: {type: array, minItems: 1, items: {type: number, format: double}}
    Hours:
      type: object
      description: A stretch of the site's clock. One whose `to` is not after its `from` runs into the next day.
      properties:
        from: {type: string, description: A time of day. The default is `00:00`.}
        to: {type: string, description: The default is `24:00`.}
        days: {type: array, items: {type: string}, description: "The days on which it opens, from `mon` to `sun`. The default is all."}
    Tariff:
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        import_uplift: {type: number, format: double, description: Imports cost the price × (1 + this). Exports earn the price.}
        import_limit_mw: {$ref: "#/components/schemas/Profile"}
        export_limit_mw: {$ref: "#/components/schemas/Profile"}
        network_charges: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/NetworkCharge"}}
        demand_charge: {$ref: "#/components/schemas/DemandCharge"}
    NetworkCharge:
      description: Paid on the energy imported within its hours. Charges that overlap add up.
      allOf:
        - $ref: "#/components/schemas/Hours"
        - type: object
          required: [per_mwh]
          properties:
            per_mwh: {$ref: "#/components/schemas/Profile"}
    DemandCharge:
      description: Paid on each MW by which an import within its hours raises the peak.
      x-go-type-skip-optional-pointer: false
      allOf:
        - $ref: "#/components/schemas/Hours"
        - type: object
          required: [per_mw]
          properties:
            per_mw: {type: number, format: double}
            peak_so_far_mw: {type: number, format: double}
    Asset:
      description: Each asset has a name of its own.
      oneOf:
        - $ref: "#/components/schemas/Generator"
        - $ref: "#/components/schemas/Boiler"
        - $ref: "#/components/schemas/PumpStation"
        - $ref: "#/components/schemas/Battery"
        - $ref: "#/components/schemas/FlexibleLoad"
        - $ref: "#/components/schemas/Solar"
      discriminator:
        propertyName: type
        mapping:
          generator: "#/components/schemas/Generator"
          boiler: "#/components/schemas/Boiler"
          pump_station: "#/components/schemas/PumpStation"
          battery: "#/components/schemas/Battery"
          flexible_load: "#/components/schemas/FlexibleLoad"
          solar: "#/components/schemas/Solar"
    Switching:
      type: object
      description: The rules for switching a generator, boiler or pump, and its present state.
      properties:
        start_cost: {type: number, format: double}
        min_on: {type: string, description: A duration.}
        min_off: {type: string, description: A duration.}
        max_starts_per_day: {type: integer, x-go-type-skip-optional-pointer: false}
        initially_on: {type: boolean}
        time_in_state: {type: string, description: How long it has been on or off. The default is long enough to switch.}
        starts_today: {type: integer}
    Generator:
      description: It is off, or anywhere on the line from `min` to `max`.
      allOf:
        - $ref: "#/components/schemas/Switching"
        - type: object
          required: [type, name, max]
          properties:
            type: {type: string, enum: [generator], x-enum-varnames: [AssetGenerator]}
            name: {type: string}
            min: {$ref: "#/components/schemas/GeneratorPoint"}
            max: {$ref: "#/components/schemas/GeneratorPoint"}
            fuel_price: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: For each unit of fuel. Required with `fuel_per_hour`.}
            cost_per_mwh: {type: number, format: double, description: On the electricity made.}
            co2_t_per_mwh: {type: number, format: double, x-go-type-skip-optional-pointer: false}
            co2_t_per_day: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: A cap. It needs `co2_t_per_mwh`.}
            co2_t_today: {type: number, format: double, description: Emitted so far on the first day.}
    GeneratorPoint:
      type: object
      required: [power_mw]
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        power_mw: {type: number, format: double}
        heat_mw: {type: number, format: double}
        fuel_per_hour: {type: number, format: double}
    Boiler:
      description: It is off, or anywhere on the line from `min` to `max`.
      allOf:
        - $ref: "#/components/schemas/Switching"
        - type: object
          required: [type, name, max]
          properties:
            type: {type: string, enum: [boiler], x-enum-varnames: [AssetBoiler]}
            name: {type: string}
            min: {$ref: "#/components/schemas/BoilerPoint"}
            max: {$ref: "#/components/schemas/BoilerPoint"}
            fuel_price: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: For each unit of fuel. Required with `fuel_per_hour`.}
    BoilerPoint:
      type: object
      required: [heat_mw]
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        heat_mw: {type: number, format: double}
        fuel_per_hour: {type: number, format: double}
    PumpStation:
      type: object
      required: [type, name, pumps, reservoir, demand_m3_per_hour]
      additionalProperties: false
      properties:
        type: {type: string, enum: [pump_station], x-enum-varnames: [AssetPumpStation]}
        name: {type: string}
        pumps: {type: array, minItems: 1, maxItems: 12, items: {$ref: "#/components/schemas/Pump"}}
        reservoir: {$ref: "#/components/schemas/Reservoir"}
        demand_m3_per_hour: {$ref: "#/components/schemas/Profile"}
    Pump:
      description: It is on or off for a whole interval.
      allOf:
        - $ref: "#/components/schemas/Switching"
        - type: object
          required: [name, m3_per_hour, power_mw]
          properties:
            name: {type: string}
            m3_per_hour: {type: number, format: double}
            power_mw: {type: number, format: double}
    Reservoir:
      type: object
      required: [area_m2, max_level_m, initial_level_m]
      additionalProperties: false
      properties:
        area_m2: {type: number, format: double}
        min_level_m: {type: number, format: double}
        max_level_m: {type: number, format: double}
        initial_level_m: {type: number, format: double}
        final_level_m: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: The least level at the horizon's end.}
    Battery:
      type: object
      required: [type, name, power_mw, capacity_mwh]
      additionalProperties: false
      properties:
        type: {type: string, enum: [battery], x-enum-varnames: [AssetBattery]}
        name: {type: string}
        power_mw: {type: number, format: double, description: At the grid side.}
        capacity_mwh: {type: number, format: double}
        min_mwh: {type: number, format: double}
        charge_efficiency: {type: number, format: double, description: The default is 0.95.}
        discharge_efficiency: {type: number, format: double, description: The default is 0.95.}
        initial_mwh: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: The default is halfway between its limits.}
        final_mwh: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: The least level at the horizon's end.}
        cost_per_mwh: {type: number, format: double, description: On the energy discharged.}
    FlexibleLoad:
      type: object
      required: [type, name, energy_mwh, power_mw]
      additionalProperties: false
      properties:
        type: {type: string, enum: [flexible_load], x-enum-varnames: [AssetFlexibleLoad]}
        name: {type: string}
        energy_mwh: {type: number, format: double, description: Due within each opening of the window.}
        power_mw: {type: number, format: double}
        window: {$ref: "#/components/schemas/LoadWindow"}
        one_block: {type: boolean, description: Whether it runs at full power without a break.}
        delivered_mwh: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: Taken so far in the window that is open at the start.}
    LoadWindow:
      description: Two RFC 3339 instants as `from` and `to` make a window that opens once.
      x-go-type-skip-optional-pointer: false
      allOf: [{$ref: "#/components/schemas/Hours"}]
    Solar:
      type: object
      required: [type, name, available_mw]
      additionalProperties: false
      properties:
        type: {type: string, enum: [solar], x-enum-varnames: [AssetSolar]}
        name: {type: string}
        available_mw: {$ref: "#/components/schemas/Profile"}
        curtailable: {type: boolean, x-go-type-skip-optional-pointer: false, description: The default is true.}
    SiteName: {type: string, description: The name of a stored site.}
    SiteOrName:
      oneOf:
        - $ref: "#/components/schemas/Site"
        - $ref: "#/components/schemas/SiteName"
    StoredSite:
      type: object
      required: [name, updated_at, site]
      properties:
        name: {type: string}
        updated_at: {type: string, format: date-time}
        site: {$ref: "#/components/schemas/Site"}
    SiteList:
      type: object
      required: [sites]
      properties:
        sites: {type: array, items: {$ref: "#/components/schemas/ListedSite"}}
    ListedSite:
      type: object
      required: [name, title, updated_at]
      properties:
        name: {type: string}
        title: {type: string, description: "The `name` within the site, or empty."}
        updated_at: {type: string, format: date-time}
    SiteSetting:
      type: object
      required: [field, value]
      properties:
        asset: {type: string, description: Absent for a field of the site itself.}
        field: {type: string}
        value: {type: string, description: A figure or a few words.}
    SiteConflict:
      type: object
      description: With the code `infeasible`, the limits that cannot all be kept, and the first interval by whose end one must break.
      required: [limits, start, end]
      x-go-type-skip-optional-pointer: false
      properties:
        limits: {type: array, items: {$ref: "#/components/schemas/SiteSetting"}}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}

    ScheduleRequest:
      type: object
      required: [site]
      additionalProperties: false
      description: Give `region` for a plan on the forecast, or `start`, `step` and `prices`. A plan has at most 7 days and 2028 intervals.
      properties:
        site: {$ref: "#/components/schemas/SiteOrName"}
        region: {type: string, description: "With `prices` it is optional, and gives the clock and the currency."}
        step: {type: string, description: "As for a forecast. With `prices`, any whole minutes that divide a day."}
        horizon: {type: string, description: "The default is `24h`, or the length of `prices`."}
        model: {type: string, description: The default is `auto`.}
        as_of: {type: string, description: The forecast's origin. The default is the end of the latest stored price.}
        fit: {type: string, description: The id of a fit to forecast with.}
        wait: {type: string, description: "How long to wait for a fit: `10s` by default, at most `10m`."}
        start: {type: string, description: When the first of `prices` begins. It needs an offset unless there is a `region` or the site has a `timezone`.}
        prices: {type: array, items: {type: number, format: double}, description: One for each interval.}
        time_limit: {type: string, description: "For the search: `10s` by default, or `8s` with a weight on risk, and at most `5m`."}
        gap: {type: number, format: double, description: "The search may end at this relative gap, up to 0.5. The default and the least is 0.0001."}
        risk: {$ref: "#/components/schemas/ScheduleRisk"}
    ScheduleRisk:
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      description: Makes a plan on the forecast minimise (1 − `weight`) × its expected cost + `weight` × its CVaR over the price paths.
      properties:
        level: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: "At least 0.5 and below 1. The default is 0.95."}
        weight: {type: number, format: double, x-go-type-skip-optional-pointer: false, description: "From 0 to 1. The default is 0.5."}
        paths: {type: integer, description: "100 to 20000. With a weight, paths × intervals can be 500000. The default is 1000, or as many as that allows."}
        seed: {type: integer, format: int64}
    CostSpread:
      type: object
      required: [expected_cost, standard_deviation, var, cvar, quantiles]
      properties:
        expected_cost: {type: number, format: double}
        standard_deviation: {type: number, format: double}
        var: {type: number, format: double, description: The cost's quantile at the level.}
        cvar: {type: number, format: double, description: The mean of the costs beyond it.}
        quantiles: {type: object, additionalProperties: {type: number, format: double}, description: "Of the cost, by level."}
    ScheduleExposure:
      allOf:
        - $ref: "#/components/schemas/CostSpread"
        - type: object
          required: [level, weight, paths, objective, neutral]
          properties:
            level: {type: number, format: double}
            weight: {type: number, format: double}
            paths: {type: integer}
            objective: {type: number, format: double, description: "What the plan minimises, and what `bound` and `gap` refer to."}
            neutral:
              description: That of the plan with the least expected cost. Null at a weight of 0.
              nullable: true
              x-go-type-skip-optional-pointer: false
              allOf: [{$ref: "#/components/schemas/CostSpread"}]
    Schedule:
      type: object
      description: Costs are negative where the site earns money.
      required: [region, currency, simulated, as_of, step, model, status, method, cost, bound, gap, costs, baseline, risk, peak_import_mw, assets, defaults, warnings, intervals]
      properties:
        region: {type: string, nullable: true, x-go-type-skip-optional-pointer: false}
        currency: {type: string, nullable: true, x-go-type-skip-optional-pointer: false, description: The region's.}
        simulated: {type: boolean, description: Whether the forecast is of a simulated market.}
        as_of: {type: string, format: date-time, nullable: true, x-go-type-skip-optional-pointer: false, description: Null on given prices.}
        step: {type: string}
        model:
          description: Null on given prices.
          nullable: true
          x-go-type-skip-optional-pointer: false
          allOf: [{$ref: "#/components/schemas/ModelUsed"}]
        status: {type: string, description: "`optimal` (proven within 0.01%), or `feasible` if `time_limit` or `gap` ended the search first."}
        method: {type: string, description: "`dynamic_programme` or `branch_and_bound`."}
        cost: {type: number, format: double}
        bound: {type: number, format: double, description: "No plan costs less, or with a weight on risk has a lower objective. It is -1e15 if the time limit came before any bound."}
        gap: {type: number, format: double, description: "(`cost` − `bound`) / max(|`cost`|, 1)."}
        costs: {$ref: "#/components/schemas/ScheduleCosts"}
        baseline: {$ref: "#/components/schemas/ScheduleBaseline"}
        risk:
          description: The distribution of the plan's cost over the price paths. Null on given prices.
          nullable: true
          x-go-type-skip-optional-pointer: false
          allOf: [{$ref: "#/components/schemas/ScheduleExposure"}]
        peak_import_mw: {type: number, format: double}
        assets: {type: array, items: {$ref: "#/components/schemas/AssetTotals"}}
        defaults: {type: array, items: {$ref: "#/components/schemas/SiteSetting"}, description: What was assumed for the fields left out.}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
        intervals: {type: array, items: {$ref: "#/components/schemas/ScheduleInterval"}}
    ScheduleCosts:
      type: object
      description: They add up to `cost`.
      required: [imports, uplift, network, demand_charge, exports, fuel, operation, starts]
      properties:
        imports: {type: number, format: double, description: At the market's price.}
        uplift: {type: number, format: double}
        network: {type: number, format: double}
        demand_charge: {type: number, format: double}
        exports: {type: number, format: double, description: Negative where they earn.}
        fuel: {type: number, format: double}
        operation: {type: number, format: double, description: From the assets' `cost_per_mwh`.}
        starts: {type: number, format: double}
    ScheduleBaseline:
      type: object
      description: The plan that ignores prices. It is made for one flat price and pays the varying ones. Null if none was found in time.
      required: [flat_price, cost, saving]
      nullable: true
      x-go-type-skip-optional-pointer: false
      properties:
        flat_price: {type: number, format: double}
        cost: {type: number, format: double}
        saving: {type: number, format: double, description: Its cost less the plan's.}
    AssetTotals:
      type: object
      required: [name, type, produced_mwh, consumed_mwh, heat_mwh, co2_t, starts, cost]
      properties:
        name: {type: string}
        type: {type: string}
        produced_mwh: {type: number, format: double}
        consumed_mwh: {type: number, format: double}
        heat_mwh: {type: number, format: double}
        co2_t: {type: number, format: double}
        starts: {type: integer}
        cost: {type: number, format: double, description: "Fuel, operation and starts, without electricity."}
    ScheduleInterval:
      type: object
      required: [start, end, price, import_mw, export_mw, assets]
      properties:
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        price: {type: number, format: double}
        import_mw: {type: number, format: double}
        export_mw: {type: number, format: double}
        assets: {type: object, description: By name., additionalProperties: {$ref: "#/components/schemas/AssetOperation"}}
    AssetOperation:
      type: object
      description: What one asset does in one interval. Levels are those at its end.
      required: ["on", power_mw, heat_mw]
      properties:
        "on": {type: boolean}
        power_mw: {type: number, format: double, description: "Made by a generator or solar, and drawn by a pump station or flexible load. A battery's is positive when it discharges."}
        heat_mw: {type: number, format: double}
        fuel_per_hour: {type: number, format: double, description: Of a generator or boiler.}
        charge_mw: {type: number, format: double, description: Of a battery.}
        discharge_mw: {type: number, format: double, description: Of a battery.}
        level_mwh: {type: number, format: double, description: Of a battery.}
        pumps: {type: object, additionalProperties: {type: boolean}, description: Whether each pump of a station is on.}
        m3_per_hour: {type: number, format: double, description: Pumped by a station.}
        level_m: {type: number, format: double, description: Of a station's reservoir.}
        curtailed_mw: {type: number, format: double, description: Of solar.}
    ScheduleBacktestRequest:
      type: object
      required: [site, region, from, to]
      additionalProperties: false
      description: A backtest has at most 1100 days and 200000 plans (days × models × plans a day).
      properties:
        site: {$ref: "#/components/schemas/SiteOrName"}
        region: {type: string}
        models: {type: array, items: {type: string}, description: "The default is `auto`, `naive` and `history`."}
        from: {type: string, description: The first date. Days run from midnight on the site's clock.}
        to: {type: string, description: The last date.}
        step: {type: string, description: As for a forecast at the first midnight.}
        replan: {type: string, description: "How often the rest of the day is planned again, a multiple of the step. The default is never."}
        refit: {type: string, description: Whole days. The default is each model's live schedule.}
        time_limit: {type: string, description: "For each plan: `10s` by default, at most `5m`."}
        gap: {type: number, format: double, description: "For each plan, as in `ScheduleRequest`."}
    ScheduleBacktestResult:
      type: object
      description: Every cost is at the actual prices.
      required: [region, currency, simulated, from, to, step, replan, days, skipped, flat_price, ideal_cost, baseline_cost, models, defaults, warnings]
      properties:
        region: {type: string}
        currency: {type: string}
        simulated: {type: boolean}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time, description: The market's midnight after the last date.}
        step: {type: string}
        replan: {type: string, nullable: true, x-go-type-skip-optional-pointer: false}
        days: {type: integer, description: How many were replayed.}
        skipped: {type: array, items: {type: string}, description: The dates that were left out for lack of prices or of a model's input.}
        flat_price: {type: number, format: double, description: For which the baseline plans.}
        ideal_cost: {type: number, format: double, description: With perfect foresight.}
        baseline_cost: {type: number, format: double, description: Of plans that ignore prices.}
        models: {type: array, items: {$ref: "#/components/schemas/ScheduleModelScores"}}
        defaults: {type: array, items: {$ref: "#/components/schemas/SiteSetting"}}
        warnings: {type: array, items: {$ref: "#/components/schemas/Warning"}}
    ScheduleScore:
      type: object
      required: [cost, saving, fiei_percent, captured_percent]
      properties:
        cost: {type: number, format: double}
        saving: {type: number, format: double, description: "`baseline_cost` − `cost`."}
        fiei_percent: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "The forecast inaccuracy economic impact: 100 (`cost` − `ideal_cost`) / `cost`. Null unless `cost` is positive."}
        captured_percent: {type: number, format: double, nullable: true, x-go-type-skip-optional-pointer: false, description: "100 `saving` / (`baseline_cost` − `ideal_cost`). Null where foresight saves nothing."}
    ScheduleModelScores:
      allOf:
        - $ref: "#/components/schemas/ScheduleScore"
        - type: object
          required: [name, refit, fits, without_replanning, days]
          properties:
            name: {type: string}
            refit: {type: string}
            fits: {type: integer}
            without_replanning:
              description: The score of each day's first plan, kept all day. Null without `replan`.
              nullable: true
              x-go-type-skip-optional-pointer: false
              allOf: [{$ref: "#/components/schemas/ScheduleScore"}]
            days: {type: array, items: {$ref: "#/components/schemas/ScheduleDay"}}
    ScheduleDay:
      allOf:
        - $ref: "#/components/schemas/ScheduleScore"
        - type: object
          required: [date, start, end, ideal_cost, baseline_cost]
          properties:
            date: {type: string}
            start: {type: string, format: date-time}
            end: {type: string, format: date-time}
            ideal_cost: {type: number, format: double}
            baseline_cost: {type: number, format: double}
